# These tests call the engine's own functions, which a shared library hides.
if(NOT BUILD_SHARED_LIBS)
  include_directories(${PROJECT_SOURCE_DIR})
  add_suite(bbd test_bbd.c validator.c validate_flat.c)
  add_suite(cones test_cones.c)
  add_suite(placement test_placement.c)
endif()
