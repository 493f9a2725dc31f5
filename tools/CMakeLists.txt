pkg_check_modules(FORMATS REQUIRED IMPORTED_TARGET GLOBAL libpng zlib)

# All of the driver but main(), for other programs to reuse.
file(GLOB_RECURSE driver_sources CONFIGURE_DEPENDS driver/*.c io/*.c io/*.cpp picture/*.c)
list(FILTER driver_sources EXCLUDE REGEX "/driver/main.c$")
add_library(rangefold_driver STATIC ${driver_sources})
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
