add_library(rangefold
  array.c error.c index.c machine.c parallel.c polygons.c weights.c
  batch/batch.c batch/callbacks.c batch/query.c batch/ranges.c
  bbd/bbd.c
  folds/count.c folds/custom.c folds/extreme.c folds/list.c folds/sort_ids.c folds/sum.c
  neighbours/kth.c neighbours/nearest.c
  order/digit.c order/order.c
  tree/flatten.c tree/frames.c tree/group.c
  $<TARGET_OBJECTS:rangefold_alloc> ${RANGEFOLD_KERNEL_OBJECTS})
add_library(rangefold::rangefold ALIAS rangefold)

set_target_properties(rangefold PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(rangefold
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(rangefold PRIVATE OpenMP::OpenMP_C Threads::Threads PkgConfig::HWLOC m)
