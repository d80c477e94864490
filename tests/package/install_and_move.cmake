file(REMOVE_RECURSE ${HERE}/first ${HERE}/prefix)
execute_process(COMMAND ${CMAKE_COMMAND} --install ${BUILD} --prefix ${HERE}/first
                OUTPUT_QUIET RESULT_VARIABLE status)
if(NOT status EQUAL 0)
  message(FATAL_ERROR "cmake --install failed.")
endif()
file(RENAME ${HERE}/first ${HERE}/prefix)
