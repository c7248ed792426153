include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/coalesce)

install(TARGETS coalesce EXPORT coalesce-targets)
install(TARGETS coalesce-program)
install(DIRECTORY include/coalesce ${PROJECT_BINARY_DIR}/include/coalesce TYPE INCLUDE)
install(PROGRAMS source/tools/coalesce-plot TYPE BIN)
install(DIRECTORY source/tools/coalesce_plot DESTINATION share/coalesce/python
  FILES_MATCHING PATTERN "*.py" PATTERN __pycache__ EXCLUDE)
install(DIRECTORY prm DESTINATION share/coalesce)
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DOCDIR}
  PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE)
install(FILES README.md TYPE DOC)

install(EXPORT coalesce-targets NAMESPACE coalesce:: DESTINATION ${package_dir})
configure_package_config_file(source/cmake/coalesce-config.cmake.in
  ${PROJECT_BINARY_DIR}/package/coalesce-config.cmake INSTALL_DESTINATION ${package_dir})
# Later versions keep every program working.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/package/coalesce-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${package_dir})
install(FILES source/cmake/linker.cmake DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL AND NOT APPLE)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The coalesce maintainers")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "A library and a program for populations that attract one another until
their density collapses into Dirac masses, with examples and coalesce-plot.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "python3, python3-numpy, python3-matplotlib, openmpi-bin")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libdeal.ii-dev, cmake, g++, make")
  include(CPack)
endif()
