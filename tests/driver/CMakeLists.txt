if(RANGEFOLD_MPI)
  set(mpi "RANGEFOLD_MPI=$<TARGET_FILE:rangefold_mpi>")
endif()
add_pytest(driver ${mpi})
