cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE Release CACHE STRING "How this program is compiled")
project(step-2 LANGUAGES CXX)

find_package(emi 1.0 REQUIRED)

add_executable(step-2 step-2.cc)
target_link_libraries(step-2 PRIVATE emi::emi)
