pkg_check_modules(CUNIT REQUIRED IMPORTED_TARGET GLOBAL cunit)

add_library(test_support STATIC suite.c)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support PRIVATE
                           TEST_DATA_DIRECTORY="${PROJECT_SOURCE_DIR}/../shared/data")
target_link_libraries(test_support PUBLIC PkgConfig::CUNIT rangefold_random Threads::Threads m)
