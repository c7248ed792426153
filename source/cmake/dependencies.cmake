find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 or later was not found. Run ./quickstart install, "
    "or set DEAL_II_DIR to where it is installed.")
endif()
if(NOT (DEAL_II_WITH_MPI AND DEAL_II_WITH_P4EST AND DEAL_II_WITH_TRILINOS AND DEAL_II_WITH_ZLIB))
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} lacks MPI, p4est, Trilinos or zlib. "
    "Set DEAL_II_DIR to one that has all three.")
endif()

# deal.II has two flavours with different layouts. Every build type but Debug
# gets the optimised one, if it is installed.
if(DEAL_II_BUILD_TYPE MATCHES "Debug" AND
   (CMAKE_BUILD_TYPE STREQUAL "Debug" OR NOT DEAL_II_BUILD_TYPE MATCHES "Release"))
  set(COALESCE_FLAVOR DEBUG)
else()
  set(COALESCE_FLAVOR RELEASE)
endif()
if(DEAL_II_BUILD_TYPE STREQUAL "DebugRelease")
  set(COALESCE_NEEDS_${COALESCE_FLAVOR}_DEAL_II ON)
endif()

# deal.II's flags pass on to our users. Its warnings are for its own style and
# compiler, and the -g that distributions leave there doubles the time to
# compile; CMake adds that for the build types that want it.
foreach(flags DEAL_II_CXX_FLAGS DEAL_II_CXX_FLAGS_RELEASE)
  separate_arguments(${flags})
  list(FILTER ${flags} EXCLUDE REGEX "^-(g$|pedantic$|W[^,]*$|ffile-prefix-map)")
  list(JOIN ${flags} " " ${flags})
endforeach()
# From 9.5 on, most of the warnings have a variable of their own.
set(DEAL_II_WARNING_FLAGS "")

# Link flags come with the library, to our programs and to our users'. The choice
# of a linker does not: deal_ii_setup_target() makes it for our targets alone.
include(${CMAKE_CURRENT_LIST_DIR}/linker.cmake)
coalesce_drop_missing_linker()
set(flags "${DEAL_II_LINKER_FLAGS} ${DEAL_II_LINKER_FLAGS_${COALESCE_FLAVOR}}")
string(REGEX REPLACE "-fuse-ld=[^ ]+" "" COALESCE_LINK_FLAGS "${flags}")
string(STRIP "${COALESCE_LINK_FLAGS}" COALESCE_LINK_FLAGS)
string(REGEX MATCHALL "-fuse-ld=[^ ]+" choices "${flags}")
list(JOIN choices " " DEAL_II_LINKER_FLAGS)
set(DEAL_II_LINKER_FLAGS_${COALESCE_FLAVOR} "")

# CMake 3.30 and later warn unless Boost is found by its own package.
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)
endif()
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)

# The headers of 1.0.3 are enough, but Highway installs a CMake package only
# from 1.0.4 on. Debian added one to its 1.0.3.
find_package(hwy 1.0.3 QUIET CONFIG)
if(NOT hwy_FOUND)
  message(FATAL_ERROR "Highway 1.0.4 or later, or Debian's 1.0.3, was not found; older ones "
    "have no hwy-config.cmake. Run ./quickstart install, or add Highway's prefix to "
    "CMAKE_PREFIX_PATH.")
endif()

find_package(Iconv REQUIRED)
find_package(ZLIB REQUIRED)
find_path(COALESCE_MUPARSER_INCLUDE_DIR muParser.h REQUIRED)
find_library(COALESCE_MUPARSER_LIBRARY muparser REQUIRED)
find_path(COALESCE_FFTW_INCLUDE_DIR fftw3-mpi.h REQUIRED)
find_library(COALESCE_FFTW_LIBRARY fftw3 REQUIRED)
find_library(COALESCE_FFTW_MPI_LIBRARY fftw3_mpi REQUIRED)

# Our own targets: deal.II's flags, and our warnings.
function(coalesce_setup_target target)
  deal_ii_setup_target(${target} ${COALESCE_FLAVOR})
  # From 9.5 on, that keeps the compiler's flags private, and the imported target
  # of a flavour has only folders and definitions. The one target with flags
  # picks its flavour by the user's build type and keeps the -g, so it is no use.
  get_property(options TARGET ${target} PROPERTY COMPILE_OPTIONS)
  set_property(TARGET ${target} PROPERTY INTERFACE_COMPILE_OPTIONS "${options}")
  target_include_directories(${target} PRIVATE ${coalesce_SOURCE_DIR}/source)
  target_include_directories(${target} SYSTEM PRIVATE ${COALESCE_FFTW_INCLUDE_DIR})
  target_compile_definitions(${target} PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic
    $<$<BOOL:${COALESCE_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()
