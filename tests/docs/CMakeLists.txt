# The manual uses the converter's formats, so its tests share the Python and the converter of files/.
set(RANGEFOLD_INTERPRETER ${PROJECT_SOURCE_DIR}/tests/files/if-present ${RANGEFOLD_FILES_PYTHON})
set(modules ${PROJECT_BINARY_DIR}/python:${PROJECT_SOURCE_DIR}/tools/python)
add_pytest(docs "RANGEFOLD_CONVERTER=${PROJECT_BINARY_DIR}/tests/files/converter"
           "PYTHONPATH=${modules}:${PROJECT_SOURCE_DIR}/tests/driver")
