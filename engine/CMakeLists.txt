add_library(rangefold
  array.c error.c index.c machine.c parallel.c weights.c
  batch/batch.c batch/count.c batch/counters.c batch/ranges.c batch/sum.c
  bbd/bbd.c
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
