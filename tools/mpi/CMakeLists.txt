set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C)

file(GLOB program_sources CONFIGURE_DEPENDS *.c output/*.c)
add_executable(rangefold_mpi ${program_sources})
set_target_properties(rangefold_mpi PROPERTIES OUTPUT_NAME rangefold-mpi)
target_link_libraries(rangefold_mpi PRIVATE rangefold_driver MPI::MPI_C)
install(TARGETS rangefold_mpi RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})
