pkg_check_modules(GMP REQUIRED IMPORTED_TARGET gmp)
pkg_check_modules(GEOS REQUIRED IMPORTED_TARGET geos)

add_library(test_oracle STATIC inputs.c oracle.c oracle_convex.c oracle_polygon.c trial.c)
target_link_libraries(test_oracle PUBLIC test_support rangefold PRIVATE PkgConfig::GMP)

foreach(name answers hard_inputs lists memory neighbours polygons refusals saved spaces threads)
  add_suite(${name} test_${name}.c)
  target_link_libraries(test_${name} PRIVATE test_oracle)
endforeach()
target_link_libraries(test_polygons PRIVATE PkgConfig::GEOS)
