# The peers and the instruments are plugins, so every contestant runs inside the same program.
add_library(emi_benchmark MODULE petsc_peers.cc instruments.cc plain_ten_tusscher.cc)
add_library(emi_message_count SHARED message_count.cc)
foreach(target emi_benchmark emi_message_count)
  emi_configure(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/source)
endforeach()
target_link_libraries(emi_benchmark PRIVATE emi emi_dependencies)
target_link_libraries(emi_message_count PRIVATE emi::deal.II)
# The plain loop that our ionic code is compared with may use all that this processor has.
set_source_files_properties(plain_ten_tusscher.cc PROPERTIES COMPILE_OPTIONS "-march=native;-fno-math-errno")
add_custom_target(benchmarks DEPENDS emi_products emi_benchmark emi_message_count)
