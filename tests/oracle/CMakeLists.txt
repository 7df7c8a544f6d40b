# Every file here belongs to the library, but for the two programs below.
file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM sources accuracy.c write_cases.c)
foreach(source IN LISTS sources)
  file(STRINGS ${source} uses_arb REGEX "^#include (<a[rc]b|\"(equation|play|step)\\.h)")
  if(uses_arb AND NOT BLOCH_ORACLE)
    list(REMOVE_ITEM sources ${source})
  endif()
endforeach()
add_library(bloch_oracle STATIC ${sources})
target_include_directories(bloch_oracle PUBLIC .)
target_compile_definitions(bloch_oracle PUBLIC _GNU_SOURCE)
target_link_libraries(bloch_oracle PUBLIC bloch_static $<TARGET_NAME_IF_EXISTS:bloch_test_posix>)
if(NOT BLOCH_ORACLE)
  return()
endif()

# Arb is part of FLINT from FLINT 3, and a library of its own before that.
find_path(ARB_INCLUDE_DIR arb_mat.h PATH_SUFFIXES flint)
find_library(FLINT_LIBRARY flint)
find_library(GMP_LIBRARY gmp)
set(arb_library ${FLINT_LIBRARY})
if(NOT EXISTS ${ARB_INCLUDE_DIR}/flint.h)
  find_library(ARB_LIBRARY NAMES flint-arb arb)
  set(arb_library ${ARB_LIBRARY})
endif()
bloch_require("Arb" "libflint-dev (on Debian 12, libflint-arb-dev)" UNLESS BLOCH_ORACLE
              FOUND arb_library FLINT_LIBRARY GMP_LIBRARY ARB_INCLUDE_DIR)

target_include_directories(bloch_oracle SYSTEM PUBLIC ${ARB_INCLUDE_DIR})
target_link_libraries(bloch_oracle PUBLIC ${arb_library} ${FLINT_LIBRARY} ${GMP_LIBRARY} m)

add_executable(bloch_accuracy accuracy.c)
target_link_libraries(bloch_accuracy PRIVATE bloch_oracle)
set_target_properties(bloch_accuracy PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

if(BLOCH_OCTAVE OR BLOCH_LUA)
  add_executable(bloch_write_cases write_cases.c)
  target_link_libraries(bloch_write_cases PRIVATE bloch_oracle)
  set(folder ${PROJECT_BINARY_DIR}/tests/cases)
  set(cases ${folder}/oracle_fields.txt ${folder}/oracle_sequences.txt)
  add_custom_command(OUTPUT ${cases}
                     COMMAND ${CMAKE_COMMAND} -E make_directory ${folder}
                     COMMAND bloch_write_cases ${cases}
                     DEPENDS bloch_write_cases VERBATIM)
  add_custom_target(bloch_cases ALL DEPENDS ${cases})
endif()
