add_library(test_oracle STATIC inputs.c oracle.c trial.c)
target_link_libraries(test_oracle PUBLIC test_support rangefold)

foreach(name answers hard_inputs memory refusals threads)
  add_suite(${name} test_${name}.c)
  target_link_libraries(test_${name} PRIVATE test_oracle)
endforeach()
