pkg_check_modules(FORMATS REQUIRED IMPORTED_TARGET geos>=3.10 jansson)

# All of the driver but main(), for other programs to reuse.
add_library(
  rangefold_driver STATIC
  driver/columns.c
  driver/folds.c
  driver/generate.c
  driver/info.c
  driver/job.c
  driver/job_read.c
  driver/job_write.c
  driver/list.c
  driver/neighbours.c
  driver/options.c
  driver/program.c
  driver/progress.c
  driver/shapes.c
  driver/stats.c
  io/csv_writer.c
  io/encoding.c
  io/failure.c
  io/geojson.c
  io/npy.c
  io/npy_reader.c
  io/npy_writer.c
  io/numbers.cpp
  io/output.c
  io/polygons.c
  io/pool.c
  io/source.c
  io/table.c
  io/text_cells.c
  io/text_fields.c
  io/text_layout.c
  io/text_reader.c
  io/text_totals.c
  io/wkt.c
  io/writer.c)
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
