# Sets <prefix>_FOUND, and says what the program loses without the library.
function(find_optional prefix module loss)
  pkg_check_modules(${prefix} IMPORTED_TARGET GLOBAL ${module})
  if(NOT ${prefix}_FOUND)
    leave_out("${module} was not found, so the program ${loss}.")
  endif()
endfunction()

# All of the driver but main(), for other programs to reuse.
file(GLOB_RECURSE driver_sources CONFIGURE_DEPENDS driver/*.c io/*.c io/*.cpp picture/*.c)
list(FILTER driver_sources EXCLUDE REGEX "/(driver/main|input/gzip|writers/png).c$")
add_library(rangefold_driver STATIC ${driver_sources})
target_include_directories(rangefold_driver PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(
  rangefold_driver
  PUBLIC rangefold::rangefold
  PRIVATE rangefold_random OpenMP::OpenMP_C)

# Adds a source with its library, or else the file of that name in absent/, which tells the user.
function(add_format source prefix module loss)
  find_optional(${prefix} ${module} "${loss}")
  if(${prefix}_FOUND)
    target_sources(rangefold_driver PRIVATE ${source})
    target_link_libraries(rangefold_driver PRIVATE PkgConfig::${prefix})
  else()
    get_filename_component(name ${source} NAME)
    target_sources(rangefold_driver PRIVATE absent/${name})
  endif()
endfunction()

add_format(io/input/gzip.c ZLIB zlib "will not read gzip files")
add_format(io/writers/png.c PNG libpng "will not write PNG pictures")

add_executable(rangefold_cli driver/main.c)
set_target_properties(rangefold_cli PROPERTIES OUTPUT_NAME rangefold)
target_link_libraries(rangefold_cli PRIVATE rangefold_driver)

# A sanitizer brings its own malloc.
if(NOT RANGEFOLD_SANITIZE)
  find_optional(JEMALLOC jemalloc "will use the C library's malloc")
  if(JEMALLOC_FOUND)
    target_link_libraries(rangefold_cli PRIVATE PkgConfig::JEMALLOC)
    target_compile_definitions(rangefold_cli PRIVATE RANGEFOLD_JEMALLOC)
  endif()
endif()

if(SKBUILD)
  add_executable(rangefold_launcher wheel/launcher.c)
  install(TARGETS rangefold_cli RUNTIME DESTINATION rangefold/bin COMPONENT python)
  install(PROGRAMS $<TARGET_FILE:rangefold_launcher> RENAME rangefold
          DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
  return()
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
