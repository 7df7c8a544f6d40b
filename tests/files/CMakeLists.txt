add_library(bloch_gradient_echo STATIC gradient_echo.c)
target_include_directories(bloch_gradient_echo PUBLIC .)
target_link_libraries(bloch_gradient_echo PUBLIC m)

add_executable(test_files main.c support.c test_text.c test_pulseq_steps.c test_pulseq_events.c
               test_pulseq_errors.c test_pulseq_random.c test_shape.c test_pulse.c test_image.c
               test_samples.c)
target_compile_definitions(test_files PRIVATE DATA_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_link_libraries(test_files PRIVATE bloch_oracle bloch_gradient_echo ${CMOCKA_LIBRARY})
add_test(NAME files COMMAND test_files)

# localedef warns of the categories that the locale lacks, and writes it all the same.
set(locales ${CMAKE_CURRENT_BINARY_DIR}/locales)
file(MAKE_DIRECTORY ${locales})
execute_process(COMMAND localedef --force -i ${CMAKE_CURRENT_SOURCE_DIR}/comma.locale
                        ${locales}/comma OUTPUT_QUIET ERROR_QUIET)
set_tests_properties(files PROPERTIES ENVIRONMENT LOCPATH=${locales})

if(BLOCH_BENCH)
  add_executable(bloch_bench_files ../bench/files.c ../bench/timing.c)
  target_compile_definitions(bloch_bench_files PRIVATE _GNU_SOURCE)
  target_link_libraries(bloch_bench_files PRIVATE bloch_static bloch_rivals bloch_gradient_echo)
  set_target_properties(bloch_bench_files PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                        ${PROJECT_BINARY_DIR}/tests/bench)
endif()
