if(NOT WIN32)
  return()
endif()

add_library(bloch_test_posix STATIC posix.c)
# cmocka's header claims Microsoft's formats, though it is built with those of ISO C.
target_compile_options(bloch_test_posix INTERFACE "-include${CMAKE_CURRENT_SOURCE_DIR}/posix.h"
                       -Wno-format)
target_link_libraries(bloch_test_posix INTERFACE pthread)

add_executable(windows_files test_files.c)
target_link_libraries(windows_files PRIVATE bloch_test_support)
add_test(NAME windows_files COMMAND windows_files)
