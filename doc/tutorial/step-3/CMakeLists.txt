cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE Release CACHE STRING "How this program is compiled")
project(step-3 LANGUAGES CXX)

find_package(emi 1.0 REQUIRED)

add_executable(step-3 step-3.cc)
target_link_libraries(step-3 PRIVATE emi::emi)
