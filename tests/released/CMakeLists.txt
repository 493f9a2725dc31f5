add_executable(program_1_0 program_1_0.c)
target_link_libraries(program_1_0 PRIVATE rangefold m)
add_test(NAME released.program COMMAND program_1_0)

if(RANGEFOLD_DRIVER)
  add_pytest(released "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endif()
