cmake_minimum_required(VERSION 3.21)
project(step-7 CXX)

# The target brings deal.II along.
find_package(coalesce 1.1 REQUIRED)

add_executable(step-7 step-7.cc)
target_link_libraries(step-7 coalesce::coalesce)
