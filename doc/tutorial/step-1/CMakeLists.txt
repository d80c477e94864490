cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE Release CACHE STRING "How this program is compiled")
project(step-1 LANGUAGES CXX)

find_package(emi 1.0 REQUIRED)

add_executable(step-1 step-1.cc)
target_link_libraries(step-1 PRIVATE emi::emi)
