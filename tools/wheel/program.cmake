# pip builds the program too where the compilers can, and otherwise the module alone.
include(CheckLanguage)
include(CheckSourceCompiles)

check_language(CXX)
find_package(OpenMP COMPONENTS C)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
  check_source_compiles(CXX "#include <charconv>
    int main(int, char **words) { double x; return !std::from_chars(*words, *words + 1, x).ptr; }"
    RANGEFOLD_CXX_READS_REALS)
endif()
if(NOT RANGEFOLD_CXX_READS_REALS OR NOT OpenMP_C_FOUND)
  leave_out("The program needs OpenMP and the C++ library of GCC 11 or later, so only the module is built.")
  set(RANGEFOLD_DRIVER OFF)
endif()
