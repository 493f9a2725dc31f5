# xxHash is compiled in from its header, so users of the library need not link it.
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS *.c)
add_library(rangefold ${engine_sources} $<TARGET_OBJECTS:rangefold_alloc> ${RANGEFOLD_KERNEL_OBJECTS})
add_library(rangefold::rangefold ALIAS rangefold)

set_target_properties(rangefold PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1)
target_include_directories(rangefold
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(rangefold PRIVATE ${RANGEFOLD_KERNEL_SETS})
target_include_directories(rangefold SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
# Only for the loops marked `omp simd`, which need no runtime.
target_compile_options(rangefold PRIVATE -fopenmp-simd)
target_link_libraries(rangefold PRIVATE Threads::Threads PkgConfig::HWLOC m)
