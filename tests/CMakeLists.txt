find_package(GTest QUIET)
find_package(benchmark QUIET)
if(NOT GTest_FOUND)
  message(STATUS "GoogleTest was not found, so no tests are built; see ./quickstart test")
  return()
endif()

# The first python3 on the PATH need not be the one with the packages.
string(REPLACE ":" ";" folders "$ENV{PATH}")
foreach(folder IN LISTS folders)
  if(NOT COALESCE_PYTHON AND EXISTS ${folder}/python3)
    execute_process(COMMAND ${folder}/python3 -c "import numpy, matplotlib, scipy, vtkmodules"
      RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
    if(status EQUAL 0)
      set(COALESCE_PYTHON ${folder}/python3 CACHE FILEPATH
        "Python with NumPy, Matplotlib, SciPy and VTK")
    endif()
  endif()
endforeach()
if(NOT COALESCE_PYTHON)
  set(COALESCE_PYTHON python3)
endif()
find_program(COALESCE_MPIEXEC NAMES ${DEAL_II_MPIEXEC} mpirun mpiexec REQUIRED)

# Open MPI 5 has another name than 4 for allowing more ranks than cores.
set(environment
  COALESCE=$<TARGET_FILE:coalesce-program>
  COALESCE_PLOT=${PROJECT_BINARY_DIR}/bin/coalesce-plot
  COALESCE_BUILD=${PROJECT_BINARY_DIR}
  MPIEXEC=${COALESCE_MPIEXEC}
  OMPI_ALLOW_RUN_AS_ROOT=1
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_mpi_yield_when_idle=1)

function(coalesce_add_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1500)
endfunction()

function(coalesce_add_test_program name)
  add_executable(${name} ${ARGN})
  coalesce_setup_target(${name})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${name} coalesce)
endfunction()

# Starting deal.II and MPI takes most of a second, so a process runs all the
# tests of a file.
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  unit/*_test.cc accuracy/*_test.cc)
coalesce_add_test_program(coalesce-tests main.cc accuracy/problems.cc accuracy/reference.cc
  accuracy/geometries.cc fuzz/readers.cc ${test_sources})
target_link_libraries(coalesce-tests GTest::gtest hwy::hwy)
target_compile_definitions(coalesce-tests PRIVATE COALESCE_EXAMPLES="${PROJECT_SOURCE_DIR}/prm")
# deal.II's headers would take ten seconds in every file.
target_precompile_headers(coalesce-tests PRIVATE
  <deal.II/dofs/dof_handler.h> <deal.II/lac/la_parallel_vector.h> <gtest/gtest.h>)
set_target_properties(coalesce-tests PROPERTIES
  UNITY_BUILD ${COALESCE_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 5)
foreach(source IN LISTS test_sources)
  string(REPLACE "_test.cc" "" name ${source})
  coalesce_add_test(${name} coalesce-tests --file=${source})
endforeach()
coalesce_add_test(unit/on-3-ranks
  ${COALESCE_MPIEXEC} -np 3 $<TARGET_FILE:coalesce-tests>
  --gtest_filter=*Operators.*:Ranks.*:DealII.*:Postprocessors.*:AnyMesh.*:Signals.*:Systems.*:Linearization.*)

file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE "test_" "cli/" name ${name})
  coalesce_add_test(${name} ${COALESCE_PYTHON} -B ${script})
endforeach()

# Ranks that wait for one another crawl if a compiler has their core.
set_tests_properties(cli/aggregates cli/kinetic cli/long_steps cli/meshes cli/mpi unit/on-3-ranks
  PROPERTIES PROCESSORS 2)

# These take minutes, so ./quickstart test leaves them to .ci/run.
set_tests_properties(accuracy/meshes cli/aggregates cli/error_estimate cli/limits cli/long_steps
  cli/meshes cli/package cli/random_models PROPERTIES LABELS long)

if(benchmark_FOUND)
  add_subdirectory(benchmarks)
endif()
