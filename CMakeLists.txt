cmake_minimum_required(VERSION 3.20)

file(STRINGS engine/include/rangefold.h version_line REGEX "^#define RF_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(rangefold VERSION ${version} DESCRIPTION "Bulk geometric range queries" LANGUAGES C)

option(RANGEFOLD_DRIVER "Build the rangefold program" ON)
option(RANGEFOLD_TESTS "Build the tests" OFF)
option(RANGEFOLD_BENCH "Build the benchmarks" OFF)
option(RANGEFOLD_WERROR "Treat compiler warnings as errors" OFF)
set(RANGEFOLD_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# Exact answers are defined without fused multiply-add, so the compiler must not introduce any.
add_compile_options(-Wall -Wextra -Wshadow -ffp-contract=off -fno-math-errno)
add_compile_definitions(_GNU_SOURCE)
if(RANGEFOLD_WERROR)
  add_compile_options(-Werror)
endif()
if(RANGEFOLD_SANITIZE)
  add_compile_options(-fsanitize=${RANGEFOLD_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RANGEFOLD_SANITIZE})
endif()

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)

add_subdirectory(alloc)
add_subdirectory(kernels)
add_subdirectory(engine)

if(RANGEFOLD_DRIVER OR RANGEFOLD_TESTS OR RANGEFOLD_BENCH)
  add_subdirectory(tools/random)
endif()
if(RANGEFOLD_BENCH)
  enable_testing()
  add_subdirectory(bench)
endif()
