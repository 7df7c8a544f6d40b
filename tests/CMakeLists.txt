find_library(CMOCKA_LIBRARY cmocka)
bloch_require("cmocka" libcmocka-dev FOUND CMOCKA_LIBRARY)

add_subdirectory(oracle)
foreach(part core lua files fuzz stress bench)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()
