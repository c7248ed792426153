# A user's program that calls all of version 1.0. Never edit this folder.
cmake_minimum_required(VERSION 3.21)
project(client CXX)

find_package(coalesce 1.0 REQUIRED)

add_executable(client client.cc)
target_link_libraries(client coalesce::coalesce)
