cmake_minimum_required(VERSION 3.18)
project(emi VERSION 1.2.0 LANGUAGES C CXX
        DESCRIPTION "Cell-by-cell cardiac simulation with BDDC on deal.II")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" emi_is_top_level)
option(EMI_BUILD_TESTS "Build the tests" ${emi_is_top_level})
option(EMI_BUILD_BENCHMARKS "Build the plugins of the benchmark" OFF)
set(EMI_BUILD_PYTHON AUTO CACHE STRING "Build the Python module: ON, OFF, or AUTO if it can be")
option(EMI_INSTALL "Define the rules for installing and packaging" ${emi_is_top_level})
option(EMI_JOIN_SOURCES "Compile the sources of a folder together, for a faster first build" ON)
option(EMI_SANITIZE "Use the address and undefined-behaviour sanitisers" OFF)
option(EMI_WARNINGS_AS_ERRORS "Make compiler warnings errors" OFF)

if(emi_is_top_level)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug for deal.II's checks" FORCE)
  endif()
endif()

include(contrib/cmake/dependencies.cmake)
include(contrib/cmake/targets.cmake)

add_subdirectory(source)

include(contrib/cmake/python.cmake)
add_custom_target(emi_products DEPENDS emi_program)
if(EMI_HAS_PYTHON)
  add_subdirectory(source/python)
  add_dependencies(emi_products emi_python)
endif()

if(EMI_INSTALL)
  include(contrib/cmake/install.cmake)
  if(emi_is_top_level)
    include(contrib/cmake/debian_package.cmake)
  endif()
endif()

if(EMI_BUILD_BENCHMARKS)
  add_subdirectory(contrib/benchmarks)
endif()

if(EMI_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
