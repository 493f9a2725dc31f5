pkg_check_modules(FORMATS REQUIRED IMPORTED_TARGET GLOBAL geos>=3.10 jansson libpng zlib)

# All of the driver but main(), for other programs to reuse.
add_library(
  rangefold_driver STATIC
  driver/build.c
  driver/columns.c
  driver/folds.c
  driver/generate.c
  driver/grid.c
  driver/info.c
  driver/job.c
  driver/job_kind.c
  driver/job_points.c
  driver/job_ranges.c
  driver/job_read.c
  driver/job_space.c
  driver/job_write.c
  driver/lengths.c
  driver/list.c
  driver/neighbours.c
  driver/options.c
  driver/paths.c
  driver/program.c
  driver/progress.c
  driver/selection.c
  driver/shapes.c
  driver/sketch.c
  driver/sketching.c
  driver/stats.c
  io/csv_writer.c
  io/encoding.c
  io/failure.c
  io/geojson.c
  io/gzip.c
  io/las.c
  io/npy_reader.c
  io/npy_writer.c
  io/numbers.cpp
  io/output.c
  io/ply.c
  io/polygons.c
  io/pool.c
  io/records.c
  io/saved.c
  io/source.c
  io/stream.c
  io/table.c
  io/text_cells.c
  io/text_fields.c
  io/text_layout.c
  io/text_reader.c
  io/text_totals.c
  io/wkt.c
  io/writer.c
  picture/canvas.c
  picture/png_writer.c)
target_include_directories(rangefold_driver PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(
  rangefold_driver
  PUBLIC rangefold::rangefold
  PRIVATE rangefold_random OpenMP::OpenMP_C PkgConfig::FORMATS)

add_executable(rangefold_cli driver/main.c)
set_target_properties(rangefold_cli PROPERTIES OUTPUT_NAME rangefold)
target_link_libraries(rangefold_cli PRIVATE rangefold_driver)

# A sanitizer brings its own malloc.
if(NOT RANGEFOLD_SANITIZE)
  pkg_check_modules(JEMALLOC REQUIRED IMPORTED_TARGET jemalloc)
  target_link_libraries(rangefold_cli PRIVATE PkgConfig::JEMALLOC)
  target_compile_definitions(rangefold_cli PRIVATE RANGEFOLD_JEMALLOC)
endif()

install(TARGETS rangefold_cli RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})
install(FILES manual/completion.bash RENAME rangefold
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT rangefold.1 DEPENDS rangefold_cli manual/man-page COMMAND
                     ${CMAKE_CURRENT_SOURCE_DIR}/manual/man-page $<TARGET_FILE:rangefold_cli> rangefold.1)
  add_custom_target(man_page ALL DEPENDS rangefold.1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/rangefold.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
