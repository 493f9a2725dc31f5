# A user's project with one language and one source file.
cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES ${LANGUAGE})

find_package(rangefold 0.1 REQUIRED)
add_executable(consumer ${SOURCE})
target_compile_options(consumer PRIVATE -Wall -Wextra -Wpedantic -Werror)
target_link_libraries(consumer PRIVATE rangefold::rangefold)
