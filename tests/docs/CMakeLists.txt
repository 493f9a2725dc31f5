# The manual uses the converter's formats, so its tests share the Python and the converter of files/.
set(RANGEFOLD_INTERPRETER ${PROJECT_SOURCE_DIR}/tests/files/if-present ${RANGEFOLD_FILES_PYTHON})
set(modules ${PROJECT_BINARY_DIR}/python:${PROJECT_SOURCE_DIR}/tools/python)
add_pytest(docs "RANGEFOLD_CONVERTER=${PROJECT_BINARY_DIR}/tests/files/converter"
           "PYTHONPATH=${modules}:${PROJECT_SOURCE_DIR}/tests/driver")

# test_examples.py runs these programs, which it finds from the rangefold program's place.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/examples/c/*.c)
foreach(source IN LISTS examples)
  get_filename_component(name ${source} NAME_WE)
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE rangefold m)
endforeach()
