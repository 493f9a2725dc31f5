find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)

# What columns and declared systems mean, and how columns are saved, is the program's own code.
file(GLOB sources CONFIGURE_DEPENDS native/*.c ../io/meaning/*.c)

# One binary serves every later Python, through its stable ABI.
python_add_library(rangefold_python MODULE ${sources} ../io/attachments.c ../io/crs.c ../io/failure.c)
target_include_directories(rangefold_python PRIVATE ..)
target_compile_definitions(rangefold_python PRIVATE Py_LIMITED_API=0x030B0000)
target_link_libraries(rangefold_python PRIVATE rangefold::rangefold m)
target_link_options(rangefold_python PRIVATE -Wl,--exclude-libs,ALL)
set(package ${PROJECT_BINARY_DIR}/python/rangefold)
set_target_properties(rangefold_python PROPERTIES OUTPUT_NAME _native SUFFIX .abi3.so
                      LIBRARY_OUTPUT_DIRECTORY ${package})
install(TARGETS rangefold_python LIBRARY DESTINATION rangefold COMPONENT python EXCLUDE_FROM_ALL)

# So that PYTHONPATH=build/python imports it in place.
file(GLOB modules CONFIGURE_DEPENDS rangefold/*.py)
file(MAKE_DIRECTORY ${package})
foreach(module IN LISTS modules)
  get_filename_component(name ${module} NAME)
  file(CREATE_LINK ${module} ${package}/${name} COPY_ON_ERROR SYMBOLIC)
endforeach()
