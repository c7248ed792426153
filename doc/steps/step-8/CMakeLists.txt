cmake_minimum_required(VERSION 3.21)
project(step-8 CXX)

# The target brings deal.II along.
find_package(coalesce 1.2 REQUIRED)

add_executable(step-8 step-8.cc)
target_link_libraries(step-8 coalesce::coalesce)
