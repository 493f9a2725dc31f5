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

# Runs pytest on the current folder, with any more variables in its environment.
function(add_pytest name)
  # Debian's packages of pytest and NumPy belong to its own interpreter.
  find_program(RANGEFOLD_INTERPRETER python3 HINTS /usr/bin REQUIRED)
  add_test(NAME ${name} COMMAND ${RANGEFOLD_INTERPRETER} -B -m pytest -q -rs -p no:cacheprovider
                                ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES COST 2 TIMEOUT 600 ENVIRONMENT
                       "RANGEFOLD=$<TARGET_FILE:rangefold_cli>;OMP_WAIT_POLICY=passive;${ARGN}")
endfunction()

add_subdirectory(support)
add_subdirectory(library)
add_subdirectory(internal)
add_subdirectory(released)
if(RANGEFOLD_DRIVER)
  add_subdirectory(driver)
  add_subdirectory(fuzz)
endif()
if(RANGEFOLD_DRIVER AND RANGEFOLD_PYTHON)
  add_subdirectory(python)
endif()
# An outside program cannot link an instrumented library without the sanitizers' runtime.
if(NOT RANGEFOLD_SANITIZE)
  add_subdirectory(install)
endif()
