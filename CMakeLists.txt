cmake_minimum_required(VERSION 3.18)
include(cmake/Tools.cmake)

file(STRINGS core/bloch.h version_line REGEX "^#define BLOCH_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(bloch VERSION ${version} LANGUAGES C
        DESCRIPTION "The exact solution of the Bloch equation")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS core/bloch.h)

# A project that takes bloch as a subdirectory wants the C library, and asks for anything more.
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" bloch_top_level)
option(BLOCH_OCTAVE "Build the Octave functions" ${bloch_top_level})
option(BLOCH_LUA "Build the Lua module" ${bloch_top_level})
option(BLOCH_SLEEF "Use SLEEF where it is found" ON)
option(BLOCH_YAML "Use libyaml, for pool files, where it is found" ON)
option(BLOCH_TESTS "Build the tests" OFF)
option(BLOCH_WERROR "Treat warnings in the source as errors" OFF)
set(BLOCH_SANITIZE "" CACHE STRING "Sanitizers for every target: address,undefined or thread")

include(GNUInstallDirs)
include(cmake/Recipe.cmake)
include(cmake/Flags.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Yaml.cmake)

function(bloch_add_part folder)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endfunction()

include_directories(core)
add_subdirectory(core)
if(BLOCH_OCTAVE OR BLOCH_LUA)
  bloch_add_part(gateway)
endif()
if(BLOCH_OCTAVE)
  bloch_add_part(octave)
endif()
if(BLOCH_LUA)
  bloch_add_part(lua)
endif()
include(cmake/Install.cmake)
if(bloch_top_level)
  bloch_add_part(examples)
  add_custom_target(octave-package VERBATIM COMMAND ${CMAKE_COMMAND}
                    -DPROJECT_SOURCE_DIR=${PROJECT_SOURCE_DIR}
                    -DPROJECT_BINARY_DIR=${PROJECT_BINARY_DIR}
                    -DPROJECT_VERSION=${PROJECT_VERSION}
                    -DPROJECT_DESCRIPTION=${PROJECT_DESCRIPTION}
                    -P ${PROJECT_SOURCE_DIR}/cmake/OctavePackage.cmake)
endif()
if(BLOCH_TESTS)
  bloch_relax_warnings()
  enable_testing()
  bloch_add_part(tests)
endif()
