# Each program has its own main(), and runs on several numbers of ranks.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C)

file(GLOB programs CONFIGURE_DEPENDS test_*.c)
foreach(source IN LISTS programs)
  get_filename_component(name ${source} NAME_WE)
  string(REPLACE "test_" "" name ${name})
  add_executable(test_mpi_${name} ${source})
  target_link_libraries(test_mpi_${name} PRIVATE rangefold_space rangefold_random)
  # MPI's own memory is never released.
  foreach(ranks 1 2 3 5)
    add_tests(mpi.${name}.${ranks} FALSE "ASAN_OPTIONS=detect_leaks=0"
              ${MPIEXEC_EXECUTABLE} --allow-run-as-root --oversubscribe --bind-to none
              --mca btl self,vader --mca pml ob1 --mca mpi_yield_when_idle 1
              -n ${ranks} $<TARGET_FILE:test_mpi_${name}>)
  endforeach()
endforeach()
