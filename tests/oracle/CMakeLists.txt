find_library(ARB_LIBRARY NAMES flint-arb arb)
find_library(FLINT_LIBRARY flint)
find_library(GMP_LIBRARY gmp)
find_path(ARB_INCLUDE_DIR arb_mat.h)
bloch_require("Arb" libflint-arb-dev FOUND ARB_LIBRARY FLINT_LIBRARY GMP_LIBRARY ARB_INCLUDE_DIR)

add_library(bloch_oracle STATIC equation.c families.c oracle_field.c oracle_sequence.c play.c
            random.c reference.c scenario.c score.c simd.c sinc.c step.c tolerances.c)
target_include_directories(bloch_oracle PUBLIC .)
target_include_directories(bloch_oracle SYSTEM PRIVATE ${ARB_INCLUDE_DIR})
target_compile_definitions(bloch_oracle PUBLIC _GNU_SOURCE)
target_link_libraries(bloch_oracle PUBLIC bloch_static ${ARB_LIBRARY} ${FLINT_LIBRARY}
                      ${GMP_LIBRARY} m)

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
