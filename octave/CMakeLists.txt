# From an archive, each MEX file takes only what its call needs.
file(GLOB host_sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM host_sources ${CMAKE_CURRENT_SOURCE_DIR}/entry.c)
add_library(bloch_mex_host STATIC ${host_sources})
target_include_directories(bloch_mex_host SYSTEM PUBLIC ${OCTAVE_INCLUDE_DIR})
# Octave's errors and interrupts are C++ exceptions, which pass through these functions.
target_compile_options(bloch_mex_host PUBLIC -fexceptions)
target_link_libraries(bloch_mex_host PUBLIC bloch_gateway)

# From Octave 10 the MEX functions are in liboctmex. A MEX file must state which version of that
# library it was built for, which is the number in the library's soname. mkoctfile does the same.
if(OCTAVE_MEX_LIBRARY)
  file(CONFIGURE OUTPUT soversion.c CONTENT [[
__attribute__((visibility("default"))) const int __octave_mex_soversion__ = @octave_mex_soversion@;
]] @ONLY)
  target_sources(bloch_mex_host INTERFACE ${CMAKE_CURRENT_BINARY_DIR}/soversion.c)
  target_link_libraries(bloch_mex_host PUBLIC ${OCTAVE_MEX_LIBRARY})
endif()

add_custom_target(bloch_octave ALL)

# Octave's own functions come from the interpreter that loads the file.
function(bloch_add_mex name command)
  add_library(bloch_mex_${command} MODULE entry.c)
  target_compile_definitions(bloch_mex_${command} PRIVATE BLOCH_COMMAND=gw_${command})
  target_link_libraries(bloch_mex_${command} PRIVATE bloch_mex_host)
  set_target_properties(bloch_mex_${command} PROPERTIES OUTPUT_NAME ${name} PREFIX "" SUFFIX .mex)
  add_dependencies(bloch_octave bloch_mex_${command})
endfunction()

set(table ${PROJECT_SOURCE_DIR}/gateway/calls.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table})
file(READ ${table} rows)
string(REGEX MATCHALL "ROW\\([a-z0-9_]+\\)" rows "${rows}")
foreach(row IN LISTS rows)
  string(REGEX REPLACE "ROW\\((.*)\\)" "\\1" command ${row})
  bloch_add_mex(bloch_${command} ${command})
endforeach()
bloch_add_mex(bloch stanford)

# A .m file beside a MEX file of the same name is its help. The others are functions.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} bloch*.m private/*.m)
foreach(script IN LISTS scripts)
  configure_file(${script} ${script} COPYONLY)
endforeach()
