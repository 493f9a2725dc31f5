pkg_check_modules(GMP REQUIRED IMPORTED_TARGET gmp)

add_library(test_oracle STATIC drawing.c inputs.c oracle.c oracle_convex.c oracle_polygon.c trial.c)
target_link_libraries(test_oracle PUBLIC test_support rangefold PRIVATE PkgConfig::GMP)

file(GLOB suites CONFIGURE_DEPENDS test_*.c)
list(FILTER suites EXCLUDE REGEX "/test_polygons.c$")
foreach(suite IN LISTS suites)
  string(REGEX REPLACE ".*/test_(.*)\\.c$" "\\1" name ${suite})
  add_suite(${name} ${suite})
  target_link_libraries(test_${name} PRIVATE test_oracle OpenMP::OpenMP_C)
endforeach()
target_link_libraries(test_bounds PRIVATE PkgConfig::GMP)
set_tests_properties(library.answers PROPERTIES COST 3) # the longest starts first

# A cross build has no GEOS.
if(NOT CMAKE_CROSSCOMPILING)
  pkg_check_modules(GEOS REQUIRED IMPORTED_TARGET geos)
  add_suite(polygons test_polygons.c)
  target_link_libraries(test_polygons PRIVATE test_oracle PkgConfig::GEOS)
endif()
