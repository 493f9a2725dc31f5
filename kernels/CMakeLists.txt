option(RANGEFOLD_AVX512 "Compile the AVX-512 kernels" ON)
option(RANGEFOLD_EMULATE_AVX512 "Compile the AVX-512 kernels through SIMDe, to test them anywhere" OFF)

file(GLOB kernel_sources CONFIGURE_DEPENDS vector/table.c analyses/*.c folds/*.c shapes/*.c tradeoff/*.c
     orthogonal/range_tree.c)

# What is compiled only once, for the baseline processor.
file(GLOB baseline_sources CONFIGURE_DEPENDS bits.c dispatch.c geometry/*.c orthogonal/trie.c)
add_library(rangefold_baseline OBJECT ${baseline_sources})
target_include_directories(rangefold_baseline PRIVATE ${PROJECT_SOURCE_DIR})
set(kernel_objects $<TARGET_OBJECTS:rangefold_baseline>)

# Compiles every kernel source once more, for one instruction set.
function(add_kernels isa)
  add_library(rangefold_${isa} OBJECT ${kernel_sources})
  target_include_directories(rangefold_${isa} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(rangefold_${isa} PRIVATE RF_ISA=${isa}
                             RF_VECTOR_HEADER="kernels/vector/${isa}.h")
  target_compile_options(rangefold_${isa} PRIVATE -fopenmp-simd -fno-trapping-math ${ARGN})
  string(TOUPPER ${isa} upper)
  set(kernel_sets ${kernel_sets} RF_HAVE_${upper} PARENT_SCOPE)
  set(kernel_objects ${kernel_objects} $<TARGET_OBJECTS:rangefold_${isa}> PARENT_SCOPE)
endfunction()

# Instrumenting every lane is very slow, and the vector kernels run the same code instrumented.
add_kernels(scalar -fno-sanitize=all -DRF_FREE_INLINING)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(avx2_flags -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
  add_kernels(avx2 ${avx2_flags})
  if(RANGEFOLD_EMULATE_AVX512)
    add_kernels(avx512 ${avx2_flags} -DRF_EMULATE_AVX512 -Wno-psabi)
    target_compile_definitions(rangefold_baseline PRIVATE RF_EMULATE_AVX512)
  elseif(RANGEFOLD_AVX512)
    add_kernels(avx512 ${avx2_flags} -mavx512f -mavx512dq -mavx512vl)
  endif()
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  add_kernels(neon)
endif()

target_compile_definitions(rangefold_baseline PRIVATE ${kernel_sets})
set(RANGEFOLD_KERNEL_SETS ${kernel_sets} PARENT_SCOPE)
set(RANGEFOLD_KERNEL_OBJECTS ${kernel_objects} PARENT_SCOPE)
