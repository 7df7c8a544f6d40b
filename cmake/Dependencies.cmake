# Finds what the chosen parts need, or stops with the name of the Debian package.

# What a program that links the static library needs, for CMake and for pkg-config.
set(bloch_libraries m)
set(bloch_link_flags -lm)
if(NOT WIN32)
  find_package(Threads REQUIRED)
  list(PREPEND bloch_libraries Threads::Threads)
  string(PREPEND bloch_link_flags "-pthread ")
endif()

# bloch_added_includes(<variable> <folder>): the folder, unless it is one of the system's own. A
# compiler that does not look there by itself is for another C library, such as musl.
function(bloch_added_includes variable folder)
  string(REGEX REPLACE "^/usr/include(/[^/]+-linux-gnu)?$" "" folder "${folder}")
  set(${variable} "${folder}" PARENT_SCOPE)
endfunction()

# A SLEEF that is found may be for another system, or lack the functions that we call. On Windows
# GCC and clang return vectors differently, which no link would show, so it is never used there.
function(bloch_try_sleef variable)
  set(${variable} OFF PARENT_SCOPE)
  if(NOT BLOCH_SLEEF OR WIN32)
    return()
  endif()
  find_path(SLEEF_INCLUDE_DIR sleef.h)
  find_library(SLEEF_LIBRARY sleef)
  if(NOT SLEEF_INCLUDE_DIR OR NOT SLEEF_LIBRARY)
    return()
  endif()
  bloch_added_includes(includes ${SLEEF_INCLUDE_DIR})
  foreach(set IN LISTS bloch_instruction_sets)
    bloch_kernel_flags(flags ${set})
    try_compile(bloch_sleef_links ${PROJECT_BINARY_DIR}/sleef_trial
                ${PROJECT_SOURCE_DIR}/cmake/sleef_trial.c
                CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${PROJECT_SOURCE_DIR}/core;${includes}"
                COMPILE_DEFINITIONS ${flags} LINK_LIBRARIES ${SLEEF_LIBRARY} m)
    if(NOT bloch_sleef_links)
      return()
    endif()
  endforeach()
  set(${variable} ON PARENT_SCOPE)
endfunction()

bloch_try_sleef(bloch_has_sleef)
if(bloch_has_sleef)
  message(STATUS "exp and sincos: SLEEF's")
  list(PREPEND bloch_libraries ${SLEEF_LIBRARY})
  get_filename_component(sleef_folder ${SLEEF_LIBRARY} DIRECTORY)
  string(PREPEND bloch_link_flags "-L${sleef_folder} -lsleef ")
else()
  message(STATUS "exp and sincos: bloch's own, without SLEEF")
endif()

# bloch_ask_octave(<variable> <name>): a setting of Octave's own build, or nothing.
function(bloch_ask_octave variable name)
  set(answer "")
  if(MKOCTFILE)
    execute_process(COMMAND ${MKOCTFILE} -p ${name} OUTPUT_VARIABLE answer
                    OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
  set(${variable} "${answer}" PARENT_SCOPE)
endfunction()

if(BLOCH_OCTAVE AND WIN32)
  message(FATAL_ERROR " On Windows, octave/build_mex.m builds the Octave functions: configure with -DBLOCH_OCTAVE=OFF")
endif()
if(BLOCH_OCTAVE)
  # Octave's folders carry its version, so an upgrade leaves the cached one behind.
  if(NOT EXISTS "${OCTAVE_INCLUDE_DIR}/mex.h")
    unset(OCTAVE_INCLUDE_DIR CACHE)
  endif()
  find_program(MKOCTFILE mkoctfile)
  bloch_ask_octave(octave_headers OCTINCLUDEDIR)
  find_path(OCTAVE_INCLUDE_DIR mex.h PATHS "${octave_headers}" NO_DEFAULT_PATH)
  bloch_require("Octave's MEX header" octave-dev UNLESS BLOCH_OCTAVE FOUND OCTAVE_INCLUDE_DIR)

  bloch_ask_octave(octave_libraries OCTLIBDIR)
  if(octave_libraries AND EXISTS "${octave_libraries}/liboctmex.so")
    set(OCTAVE_MEX_LIBRARY "${octave_libraries}/liboctmex.so")
    get_filename_component(versioned_name "${OCTAVE_MEX_LIBRARY}" REALPATH)
    string(REGEX REPLACE ".*\\.so\\.([0-9]+)[.0-9]*$" "\\1" octave_mex_soversion "${versioned_name}")
  endif()
endif()

if(BLOCH_LUA)
  # CMake's own search knows only the versions of its day, and may pass over the folder it is given.
  find_path(LUA_INCLUDE_DIR lua.h HINTS ENV LUA_DIR PATH_SUFFIXES
            include/lua5.4 include/lua54 include/lua-5.4 lua5.4 lua54 lua-5.4
            include/lua5.5 include/lua55 include/lua-5.5 lua5.5 lua55 lua-5.5 include/lua lua include)
  set(lua_minor "")
  if(EXISTS "${LUA_INCLUDE_DIR}/lua.h")
    file(STRINGS "${LUA_INCLUDE_DIR}/lua.h" line REGEX "^#define LUA_VERSION_MINOR(_N)?[ \t]+\"?[45]")
    string(REGEX MATCH "[45]" lua_minor "${line}")
  endif()
  if(NOT lua_minor)
    unset(LUA_INCLUDE_DIR CACHE)
  endif()
  bloch_require("Lua 5.4 or 5.5" liblua5.4-dev UNLESS BLOCH_LUA FOUND lua_minor)

  # A module takes Lua's functions from the program that loads it, so the headers are enough. On
  # Windows it has to name Lua's DLL.
  find_library(LUA_LIBRARY NAMES lua5.${lua_minor} lua5${lua_minor} lua-5.${lua_minor} lua
               NAMES_PER_DIR HINTS ${LUA_INCLUDE_DIR}/../lib ${LUA_INCLUDE_DIR}/../../lib)
  if(LUA_LIBRARY)
    set(LUA_LIBRARIES ${LUA_LIBRARY} m ${CMAKE_DL_LIBS})
  elseif(WIN32)
    message(FATAL_ERROR " Lua's DLL was not found: name it with -DLUA_LIBRARY=.../lua5${lua_minor}.dll")
  endif()
endif()
