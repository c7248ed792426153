# The kernels know nothing of deal.II. They are optimised in every build, and
# fuse a product with a sum only where they say so, since their proofs of
# positivity follow the rounding.
file(GLOB kernel_sources CONFIGURE_DEPENDS kernels/*.cc)
add_library(coalesce-kernels OBJECT ${kernel_sources})
target_include_directories(coalesce-kernels PRIVATE .)
target_compile_options(coalesce-kernels PRIVATE -O3 -ffp-contract=off -fno-trapping-math -Wall -Wextra
  $<$<BOOL:${COALESCE_WARNINGS_AS_ERRORS}>:-Werror>)
target_link_libraries(coalesce-kernels PRIVATE hwy::hwy)

# The library is shared, so that the program and its plugins have one registry.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM sources ${kernel_sources} ${CMAKE_CURRENT_SOURCE_DIR}/main.cc)
add_library(coalesce SHARED ${sources} $<TARGET_OBJECTS:coalesce-kernels>)
add_library(coalesce::coalesce ALIAS coalesce)
coalesce_setup_target(coalesce)

# deal.II's headers would take ten seconds in every file, and precompiled they
# take two. The first layers mostly do without them.
target_precompile_headers(coalesce PRIVATE
  <deal.II/dofs/dof_handler.h> <deal.II/lac/la_parallel_vector.h>)
set(light_sources ${sources})
list(FILTER light_sources INCLUDE REGEX "/source/(base|model|input|particles)/")
set_source_files_properties(${light_sources} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)

# The others also instantiate the same parts of deal.II, so a folder is compiled as one file.
set_target_properties(coalesce PROPERTIES UNITY_BUILD ${COALESCE_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  if(NOT source IN_LIST light_sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endif()
endforeach()

configure_file(cmake/version.h.in ${PROJECT_BINARY_DIR}/include/coalesce/version.h)
target_include_directories(coalesce PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# From 9.5 on, the variable is empty and the folders come with deal.II's target.
target_include_directories(coalesce SYSTEM
  INTERFACE ${DEAL_II_INCLUDE_DIRS}
  PRIVATE ${COALESCE_MUPARSER_INCLUDE_DIR})
target_compile_features(coalesce PUBLIC cxx_std_17)
# As one group, or CMake would take the second -Xlinker for a duplicate.
if(COALESCE_LINK_FLAGS)
  target_link_options(coalesce PUBLIC "SHELL:${COALESCE_LINK_FLAGS}")
endif()
# deal.II links with the plain signature, which cannot say PRIVATE.
set_property(TARGET coalesce APPEND PROPERTY LINK_LIBRARIES
  hwy::hwy Boost::program_options Iconv::Iconv ZLIB::ZLIB ${COALESCE_MUPARSER_LIBRARY}
  ${COALESCE_FFTW_MPI_LIBRARY} ${COALESCE_FFTW_LIBRARY} ${CMAKE_DL_LIBS})
set_target_properties(coalesce PROPERTIES
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  INSTALL_RPATH_USE_LINK_PATH ON)

add_executable(coalesce-program main.cc)
coalesce_setup_target(coalesce-program)
target_link_libraries(coalesce-program coalesce)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
if(APPLE)
  set(origin @loader_path)
else()
  set(origin $ORIGIN)
endif()
set_target_properties(coalesce-program PROPERTIES
  OUTPUT_NAME coalesce
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin
  INSTALL_RPATH "${origin}/${bin_to_lib}"
  INSTALL_RPATH_USE_LINK_PATH ON)

# The build tree has coalesce-plot where an install has it.
configure_file(tools/coalesce-plot ${PROJECT_BINARY_DIR}/bin/coalesce-plot COPYONLY)
file(GLOB plot_modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/tools
  tools/coalesce_plot/*.py)
foreach(module IN LISTS plot_modules)
  configure_file(tools/${module} ${PROJECT_BINARY_DIR}/share/coalesce/python/${module} COPYONLY)
endforeach()
