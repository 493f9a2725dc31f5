add_executable(rangefold-faulty faulty.c ${PROJECT_SOURCE_DIR}/tools/driver/main.c)
target_link_libraries(rangefold-faulty PRIVATE rangefold_driver)
target_link_options(rangefold-faulty PRIVATE
                    -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=posix_memalign)

add_suite(crs test_crs.c)
target_link_libraries(test_crs PRIVATE rangefold_driver)

foreach(name shares parts)
  add_suite(${name} test_${name}.c forked_peers.c)
  target_link_libraries(test_${name} PRIVATE rangefold_driver OpenMP::OpenMP_C)
endforeach()

if(RANGEFOLD_MPI)
  file(GLOB mpi_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tools/mpi/*.c)
  add_executable(rangefold-mpi-faulty faulty.c ${mpi_sources})
  target_link_libraries(rangefold-mpi-faulty PRIVATE rangefold_driver rangefold_space
                                                     OpenMP::OpenMP_C)
  target_link_options(rangefold-mpi-faulty PRIVATE
                      -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=posix_memalign)
  set(mpi "RANGEFOLD_MPI=$<TARGET_FILE:rangefold_mpi>")
endif()
add_pytest(driver "RANGEFOLD_FAULTY=$<TARGET_FILE:rangefold-faulty>" ${mpi})
