# Each ROOM/test_TOPIC.c is a program and a test, named ROOM_TOPIC. Every other C file is support.
file(GLOB_RECURSE support RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.c)
file(GLOB_RECURSE programs RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS test_*.c)
list(REMOVE_ITEM support ${programs} kernel/probe.c)

add_library(bloch_test_support STATIC ${support})
target_include_directories(bloch_test_support PUBLIC support files)
target_compile_definitions(bloch_test_support PUBLIC
                           DATA_FOLDER="${PROJECT_SOURCE_DIR}/tests/files/data")
target_link_libraries(bloch_test_support PUBLIC bloch_oracle ${CMOCKA_LIBRARY})

# localedef warns of the categories that the locale lacks, and writes it all the same.
set(locales ${CMAKE_CURRENT_BINARY_DIR}/locales)
file(MAKE_DIRECTORY ${locales})
execute_process(COMMAND localedef --force -i ${CMAKE_CURRENT_SOURCE_DIR}/files/comma.locale
                        ${locales}/comma OUTPUT_QUIET ERROR_QUIET)

foreach(program IN LISTS programs)
  string(REGEX REPLACE "^([^/]+)/(.*/)?test_(.+)\\.c$" "\\1_\\3" name ${program})
  if(name STREQUAL program)
    message(FATAL_ERROR "tests/core/${program} belongs in the folder of the room that it tests")
  endif()
  file(READ ${program} text)
  string(REPLACE "oracle_sizes(" "" text "${text}")
  if(NOT BLOCH_ORACLE AND text MATCHES "oracle_[a-z_]+\\(|outcome_exact\\(")
    message(STATUS "Leaving out the test ${name}: it needs Arb")
    continue()
  endif()
  add_executable(${name} ${program})
  target_link_libraries(${name} PRIVATE bloch_test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT LOCPATH=${locales}
                       FAIL_REGULAR_EXPRESSION " 0 test\\(s\\) run")
endforeach()

foreach(set IN LISTS bloch_instruction_sets)
  add_library(bloch_probe_${set} OBJECT kernel/probe.c)
  bloch_compile_as_kernel(bloch_probe_${set} ${set})
  target_sources(bloch_test_support PRIVATE $<TARGET_OBJECTS:bloch_probe_${set}>)
endforeach()

if(NOT CMAKE_CROSSCOMPILING)
  enable_language(CXX)
  add_executable(base_cplusplus base/test_cplusplus.cpp)
  target_compile_options(base_cplusplus PRIVATE -std=c++11 -pedantic-errors)
  target_link_libraries(base_cplusplus PRIVATE bloch_static ${CMOCKA_LIBRARY})
  add_test(NAME base_cplusplus COMMAND base_cplusplus)
endif()

if(bloch_has_yaml)
  target_compile_definitions(files_pool_files PRIVATE BLOCH_HAVE_YAML)
endif()
