add_executable(program_1_0 program_1_0.c)
target_link_libraries(program_1_0 PRIVATE rangefold m)
add_test(NAME released.program COMMAND program_1_0)

add_executable(program_1_1 program_1_1.c)
target_link_libraries(program_1_1 PRIVATE rangefold m)
add_test(NAME released.program_1_1 COMMAND program_1_1)

if(RANGEFOLD_DRIVER)
  add_pytest(released "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endif()
