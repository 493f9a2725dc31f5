pkg_check_modules(GMP REQUIRED IMPORTED_TARGET gmp)

add_library(test_oracle STATIC inputs.c oracle.c oracle_convex.c oracle_polygon.c trial.c)
target_link_libraries(test_oracle PUBLIC test_support rangefold PRIVATE PkgConfig::GMP)

foreach(name answers faults hard_inputs kernels lists memory neighbours orthogonal refusals saved
             sketch_calls sketches spaces threads tradeoff)
  add_suite(${name} test_${name}.c)
  target_link_libraries(test_${name} PRIVATE test_oracle)
endforeach()
set_tests_properties(library.answers PROPERTIES COST 3) # the longest starts first
target_link_libraries(test_threads PRIVATE OpenMP::OpenMP_C)

# A cross build has no GEOS.
if(NOT CMAKE_CROSSCOMPILING)
  pkg_check_modules(GEOS REQUIRED IMPORTED_TARGET geos)
  add_suite(polygons test_polygons.c)
  target_link_libraries(test_polygons PRIVATE test_oracle PkgConfig::GEOS)
endif()
