# Debian's packages of pytest and NumPy belong to its own interpreter.
find_program(RANGEFOLD_PYTHON python3 HINTS /usr/bin REQUIRED)

add_test(NAME driver COMMAND ${RANGEFOLD_PYTHON} -B -m pytest -q -rs -p no:cacheprovider
                             ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(driver PROPERTIES TIMEOUT 600 ENVIRONMENT
                     "RANGEFOLD=$<TARGET_FILE:rangefold_cli>;OMP_WAIT_POLICY=passive")
