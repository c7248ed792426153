cmake_minimum_required(VERSION 3.21)
project(step-5 CXX)

# The target brings deal.II along.
find_package(coalesce 1.1 REQUIRED)

add_executable(step-5 step-5.cc)
target_link_libraries(step-5 coalesce::coalesce)
