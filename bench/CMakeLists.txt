enable_language(CXX)
find_package(OpenMP REQUIRED COMPONENTS C CXX)
find_package(benchmark REQUIRED)
pkg_check_modules(GEOS REQUIRED IMPORTED_TARGET geos)

foreach(paper paper paper_trie)
  add_executable(rangefold-${paper} ${paper}.c)
  target_link_libraries(rangefold-${paper} PRIVATE rangefold::rangefold rangefold_random m)
endforeach()

# `bench/run versus` links this to other commits too.
add_executable(rangefold-worker versus/worker.c)
target_link_libraries(rangefold-worker PRIVATE rangefold::rangefold rangefold_random m)

add_executable(rangefold-bench check.c comparison.c participants.c inputs.c main.c options.c report.c timer.cpp
                               workloads.c comparisons/folds.c comparisons/orthogonal.c comparisons/polygons.c
                               comparisons/scaling.c comparisons/sketches.c comparisons/tradeoff.c comparisons/updates.c
                               engines/rangefold.c engines/table.c engines/textbook.c)
set_source_files_properties(engines/textbook.c PROPERTIES COMPILE_OPTIONS -march=native)
target_include_directories(rangefold-bench PRIVATE .)
target_link_libraries(rangefold-bench PRIVATE rangefold_driver rangefold_random OpenMP::OpenMP_C PkgConfig::GEOS
                                              benchmark::benchmark m)

target_compile_definitions(rangefold-bench PRIVATE
                           DATA_DIRECTORY="${PROJECT_SOURCE_DIR}/../shared/data")

# The sanitizers bring their own malloc.
if(NOT RANGEFOLD_SANITIZE)
  pkg_check_modules(BENCH_JEMALLOC REQUIRED IMPORTED_TARGET jemalloc)
  target_link_libraries(rangefold-bench PRIVATE PkgConfig::BENCH_JEMALLOC)
  target_compile_definitions(rangefold-bench PRIVATE HAVE_JEMALLOC)
endif()

option(RANGEFOLD_BENCH_PEERS "Compare with the peers that are installed" ON)

# Adds engines/<name>.cpp as the target bench_<name> if <header> is installed.
function(add_peer name header)
  find_path(${name}_INCLUDE_DIR ${header})
  if(NOT RANGEFOLD_BENCH_PEERS OR NOT ${name}_INCLUDE_DIR)
    message(STATUS "Benchmarking without ${name}")
    return()
  endif()
  add_library(bench_${name} OBJECT engines/${name}.cpp)
  target_include_directories(bench_${name} PRIVATE .)
  target_include_directories(bench_${name} SYSTEM PRIVATE ${${name}_INCLUDE_DIR})
  target_compile_definitions(bench_${name} PRIVATE NDEBUG)
  # Peers get all that the compiler can do for this processor, fused multiply-add included.
  target_compile_options(bench_${name} PRIVATE -O3 -march=native -ffp-contract=fast)
  target_link_libraries(bench_${name} PRIVATE rangefold::rangefold OpenMP::OpenMP_CXX)
  target_link_libraries(rangefold-bench PRIVATE bench_${name})
  target_compile_definitions(rangefold-bench PRIVATE HAVE_PEER_${name})
endfunction()

add_peer(nanoflann nanoflann.hpp)
add_peer(cgal CGAL/Kd_tree.h)
add_peer(boost boost/geometry/index/rtree.hpp)
add_peer(boost_updates boost/geometry/index/rtree.hpp)

if(TARGET bench_cgal)
  target_compile_definitions(bench_cgal PRIVATE CGAL_DISABLE_GMP)
  find_package(TBB CONFIG QUIET)
  if(TBB_FOUND)
    target_compile_definitions(bench_cgal PRIVATE CGAL_LINKED_WITH_TBB)
    target_link_libraries(bench_cgal PRIVATE TBB::tbb)
  endif()
endif()
if(TARGET bench_boost)
  target_compile_definitions(bench_boost PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS)
  target_compile_definitions(bench_boost_updates PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS)
endif()

foreach(suite standard sorted cliffs folds polygons scaling orthogonal updates sketches tradeoff)
  add_test(NAME bench.${suite}
           COMMAND rangefold-bench --suite ${suite} --check --points 20000 --queries 600)
endforeach()
