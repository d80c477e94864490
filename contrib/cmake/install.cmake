# Installs the library, the program, the examples and the manual. The result can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(emi_program PROPERTIES INSTALL_RPATH "$ORIGIN/${library_from_program}")
# On a cluster, deal.II and the rest seldom lie where the loader looks.
set_target_properties(emi emi_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS emi emi_program EXPORT emi INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/emi ${PROJECT_BINARY_DIR}/include/emi TYPE INCLUDE)
install(PROGRAMS contrib/make_tissue TYPE BIN RENAME emi-make-tissue)

# Running an example in the checkout leaves these behind.
set(leftovers REGEX "/(build|output)$|\\.(csv|p?vtu|log)$" EXCLUDE)
install(DIRECTORY prm contrib/plugin_example doc/tutorial
        DESTINATION ${CMAKE_INSTALL_DATADIR}/emi ${leftovers})
install(FILES README.md TYPE DOC)
install(DIRECTORY doc TYPE DOC ${leftovers} PATTERN Doxyfile EXCLUDE)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/emi)
install(EXPORT emi NAMESPACE emi:: FILE emi-targets.cmake DESTINATION ${package_directory})
configure_file(contrib/cmake/emi-config.cmake.in package/emi-config.cmake @ONLY)
# A program written for one release works with every later one.
write_basic_package_version_file(package/emi-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES contrib/cmake/deal_ii.cmake
              ${PROJECT_BINARY_DIR}/package/emi-config.cmake
              ${PROJECT_BINARY_DIR}/package/emi-config-version.cmake
        DESTINATION ${package_directory})
