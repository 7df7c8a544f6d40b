# The C library, its CMake package and its pkg-config files. The hosts have their own installers.
include(CMakePackageConfigHelpers)

set(libraries bloch_shared bloch_static)
set(headers core/bloch.h)
set(pkg_config_names bloch)
set_target_properties(bloch_shared PROPERTIES EXPORT_NAME bloch)
set_target_properties(bloch_static PROPERTIES EXPORT_NAME static)

# Within a parent's build the names are the same, and the parent chooses the kind of library.
if(BUILD_SHARED_LIBS)
  add_library(bloch::bloch ALIAS bloch_shared)
else()
  add_library(bloch::bloch ALIAS bloch_static)
endif()
add_library(bloch::static ALIAS bloch_static)

if(TARGET bloch_lua_static)
  list(APPEND libraries bloch_lua_static)
  list(APPEND headers lua/bloch_lua.h)
  list(APPEND pkg_config_names bloch-lua)
  set_target_properties(bloch_lua_static PROPERTIES EXPORT_NAME lua OUTPUT_NAME bloch_lua)
  add_library(bloch::lua ALIAS bloch_lua_static)
endif()

install(FILES ${headers} TYPE INCLUDE)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/bloch)
install(TARGETS ${libraries} EXPORT bloch INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/bloch)
install(EXPORT bloch NAMESPACE bloch:: FILE bloch-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(bloch-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/bloch-config.cmake ${PROJECT_BINARY_DIR}/bloch-config-version.cmake
        DESTINATION ${package_folder})

# Paths are relative to the .pc file, so `cmake --install --prefix` and moving the folder both work.
file(RELATIVE_PATH pc_to_headers
     ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(core_archive -l:libbloch.a)
if(APPLE) # whose linker lacks that form
  set(core_archive "\${libdir}/libbloch.a")
endif()
foreach(name IN LISTS pkg_config_names)
  configure_file(cmake/${name}.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()
