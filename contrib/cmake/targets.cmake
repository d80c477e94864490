# What all our targets have in common.
find_program(EMI_CCACHE ccache)
if(EMI_SANITIZE)
  set(emi_sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
endif()

function(emi_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wno-psabi $<$<BOOL:${EMI_WARNINGS_AS_ERRORS}>:-Werror>)
  # Our own files include what they use; see subdomain.h.
  if(DEAL_II_PACKAGE_VERSION VERSION_GREATER_EQUAL 9.5)
    target_compile_definitions(${target} PRIVATE EMI_LEAN_HEADERS)
  endif()
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  # A project that fetches us may have no build type. Debug is for the checks, and is slow enough.
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O3> $<$<CONFIG:Debug>:-Og>)
  if(EMI_SANITIZE)
    target_compile_options(${target} PRIVATE ${emi_sanitizers} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
    target_link_options(${target} PRIVATE ${emi_sanitizers})
  endif()
  if(EMI_CCACHE)
    set_target_properties(${target} PROPERTIES CXX_COMPILER_LAUNCHER ${EMI_CCACHE})
  endif()
endfunction()

# Compiles each folder's sources as one file. They share their headers and their templates, which
# take most of the time. So the private names in a folder must differ.
function(emi_join_by_folder target)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    file(RELATIVE_PATH path ${CMAKE_CURRENT_SOURCE_DIR} ${source})
    get_filename_component(folder ${path} DIRECTORY)
    string(REPLACE / _ folder ${folder})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${EMI_JOIN_SOURCES} UNITY_BUILD_MODE GROUP)
endfunction()

# Compiles sources once for each instruction set. The program picks one when it starts.
function(emi_add_vector_kernels target)
  set(sets portable)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND sets avx2 avx512)
  endif()
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512vl -mavx512dq -mavx512bw)

  foreach(set ${sets})
    set(objects ${target}_${set})
    add_library(${objects} OBJECT ${ARGN})
    emi_configure(${objects})
    set_target_properties(${objects} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_include_directories(${objects} PRIVATE
      ${PROJECT_SOURCE_DIR}/source ${PROJECT_SOURCE_DIR}/include)
    target_compile_definitions(${objects} PRIVATE EMI_INSTRUCTION_SET=${set})
    target_compile_options(${objects} PRIVATE -O3 -ffp-contract=fast -fno-math-errno ${${set}_flags})
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${objects}>)
  endforeach()
endfunction()
