# Preloaded into both interpreters by their tests of threads. It is not the code under test, so it
# has no sanitizer.
add_library(count_threads MODULE count_threads.c)
set_target_properties(count_threads PROPERTIES PREFIX "" C_VISIBILITY_PRESET default
                      COMPILE_OPTIONS "" LINK_OPTIONS "")
target_link_libraries(count_threads PRIVATE ${CMAKE_DL_LIBS})
