# The yardsticks get the machine's widest vectors; the library is as built.
add_library(coalesce-yardsticks OBJECT yardsticks.cc)
include(CheckCXXCompilerFlag)
# Some compilers for ARM, Apple's among them, know the machine only by -mcpu.
check_cxx_compiler_flag(-march=native COALESCE_HAS_NATIVE_ARCH)
if(NOT COALESCE_HAS_NATIVE_ARCH)
  check_cxx_compiler_flag(-mcpu=native COALESCE_HAS_NATIVE_CPU)
endif()
check_cxx_compiler_flag(-mprefer-vector-width=512 COALESCE_HAS_VECTOR_WIDTH)
target_compile_options(coalesce-yardsticks PRIVATE -O3 -Wall -Wextra
  $<$<BOOL:${COALESCE_HAS_NATIVE_ARCH}>:-march=native>
  $<$<BOOL:${COALESCE_HAS_NATIVE_CPU}>:-mcpu=native>
  $<$<BOOL:${COALESCE_HAS_VECTOR_WIDTH}>:-mprefer-vector-width=512>)

coalesce_add_test_program(coalesce-benchmarks steps.cc ../accuracy/problems.cc
  $<TARGET_OBJECTS:coalesce-yardsticks>)
target_link_libraries(coalesce-benchmarks benchmark::benchmark ${COALESCE_FFTW_LIBRARY})

coalesce_add_test_program(coalesce-reference write_reference.cc ../accuracy/reference.cc)

# The ranks of a benchmark have their cores to themselves.
list(FILTER environment EXCLUDE REGEX "^(OMPI|PRTE)_MCA_")
set(python ${CMAKE_COMMAND} -E env ${environment}
  COALESCE_REFERENCE=$<TARGET_FILE:coalesce-reference> ${COALESCE_PYTHON} -Bu)
set(processes ${python} ${CMAKE_CURRENT_SOURCE_DIR}/processes.py)
set(peers ${python} ${CMAKE_CURRENT_SOURCE_DIR}/peers.py)
add_custom_target(benchmark COMMAND coalesce-benchmarks COMMAND ${peers} COMMAND ${processes}
  USES_TERMINAL)
add_custom_target(benchmark-plot
  COMMAND ${peers} --plot ${PROJECT_SOURCE_DIR}/doc/images/beside-peers.png
  COMMAND ${processes} --plot ${PROJECT_SOURCE_DIR}/doc/images/error-against-time.png USES_TERMINAL)
add_dependencies(benchmark coalesce-program coalesce-reference)
add_dependencies(benchmark-plot coalesce-program coalesce-reference)
