# A user's project. With VHI_REPOSITORY it fetches vhi; without, it finds the installed package.
cmake_minimum_required(VERSION 3.22)
project(user LANGUAGES CXX)

if(VHI_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(vhi GIT_REPOSITORY ${VHI_REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(vhi)
else()
  find_package(vhi REQUIRED)
endif()
add_executable(my_solver main.cpp second.cpp)
if(COMPILED)
  target_link_libraries(my_solver PRIVATE vhi::compiled)
else()
  target_link_libraries(my_solver PRIVATE vhi::vhi)
endif()

add_executable(two_bodies EXCLUDE_FROM_ALL two_bodies.cpp)
target_link_libraries(two_bodies PRIVATE $<IF:$<BOOL:${COMPILED}>,vhi::compiled,vhi::vhi>)

if(TARGET vhi_tests OR TARGET quick_start)
  message(FATAL_ERROR "As a subproject, vhi must build neither tests nor examples")
endif()
