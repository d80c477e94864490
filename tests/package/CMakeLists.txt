# The tests here use an installation as a user does. It is moved first, to show that it can be.
emi_add_test(Package.install ${CMAKE_COMMAND}
  -DBUILD=${PROJECT_BINARY_DIR} -DHERE=${CMAKE_CURRENT_BINARY_DIR}
  -P ${CMAKE_CURRENT_SOURCE_DIR}/install_and_move.cmake)
set_tests_properties(Package.install PROPERTIES FIXTURES_SETUP installed)
emi_add_scripts(. Package FIXTURES_REQUIRED installed)

# Programs that were written against a release must keep working. An archive has the tutorials and
# the plugin example that changed in its release, and never changes. They pass today's tests.
function(emi_test_release version)
  file(ARCHIVE_EXTRACT INPUT ${CMAKE_CURRENT_SOURCE_DIR}/release-${version}.tar.gz
       DESTINATION ${CMAKE_CURRENT_BINARY_DIR}/release-${version})
  string(REPLACE . _ release release_${version})
  foreach(name ${ARGN})
    emi_add_test(Package.${release}.${name} ${CMAKE_COMMAND} -E env EMI_EXAMPLES=release-${version}
      ${EMI_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
    set_tests_properties(Package.${release}.${name} PROPERTIES
      LABELS Package FIXTURES_REQUIRED installed)
  endforeach()
endfunction()
emi_test_release(1.0.0 plugins step_1 step_2 step_3 step_4)
emi_test_release(1.1.0 plugins)

# The users' projects are compiled like ours.
set(flags -O1 -Wall -Wextra -Wpedantic ${emi_sanitizers})
if(EMI_WARNINGS_AS_ERRORS)
  list(APPEND flags -Werror)
endif()
list(JOIN flags " " flags)
if(EMI_CCACHE)
  set(launcher ${EMI_CCACHE})
endif()
configure_file(settings.cmake.in settings.cmake @ONLY)

# Never built. It gives clang-tidy and editors the commands for the examples.
file(GLOB examples CONFIGURE_DEPENDS
  ${PROJECT_SOURCE_DIR}/doc/tutorial/*/*.cc ${PROJECT_SOURCE_DIR}/contrib/plugin_example/*.cc)
add_library(emi_examples OBJECT EXCLUDE_FROM_ALL ${examples})
emi_configure(emi_examples)
target_link_libraries(emi_examples PRIVATE emi)
