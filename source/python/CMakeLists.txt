# The package is put together in build/python/emi. It sees the public headers alone.
set(package ${PROJECT_BINARY_DIR}/python/emi)

file(GLOB binding_sources CONFIGURE_DEPENDS *.cc)
Python3_add_library(emi_python MODULE WITH_SOABI ${binding_sources})
emi_configure(emi_python)
target_link_libraries(emi_python PRIVATE emi pybind11::headers)
target_compile_options(emi_python PRIVATE -O1)
set_target_properties(emi_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden
  UNITY_BUILD ${EMI_JOIN_SOURCES})

file(GLOB scripts CONFIGURE_DEPENDS emi/*.py emi/*.pyi emi/py.typed)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME)
  configure_file(${script} ${package}/${name} COPYONLY)
endforeach()

if(NOT EMI_INSTALL)
  return()
endif()
include(GNUInstallDirs)
set(EMI_PYTHON_DIRECTORY lib/python3/dist-packages CACHE STRING "Where the module is installed, below the prefix")
file(RELATIVE_PATH library_from_module ${CMAKE_INSTALL_PREFIX}/${EMI_PYTHON_DIRECTORY}/emi ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(emi_python PROPERTIES
  INSTALL_RPATH "$ORIGIN/${library_from_module}" INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS emi_python DESTINATION ${EMI_PYTHON_DIRECTORY}/emi)
install(FILES ${scripts} DESTINATION ${EMI_PYTHON_DIRECTORY}/emi)
