# Under contrib/test --sanitize this finds memory faults too. For a long run: emi_fuzz SEED ROUNDS.
add_executable(emi_fuzz fuzz.cc)
emi_configure(emi_fuzz)
target_include_directories(emi_fuzz PRIVATE ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(emi_fuzz PRIVATE emi)
target_compile_definitions(emi_fuzz PRIVATE EMI_SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples")
emi_add_test(Fuzz emi_fuzz 1 300)
