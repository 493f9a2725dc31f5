add_library(rangefold_random STATIC distributions.c)
target_include_directories(rangefold_random PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(rangefold_random PUBLIC m)
