# The script of the target octave-package. It takes PROJECT_SOURCE_DIR, PROJECT_BINARY_DIR,
# PROJECT_VERSION and PROJECT_DESCRIPTION, and writes a source package for `pkg install`.
set(name bloch-${PROJECT_VERSION})
set(staging ${PROJECT_BINARY_DIR}/octave-staging)
set(package ${staging}/${name})
set(source ${PROJECT_SOURCE_DIR})
file(REMOVE_RECURSE ${staging})

string(TIMESTAMP today %Y-%m-%d UTC)
configure_file(${source}/octave/package/DESCRIPTION.in ${package}/DESCRIPTION @ONLY)
configure_file(${source}/LICENSE ${package}/COPYING COPYONLY)

file(GLOB installed ${source}/octave/*.m ${source}/octave/private ${source}/octave/package/*-tst)
file(COPY ${installed} DESTINATION ${package}/inst)

file(COPY ${source}/octave/package/Makefile DESTINATION ${package}/src)
foreach(part CMakeLists.txt LICENSE cmake core gateway octave)
  file(COPY ${source}/${part} DESTINATION ${package}/src/bloch PATTERN package EXCLUDE)
endforeach()

execute_process(COMMAND ${CMAKE_COMMAND} -E tar czf ${PROJECT_BINARY_DIR}/${name}.tar.gz ${name}
                WORKING_DIRECTORY ${staging} RESULT_VARIABLE failed)
if(failed)
  message(FATAL_ERROR "${name}.tar.gz could not be written")
endif()
file(REMOVE_RECURSE ${staging})
message(STATUS "Wrote ${PROJECT_BINARY_DIR}/${name}.tar.gz")
