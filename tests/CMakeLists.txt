set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/bin)

# Sets `found` to whether any of the files has a line that matches.
function(any_line_matches found pattern)
  set(${found} FALSE PARENT_SCOPE)
  foreach(path IN LISTS ARGN)
    file(STRINGS ${path} lines REGEX "${pattern}")
    if(lines)
      set(${found} TRUE PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

# Adds the test <name>, and if `reads_data` also <name>.real_data for the cases that need real data.
# Tests run side by side with more threads than cores, where spinning only steals time.
function(add_tests name reads_data environment)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 1800 ENVIRONMENT
                       "OMP_WAIT_POLICY=passive;REAL_DATA=never;${environment}")
  if(reads_data)
    add_test(NAME ${name}.real_data COMMAND ${ARGN})
    set_tests_properties(${name}.real_data PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 1800 ENVIRONMENT
                         "OMP_WAIT_POLICY=passive;REAL_DATA=only;${environment}")
  endif()
endfunction()

# Makes the CUnit program test_<name> from the given sources, and the test <folder>.<name>.
function(add_suite name)
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  add_executable(test_${name} ${ARGN})
  target_link_libraries(test_${name} PRIVATE test_support rangefold)
  any_line_matches(reads_data TEST_ON_DATA ${ARGN})
  add_tests(${folder}.${name} ${reads_data} "" test_${name})
endfunction()

# Runs pytest on the current folder, with any more variables in its environment. A folder may set
# RANGEFOLD_INTERPRETER to a command of its own.
function(add_pytest name)
  if(NOT RANGEFOLD_INTERPRETER)
    # Debian's packages of pytest and NumPy belong to its own interpreter.
    find_program(RANGEFOLD_INTERPRETER python3 HINTS /usr/bin REQUIRED)
  endif()
  file(GLOB modules test_*.py)
  any_line_matches(reads_data real_data ${modules})
  add_tests(${name} ${reads_data} "RANGEFOLD=$<TARGET_FILE:rangefold_cli>;${ARGN}"
            ${RANGEFOLD_INTERPRETER} -B -m pytest -q -rs -p no:cacheprovider
            --confcutdir ${PROJECT_SOURCE_DIR}/tests ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES COST 2)
endfunction()

add_subdirectory(support)
add_subdirectory(library)
add_subdirectory(internal)
add_subdirectory(released)
if(RANGEFOLD_DRIVER)
  add_subdirectory(driver)
  add_subdirectory(fuzz)
endif()
if(RANGEFOLD_MPI)
  add_subdirectory(mpi)
endif()
if(RANGEFOLD_DRIVER AND RANGEFOLD_PYTHON)
  add_subdirectory(python)
  add_subdirectory(files)
  add_subdirectory(docs)
endif()
# An outside program cannot link an instrumented library without the sanitizers' runtime.
if(NOT RANGEFOLD_SANITIZE)
  add_subdirectory(install)
endif()
