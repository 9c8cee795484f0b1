cmake_minimum_required(VERSION 3.22)
project(vhi VERSION 0.2.0 DESCRIPTION "Variational-hemivariational inequalities" LANGUAGES CXX)

option(VHI_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(VHI_BUILD_EXAMPLES "Build the examples and the vhi program" ${PROJECT_IS_TOP_LEVEL})
option(VHI_WITH_OPENMP "Use OpenMP where the compiler has it" ON)
option(VHI_WITH_PETSC "Offer vhi::petsc where PETSc and MPI are installed" ${PROJECT_IS_TOP_LEVEL})
option(VHI_FETCH_TOML "Fetch toml++ for the vhi program if it is not installed" OFF)
option(VHI_WARNINGS_AS_ERRORS "Fail on warnings in the tests and examples" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
endif()

include(GNUInstallDirs)
include(.cmake/dependencies.cmake)

add_library(vhi INTERFACE)
add_library(vhi::vhi ALIAS vhi)
target_include_directories(vhi INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(vhi INTERFACE cxx_std_20)

# An installed package finds the dependencies anew, on the machine and with the compiler that use it.
target_link_libraries(vhi INTERFACE $<BUILD_INTERFACE:Eigen3::Eigen>)
if(VHI_WITH_OPENMP AND OpenMP_CXX_FOUND)
  target_link_libraries(vhi INTERFACE $<BUILD_INTERFACE:OpenMP::OpenMP_CXX>)
endif()
set(vhi_headers ${PROJECT_SOURCE_DIR}/include/vhi)
include(.cmake/components.cmake)
include(.cmake/install.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(.cmake/reference.cmake)
endif()

# Settings for our own programs.
add_library(vhi_program_settings INTERFACE)
target_link_libraries(vhi_program_settings INTERFACE vhi::compiled)
target_include_directories(vhi_program_settings INTERFACE ${PROJECT_SOURCE_DIR}/examples)
target_compile_definitions(vhi_program_settings INTERFACE VHI_VERSION="${PROJECT_VERSION}")
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set(vhi_warnings -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${VHI_WARNINGS_AS_ERRORS}>:-Werror>)
  # For code that only calls the library, and takes longer to optimise than to run.
  set(vhi_light_optimisation $<$<CONFIG:Release>:-O1>)
  target_compile_options(vhi_program_settings INTERFACE ${vhi_warnings})
  if(VHI_BUILD_EXAMPLES OR VHI_BUILD_TESTS)
    target_compile_options(vhi_compiled PRIVATE ${vhi_warnings})
  endif()
endif()

# The tests keep a few cores busy anyway, and one translation unit compiles shared code only once.
cmake_host_system_information(RESULT vhi_cores QUERY NUMBER_OF_LOGICAL_CORES)
if(VHI_BUILD_TESTS AND vhi_cores LESS_EQUAL 4 AND NOT DEFINED CMAKE_UNITY_BUILD)
  set_target_properties(vhi_compiled PROPERTIES UNITY_BUILD ON)
endif()

if(VHI_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(VHI_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
