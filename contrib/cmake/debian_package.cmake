# What `cpack` builds. No file is compiled for this machine's processor, so it runs on any.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME deal-emi)
set(CPACK_PACKAGE_CONTACT "The deal.EMI developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY ${PROJECT_DESCRIPTION})
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Simulates heart tissue cell by cell (the EMI model), in 2D and 3D and with MPI.
This package has the program emi, the library with its headers, the Python module, and examples.")
set(CPACK_STRIP_FILES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
# Open MPI needs its help texts and tools even on one rank, which no symbol shows.
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
if(EMI_HAS_PYTHON)
  # The module serves one version of Python.
  math(EXPR emi_next_python "${Python3_VERSION_MINOR} + 1")
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS
    ", python3-numpy, python3 (>= 3.${Python3_VERSION_MINOR}~), python3 (<< 3.${emi_next_python})")
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libdeal.ii-dev, cmake, g++, make, mold")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, paraview, python3-matplotlib, python3-meshio, python3-scipy")
include(CPack)
