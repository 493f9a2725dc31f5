set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C)

# The collective layer, which knows the library but no files or options.
file(GLOB space_sources CONFIGURE_DEPENDS space/*.c)
add_library(rangefold_space STATIC ${space_sources})
target_include_directories(rangefold_space PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(rangefold_space PUBLIC rangefold::rangefold MPI::MPI_C m)

file(GLOB program_sources CONFIGURE_DEPENDS *.c)
add_executable(rangefold_mpi ${program_sources})
set_target_properties(rangefold_mpi PROPERTIES OUTPUT_NAME rangefold-mpi)
target_link_libraries(rangefold_mpi PRIVATE rangefold_driver rangefold_space OpenMP::OpenMP_C)
install(TARGETS rangefold_mpi RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})
