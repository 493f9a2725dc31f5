# xxHash is compiled in from its header, so users of the library need not link it.
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

add_library(rangefold
  array.c error.c index.c machine.c parallel.c placement.c
  polygons.c polygons_wrap.c space.c structure.c weights.c
  batch/batch.c batch/callbacks.c batch/query.c batch/ranges.c
  bbd/bbd.c
  folds/count.c folds/custom.c folds/extreme.c folds/list.c folds/sort_ids.c folds/sum.c
  neighbours/kth.c neighbours/nearest.c
  order/axis.c order/digit.c order/order.c
  orthogonal/id_map.c orthogonal/kd.c orthogonal/range_levels.c orthogonal/range_tree.c
  orthogonal/trie.c orthogonal/trie_nodes.c orthogonal/trie_update.c
  saved/layout.c saved/open.c saved/save.c saved/sound.c saved/tree.c
  sketch/balls.c sketch/convex.c sketch/cover.c sketch/exact.c sketch/halfbox.c sketch/plan.c
  sketch/quadtree.c sketch/query.c sketch/sketch.c sketch/tables.c sketch/update.c sketch/windows.c
  tradeoff/fill.c tradeoff/geometry.c tradeoff/lattice.c tradeoff/query.c tradeoff/survey.c
  tradeoff/tradeoff.c
  tree/flatten.c tree/frames.c tree/group.c tree/structure.c
  $<TARGET_OBJECTS:rangefold_alloc> ${RANGEFOLD_KERNEL_OBJECTS})
add_library(rangefold::rangefold ALIAS rangefold)

set_target_properties(rangefold PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1)
target_include_directories(rangefold
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_include_directories(rangefold SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
target_link_libraries(rangefold PRIVATE OpenMP::OpenMP_C Threads::Threads PkgConfig::HWLOC m)
