# xxHash is compiled in from its header, so users of the library need not link it.
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

add_library(rangefold
  array.c error.c index.c machine.c parallel.c placement.c
  polygons.c polygons_wrap.c space.c weights.c
  batch/batch.c batch/callbacks.c batch/query.c batch/ranges.c
  bbd/bbd.c
  folds/count.c folds/custom.c folds/extreme.c folds/list.c folds/sort_ids.c folds/sum.c
  neighbours/kth.c neighbours/nearest.c
  order/digit.c order/order.c
  saved/layout.c saved/open.c saved/save.c saved/sound.c
  tree/flatten.c tree/frames.c tree/group.c
  $<TARGET_OBJECTS:rangefold_alloc> ${RANGEFOLD_KERNEL_OBJECTS})
add_library(rangefold::rangefold ALIAS rangefold)

set_target_properties(rangefold PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(rangefold
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_include_directories(rangefold SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
target_link_libraries(rangefold PRIVATE OpenMP::OpenMP_C Threads::Threads PkgConfig::HWLOC m)
