find_package(GTest REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)
# Debian's own interpreter sees its packages, whatever else is first on the PATH.
find_program(EMI_PYTHON python3 HINTS /usr/bin REQUIRED)
get_filename_component(shared ${PROJECT_SOURCE_DIR}/../shared ABSOLUTE)

# Loading deal.II takes a second, so one program holds all C++ tests.
file(GLOB test_sources CONFIGURE_DEPENDS */*.cc)
list(FILTER test_sources EXCLUDE REGEX /fuzz/)
add_executable(emi_tests ${test_sources})
emi_configure(emi_tests)
emi_join_by_folder(emi_tests)
target_compile_options(emi_tests PRIVATE -O1)
target_include_directories(emi_tests PRIVATE ${PROJECT_SOURCE_DIR}/source ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(emi_tests PRIVATE emi emi_dependencies GTest::gtest GTest::gmock)
target_compile_definitions(emi_tests PRIVATE
  EMI_PROJECT_DIR="${PROJECT_SOURCE_DIR}" EMI_SHARED_DIR="${shared}")

set(environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
  # Open MPI 5 has other names for sharing cores.
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
  PYTHONDONTWRITEBYTECODE=1
  ASAN_OPTIONS=detect_leaks=0 EMI_BUILD_DIR=${PROJECT_BINARY_DIR} EMI_MPIEXEC=${MPIEXEC_EXECUTABLE}
  PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/program:${PROJECT_BINARY_DIR}/python)

# The debug library and the sanitisers make a test about seven times as slow.
if(EMI_SANITIZE OR CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(seconds_per_test 10000)
else()
  set(seconds_per_test 1500)
endif()

# Status 77 says that every test was skipped, as those that need ../shared are without it.
function(emi_add_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "${environment}" SKIP_RETURN_CODE 77 TIMEOUT ${seconds_per_test})
endfunction()

foreach(source ${test_sources})
  file(STRINGS ${source} lines REGEX "^TEST\\(")
  list(TRANSFORM lines REPLACE "^TEST\\(([A-Za-z]+),.*" "\\1")
  list(APPEND suites ${lines})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
endforeach()
list(REMOVE_DUPLICATES suites)

# Suites with Parallel in their name run on several ranks too.
foreach(suite ${suites})
  emi_add_test(${suite} emi_tests --gtest_filter=${suite}.*)
  if(suite MATCHES Parallel)
    foreach(ranks 2 3)
      emi_add_test(${suite}.${ranks}_ranks
        ${MPIEXEC_EXECUTABLE} -n ${ranks} $<TARGET_FILE:emi_tests> --gtest_filter=${suite}.*)
      set_tests_properties(${suite}.${ranks}_ranks PROPERTIES PROCESSORS 2)
    endforeach()
  endif()
endforeach()

foreach(set portable avx2)
  emi_add_test(Kernels.${set} ${CMAKE_COMMAND} -E env EMI_INSTRUCTIONS=${set}
    $<TARGET_FILE:emi_tests> --gtest_filter=Algebra.*:Equations.*:Bddc.*Formula*:Methods.Agree*)
endforeach()

# Each file test_NAME.py of a folder is the test PREFIX.NAME. Further arguments are its properties.
function(emi_add_scripts folder prefix)
  file(GLOB scripts CONFIGURE_DEPENDS ${folder}/test_*.py)
  foreach(script ${scripts})
    get_filename_component(name ${script} NAME_WE)
    string(REPLACE test_ ${prefix}. name ${name})
    emi_add_test(${name} ${EMI_PYTHON} ${script})
    set_tests_properties(${name} PROPERTIES LABELS ${prefix} ${ARGN})
  endforeach()
endfunction()

add_library(failure_plugin MODULE program/plugins/failure.cc)
emi_configure(failure_plugin)
target_link_libraries(failure_plugin PRIVATE emi)

emi_add_scripts(program Program)
emi_add_scripts(tree Tree)
if(EMI_HAS_PYTHON)
  emi_add_scripts(python Python)
endif()
add_subdirectory(fuzz)
if(EMI_INSTALL)
  add_subdirectory(package)
endif()
