set(RANGEFOLD_FILES_PYTHON ${PROJECT_BINARY_DIR}/venv/bin/python CACHE FILEPATH
    "A Python that has the packages in tests/files/requirements.txt")

# The checkout's converter, so that nothing needs installing after an edit.
set(sources ${PROJECT_SOURCE_DIR}/tools/python)
set(converter ${CMAKE_CURRENT_BINARY_DIR}/converter)
file(GENERATE OUTPUT ${converter}
     CONTENT "#!/bin/sh\nPYTHONPATH='${sources}' exec '${RANGEFOLD_FILES_PYTHON}' -m rangefold_files \"$@\"\n"
     FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

if(RANGEFOLD_MPI)
  set(mpi "RANGEFOLD_MPI=$<TARGET_FILE:rangefold_mpi>")
endif()
set(RANGEFOLD_INTERPRETER ${CMAKE_CURRENT_SOURCE_DIR}/if-present ${RANGEFOLD_FILES_PYTHON})
add_pytest(files "RANGEFOLD_CONVERTER=${converter}" ${mpi}
           "PYTHONPATH=${PROJECT_BINARY_DIR}/python:${sources}:${PROJECT_SOURCE_DIR}/tests/driver")
# It is the longest test, so it starts first.
set_tests_properties(files PROPERTIES COST 3)
