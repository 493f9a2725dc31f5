set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C)

add_executable(rangefold_mpi exchange.c main.c queries.c shares.c sketches.c units.c)
set_target_properties(rangefold_mpi PROPERTIES OUTPUT_NAME rangefold-mpi)
target_link_libraries(rangefold_mpi PRIVATE rangefold_driver MPI::MPI_C)
install(TARGETS rangefold_mpi RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})
