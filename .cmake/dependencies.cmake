include(FetchContent)

# Eigen's package refuses a request for an older major version, so the version is checked here.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 QUIET NO_MODULE)
  if(Eigen3_FOUND AND Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "vhi needs Eigen 3.4 or newer, but found ${Eigen3_VERSION}")
  endif()
endif()
if(NOT TARGET Eigen3::Eigen)
  message(STATUS "Eigen is not installed: fetching it")
  # Only the headers are wanted, so SOURCE_SUBDIR points away from Eigen's own build.
  FetchContent_Declare(eigen GIT_REPOSITORY https://gitlab.com/libeigen/eigen.git GIT_TAG 3.4.0
    GIT_SHALLOW ON SOURCE_SUBDIR Eigen)
  FetchContent_MakeAvailable(eigen)
  add_library(Eigen3::Eigen INTERFACE IMPORTED GLOBAL)
  target_include_directories(Eigen3::Eigen INTERFACE ${eigen_SOURCE_DIR})
  install(DIRECTORY ${eigen_SOURCE_DIR}/Eigen DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/vhi/third_party)
endif()

if(VHI_WITH_OPENMP)
  find_package(OpenMP QUIET COMPONENTS CXX)
endif()
