# Finds what the chosen parts need, or stops with the name of the Debian package.

find_package(Threads REQUIRED)

find_path(SLEEF_INCLUDE_DIR sleef.h)
find_library(SLEEF_LIBRARY sleef)
bloch_require(SLEEF libsleef-dev FOUND SLEEF_INCLUDE_DIR SLEEF_LIBRARY)

# bloch_ask_octave(<variable> <name>): a setting of Octave's own build, or nothing.
function(bloch_ask_octave variable name)
  set(answer "")
  if(MKOCTFILE)
    execute_process(COMMAND ${MKOCTFILE} -p ${name} OUTPUT_VARIABLE answer
                    OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
  set(${variable} "${answer}" PARENT_SCOPE)
endfunction()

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
  # A module takes Lua's functions from the program that loads it, so the headers are enough.
  find_package(Lua 5.4 EXACT QUIET)
  if(LUA_VERSION_STRING MATCHES "^5\\.4")
    set(lua_headers_found ON)
  endif()
  bloch_require("Lua 5.4" liblua5.4-dev UNLESS BLOCH_LUA FOUND lua_headers_found)
endif()
