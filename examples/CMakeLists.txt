set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

function(add_example name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE vhi_program_settings ${ARGN})
endfunction()

file(GLOB tutorials CONFIGURE_DEPENDS tutorials/*.cpp)
foreach(source IN LISTS tutorials)
  cmake_path(GET source STEM name)
  add_example(${name} ${source})
endforeach()

find_package(CLI11 QUIET)
find_package(tomlplusplus QUIET)
find_path(MUPARSER_INCLUDE_DIR muParser.h)
find_library(MUPARSER_LIBRARY muparser)

if(CLI11_FOUND)
  add_example(contact_examples paper/contact_examples.cpp CLI11::CLI11)
else()
  message(WARNING "contact_examples is left out: it needs CLI11 (Debian: libcli11-dev)")
endif()

if(CLI11_FOUND AND tomlplusplus_FOUND AND MUPARSER_INCLUDE_DIR AND MUPARSER_LIBRARY AND TARGET vhi::readers)
  add_library(vhi_case_files INTERFACE)
  target_include_directories(vhi_case_files SYSTEM INTERFACE ${MUPARSER_INCLUDE_DIR})
  target_link_libraries(vhi_case_files INTERFACE vhi::readers tomlplusplus::tomlplusplus ${MUPARSER_LIBRARY})
  add_example(vhi_program cli/main.cpp vhi_case_files CLI11::CLI11)
  set_target_properties(vhi_program PROPERTIES OUTPUT_NAME vhi)
  install(TARGETS vhi_program OPTIONAL)
  install(DIRECTORY cases DESTINATION ${CMAKE_INSTALL_DATADIR}/vhi)
else()
  message(WARNING "The vhi program is left out: it needs CLI11, toml++, muparser, pugixml and zlib. "
    "examples/run.sh installs them.")
endif()

if(TARGET vhi::readers)
  add_example(measure benchmark/measure.cpp vhi::readers)
endif()

if(TARGET vhi::petsc)
  add_example(distributed_contact distributed/distributed_contact.cpp vhi::petsc)
endif()
