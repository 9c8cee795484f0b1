include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/vhi)
install(DIRECTORY include/vhi DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/vhi)
install(TARGETS vhi EXPORT vhi_targets)
install(EXPORT vhi_targets NAMESPACE vhi:: FILE vhi-targets.cmake DESTINATION ${package_folder})

configure_package_config_file(.cmake/vhi-config.cmake.in ${PROJECT_BINARY_DIR}/vhi-config.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/vhi-config-version.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/vhi-config.cmake ${PROJECT_BINARY_DIR}/vhi-config-version.cmake
  .cmake/components.cmake DESTINATION ${package_folder})

# `cpack` puts the installation into an archive.
if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME vhi-${PROJECT_VERSION})
  include(CPack)
endif()
