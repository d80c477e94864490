# Defines emi::deal.II: deal.II's headers and library without its compiler flags, which hold -g
# and double the build time. The installed package includes this file too.
if(TARGET emi::deal.II)
  return()
endif()

find_package(deal.II REQUIRED HINTS ${EMI_DEAL_II_HINT} ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(DEAL_II_VERSION VERSION_LESS 9.4)
  message(FATAL_ERROR "deal.II ${DEAL_II_VERSION} is too old: deal.EMI needs 9.4 to 9.7. "
                      "Set DEAL_II_DIR to one of those.")
elseif(DEAL_II_VERSION VERSION_GREATER_EQUAL 9.8)
  message(FATAL_ERROR "deal.II ${DEAL_II_VERSION} is too new, since its ReferenceCell is a template: "
                      "deal.EMI needs 9.4 to 9.7. Set DEAL_II_DIR to one of those.")
endif()
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "deal.EMI needs a deal.II that was built with ${feature}.")
  endif()
endforeach()

if(NOT TARGET ${DEAL_II_TARGET_${EMI_DEAL_II_BUILD}})
  include(${DEAL_II_TARGET_CONFIG})
endif()

add_library(emi::deal.II INTERFACE IMPORTED GLOBAL)
# From 9.5 on, deal.II's own target carries these, and the variables are gone.
if(DEAL_II_VERSION VERSION_LESS 9.5)
  target_include_directories(emi::deal.II INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(emi::deal.II INTERFACE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${EMI_DEAL_II_BUILD}})
endif()
target_link_libraries(emi::deal.II INTERFACE ${DEAL_II_TARGET_${EMI_DEAL_II_BUILD}})

# The default linker takes 45 s over deal.II's libraries, and these 2 s. The one that deal.II was
# built with comes first, but need not be installed.
include(CheckLinkerFlag)
string(REGEX MATCH "-fuse-ld=([a-z]+)" emi_match "${DEAL_II_LINKER_FLAGS}")
foreach(emi_linker ${CMAKE_MATCH_1} mold lld gold)
  check_linker_flag(CXX -fuse-ld=${emi_linker} EMI_LINKS_WITH_${emi_linker})
  if(EMI_LINKS_WITH_${emi_linker})
    target_link_options(emi::deal.II INTERFACE -fuse-ld=${emi_linker})
    break()
  endif()
endforeach()
