include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/rangefold)
get_target_property(library_type rangefold TYPE)

install(TARGETS rangefold EXPORT rangefold)
install(FILES ../include/rangefold.h TYPE INCLUDE)
install(EXPORT rangefold NAMESPACE rangefold:: FILE rangefold-targets.cmake
        DESTINATION ${package_directory})

# The user's project has none of the imported targets, so a static library names what it needs by path.
get_target_property(dependencies rangefold INTERFACE_LINK_LIBRARIES)
if(library_type STREQUAL STATIC_LIBRARY)
  list(TRANSFORM dependencies PREPEND "$<BUILD_INTERFACE:")
  list(TRANSFORM dependencies APPEND ">")
  get_target_property(hwloc PkgConfig::HWLOC INTERFACE_LINK_LIBRARIES)
  foreach(library IN LISTS hwloc ITEMS -pthread m)
    list(APPEND dependencies "$<INSTALL_INTERFACE:${library}>")
  endforeach()
  set_target_properties(rangefold PROPERTIES INTERFACE_LINK_LIBRARIES "${dependencies}")

  # These go under Libs, not Libs.private, so that linking works without --static.
  set(pc_libraries "-pthread -lm")
  set(pc_requires hwloc)
endif()

write_basic_package_version_file(rangefold-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES rangefold-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/rangefold-config-version.cmake
        DESTINATION ${package_directory})

file(RELATIVE_PATH pc_to_libraries ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH pc_to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(rangefold.pc.in rangefold.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/rangefold.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
