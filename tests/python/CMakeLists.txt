add_pytest(python "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
