include("${CMAKE_CURRENT_LIST_DIR}/rangefold-targets.cmake")
