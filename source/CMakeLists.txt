file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS *.cc)
file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS *.simd.cc)
list(FILTER library_sources EXCLUDE REGEX /source/python/[^/]*$)
list(REMOVE_ITEM library_sources ${kernel_sources} ${CMAKE_CURRENT_SOURCE_DIR}/main.cc)

# Shared, so that plugins register in the same registries as the built-in ones.
add_library(emi SHARED ${library_sources})
add_library(emi::emi ALIAS emi)
emi_configure(emi)
emi_join_by_folder(emi)
emi_add_vector_kernels(emi ${kernel_sources})
target_include_directories(emi
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(emi PRIVATE -fno-semantic-interposition)
target_link_libraries(emi PUBLIC emi::deal.II PRIVATE $<BUILD_INTERFACE:emi_dependencies>)
# The binary interface is not kept from one version to the next, only the source one.
set_target_properties(emi PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION})
if(EMI_DEAL_II_BUILD STREQUAL DEBUG)
  set(build_suffix " (debug)")
endif()
configure_file(${PROJECT_SOURCE_DIR}/contrib/cmake/version.h.in
               ${PROJECT_BINARY_DIR}/include/emi/base/version.h)

add_executable(emi_program main.cc)
add_executable(emi::program ALIAS emi_program)
emi_configure(emi_program)
target_include_directories(emi_program PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(emi_program PRIVATE emi)
set_target_properties(emi_program PROPERTIES
  OUTPUT_NAME emi EXPORT_NAME program RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The report's page becomes one string in the library.
foreach(part style.css elements.js charts.js volume.js figure.js scene.js wave.js rhythm.js study.js
             run.js page.js)
  file(READ output/report/page/${part} ${part})
endforeach()
file(READ output/report/page/page.html page)
string(CONFIGURE "${page}" page @ONLY)
file(CONFIGURE OUTPUT report_page.h @ONLY CONTENT
     "#pragma once\nconstexpr const char *report_page = R\"page(@page@)page\";\n")
file(GLOB page_parts output/report/page/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_parts})
target_include_directories(emi PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
