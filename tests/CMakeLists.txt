set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/bin)

# Makes the CUnit program test_<name> from the given sources, and the test <folder>.<name>.
function(add_suite name)
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  add_executable(test_${name} ${ARGN})
  target_link_libraries(test_${name} PRIVATE test_support rangefold)
  add_test(NAME ${folder}.${name} COMMAND test_${name})
  # Tests run side by side with more threads than cores, where spinning only steals time.
  set_tests_properties(${folder}.${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600
                       ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

add_subdirectory(support)
add_subdirectory(library)
add_subdirectory(internal)
if(RANGEFOLD_DRIVER)
  add_subdirectory(driver)
endif()
# An outside program cannot link an instrumented library without the sanitizers' runtime.
if(NOT RANGEFOLD_SANITIZE)
  add_subdirectory(install)
endif()
