cmake_minimum_required(VERSION 3.21)

project(coalesce VERSION 1.2.0 LANGUAGES C CXX
  DESCRIPTION "Aggregation equations through blow-up, on deal.II")

option(COALESCE_BUILD_TESTS "Build the tests and benchmarks, if GoogleTest is found"
  ${PROJECT_IS_TOP_LEVEL})
option(COALESCE_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(COALESCE_UNITY_BUILD "Compile several files as one: faster in all, slower for one change" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(GNUInstallDirs)
include(source/cmake/dependencies.cmake)

add_subdirectory(source)
include(source/cmake/install.cmake)

if(COALESCE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
