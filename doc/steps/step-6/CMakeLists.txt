cmake_minimum_required(VERSION 3.21)
project(step-6 CXX)

# The target brings deal.II along.
find_package(coalesce 1.1 REQUIRED)

# A library, which the coalesce program loads.
add_library(step-6 MODULE step-6.cc)
target_link_libraries(step-6 coalesce::coalesce)
