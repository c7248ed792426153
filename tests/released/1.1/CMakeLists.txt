# A user's program that calls all of version 1.1. Never edit this folder.
cmake_minimum_required(VERSION 3.21)
project(client CXX)

find_package(coalesce 1.1 REQUIRED)

add_executable(client client.cc)
target_link_libraries(client coalesce::coalesce)

# The work is done in the library, so optimising would only slow the build.
set_source_files_properties(client.cc PROPERTIES COMPILE_OPTIONS -O0)
