# libyaml serves bloch_read_pools alone, so a build goes on without it. One that is found may be
# half installed, or for another system, and counts only if a program links with it.
set(bloch_has_yaml OFF)
if(BLOCH_YAML)
  # A package that was removed leaves its paths in the cache.
  if(NOT EXISTS "${YAML_INCLUDE_DIR}/yaml.h")
    unset(YAML_INCLUDE_DIR CACHE)
  endif()
  if(NOT EXISTS "${YAML_LIBRARY}")
    unset(YAML_LIBRARY CACHE)
  endif()
  find_path(YAML_INCLUDE_DIR yaml.h)
  find_library(YAML_LIBRARY yaml)
  if(YAML_INCLUDE_DIR AND YAML_LIBRARY)
    bloch_added_includes(yaml_includes ${YAML_INCLUDE_DIR})
    try_compile(bloch_yaml_links ${PROJECT_BINARY_DIR}/yaml_trial
                ${PROJECT_SOURCE_DIR}/cmake/yaml_trial.c
                CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${yaml_includes}"
                LINK_LIBRARIES ${YAML_LIBRARY})
    set(bloch_has_yaml ${bloch_yaml_links})
  endif()
endif()

if(bloch_has_yaml)
  message(STATUS "Pool files: read by libyaml")
  list(PREPEND bloch_libraries ${YAML_LIBRARY})
  get_filename_component(yaml_folder ${YAML_LIBRARY} DIRECTORY)
  string(PREPEND bloch_link_flags "-L${yaml_folder} -lyaml ")
else()
  message(STATUS "Pool files: not read; bloch_read_pools needs libyaml (Debian: libyaml-dev)")
endif()
