add_test(NAME install
         COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/install.sh ${PROJECT_BINARY_DIR}
                 ${CMAKE_INSTALL_LIBDIR})

# Built here too, so that the compilers' warnings and clang-tidy reach it.
enable_language(CXX)
add_library(install_consumer OBJECT consumer/lattice.cpp)
target_link_libraries(install_consumer PRIVATE rangefold)

# So is what only pip builds, or only a machine without zlib and libpng.
if(RANGEFOLD_DRIVER)
  set(tools ${PROJECT_SOURCE_DIR}/tools)
  add_library(install_variants OBJECT ${tools}/absent/gzip.c ${tools}/absent/png.c
              ${tools}/wheel/launcher.c)
  target_link_libraries(install_variants PRIVATE rangefold_driver)
endif()
