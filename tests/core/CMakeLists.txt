add_library(bloch_test_support STATIC calls.c harness.c inputs.c outcome.c)
target_link_libraries(bloch_test_support PUBLIC bloch_oracle ${CMOCKA_LIBRARY})

foreach(topic accuracy batches identities interface pitfalls sequence_edges sequence_errors
        sequences threads)
  add_executable(core_${topic} test_${topic}.c)
  target_link_libraries(core_${topic} PRIVATE bloch_test_support)
  add_test(NAME core_${topic} COMMAND core_${topic})
endforeach()

if(NOT CMAKE_CROSSCOMPILING)
  enable_language(CXX)
  add_executable(core_cplusplus test_cplusplus.cpp)
  target_compile_options(core_cplusplus PRIVATE -std=c++11 -pedantic-errors)
  target_link_libraries(core_cplusplus PRIVATE bloch_static ${CMOCKA_LIBRARY})
  add_test(NAME core_cplusplus COMMAND core_cplusplus)
endif()
