add_test(NAME install
         COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/install.sh ${PROJECT_BINARY_DIR}
                 ${CMAKE_INSTALL_LIBDIR})

# Built here too, so that the compilers' warnings and clang-tidy reach it.
enable_language(CXX)
add_library(install_consumer OBJECT consumer/lattice.cpp)
target_link_libraries(install_consumer PRIVATE rangefold)
