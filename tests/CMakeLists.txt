find_path(CMOCKA_INCLUDE_DIR cmocka.h)
find_library(CMOCKA_LIBRARY cmocka)
bloch_require("cmocka" libcmocka-dev FOUND CMOCKA_INCLUDE_DIR CMOCKA_LIBRARY)

# A test that is left outside tests/core would silently never be built.
file(GLOB_RECURSE strays RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS files/*.c)
if(strays)
  message(FATAL_ERROR "tests/files holds only data: move ${strays} to tests/core/files")
endif()

# A compiler for another C library does not look in the system's folders, nor must it.
bloch_added_includes(cmocka_includes ${CMOCKA_INCLUDE_DIR})
include_directories(SYSTEM ${cmocka_includes})

add_subdirectory(windows)
add_subdirectory(oracle)
add_subdirectory(core)
if(NOT WIN32)
  foreach(part released hosts lua matlab fuzz stress bench)
    add_subdirectory(${part})
  endforeach()
endif()
