find_package(Catch2 QUIET)
if(NOT Catch2_FOUND)
  message(STATUS "Catch2 is not installed: fetching it")
  FetchContent_Declare(catch2 GIT_REPOSITORY https://github.com/catchorg/Catch2.git GIT_TAG v3.7.1 GIT_SHALLOW ON)
  FetchContent_MakeAvailable(catch2)
endif()
# A distribution's Catch2 2 has a compiled main, but not for libc++.
if(TARGET Catch2::Catch2WithMain AND NOT (Catch2_VERSION_MAJOR EQUAL 2 AND CMAKE_CXX_FLAGS MATCHES "stdlib=libc"))
  set(catch_main Catch2::Catch2WithMain)
else()
  file(CONFIGURE OUTPUT catch_main.cpp CONTENT "#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n")
  add_library(catch_main STATIC ${CMAKE_CURRENT_BINARY_DIR}/catch_main.cpp)
  target_link_libraries(catch_main PUBLIC Catch2::Catch2)
  if(vhi_warnings)
    target_compile_options(catch_main PRIVATE -O0)
  endif()
  set(catch_main catch_main)
endif()

set(VHI_PUBLIC_MESHES "${PROJECT_SOURCE_DIR}/../shared/meshes" CACHE PATH "Public mesh files to read, if present")

add_library(test_settings INTERFACE)
target_include_directories(test_settings INTERFACE .)
target_compile_definitions(test_settings INTERFACE
  VHI_SOURCE_DIR="${PROJECT_SOURCE_DIR}" VHI_PUBLIC_MESHES="${VHI_PUBLIC_MESHES}")
target_link_libraries(test_settings INTERFACE vhi_program_settings)
target_compile_options(test_settings INTERFACE ${vhi_light_optimisation})

# Open MPI wants leave to run as root, as in a container, and with more ranks than cores.
set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1)

# Eigen and Catch2 take longer to compile than any test, so the files share two translation units.
file(GLOB solving CONFIGURE_DEPENDS models/*.cpp contact/*.cpp analysis/*.cpp spaces/*.cpp linear/*.cpp)
file(GLOB others CONFIGURE_DEPENDS core/*.cpp laws/*.cpp solvers/*.cpp mesh/*.cpp time/*.cpp)
set(topics core laws linear solvers mesh spaces contact models pitfalls convergence paper analysis adaptivity
  families curved bodies towers time ageing)
add_executable(vhi_tests)
if(TARGET vhi::readers)
  file(GLOB io CONFIGURE_DEPENDS io/*.cpp)
  list(APPEND others ${io})
  list(APPEND topics io)
  target_link_libraries(vhi_tests PRIVATE vhi::readers)
endif()
target_sources(vhi_tests PRIVATE ${solving} ${others})
set_source_files_properties(${solving} PROPERTIES UNITY_GROUP solving)
set_source_files_properties(${others} PROPERTIES UNITY_GROUP others)
set_target_properties(vhi_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_link_libraries(vhi_tests PRIVATE test_settings ${catch_main})

foreach(topic IN LISTS topics)
  add_test(NAME ${topic} COMMAND vhi_tests [${topic}])
endforeach()
set_tests_properties(adaptivity paper convergence models families curved bodies PROPERTIES COST 60)  # the long ones start first
if(TARGET vhi::readers)
  add_test(NAME public_meshes COMMAND vhi_tests [public])
  set_tests_properties(public_meshes PROPERTIES SKIP_REGULAR_EXPRESSION "the folder is absent")
endif()

# What tests/run.sh builds: all that the tests run.
add_custom_target(test_programs DEPENDS vhi_tests)
add_subdirectory(release)

# Debian's meshio belongs to the system's Python, which need not be the first on the path.
find_program(VHI_PYTHON python3 HINTS /usr/bin)
if(VHI_PYTHON AND vhi_warnings)
  add_test(NAME compiler COMMAND ${VHI_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/package/compiler_test.py)
  set_tests_properties(compiler PROPERTIES COST 50 ENVIRONMENT
    "CXX=${CMAKE_CXX_COMPILER};EIGEN=$<JOIN:$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>,:>")
endif()

if(VHI_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()

if(TARGET vhi::petsc)
  add_executable(vhi_petsc_tests petsc/distributed_test.cpp)
  target_link_libraries(vhi_petsc_tests PRIVATE test_settings vhi::petsc ${catch_main})
  foreach(ranks 1 2 4)
    # All ranks must run the same test at a time, and Catch2 shuffles them from version 3.9.
    add_test(NAME petsc_${ranks} COMMAND ${MPIEXEC_EXECUTABLE} -n ${ranks} $<TARGET_FILE:vhi_petsc_tests> --order decl)
    set_tests_properties(petsc_${ranks} PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT 300 RUN_SERIAL ON)
  endforeach()
endif()

add_test(NAME package COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/run.sh ${PROJECT_BINARY_DIR})
set_tests_properties(package PROPERTIES ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER}" COST 100)
