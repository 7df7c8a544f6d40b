function(add_stress_test name library)
  add_executable(stress_${name} ${name}.c)
  target_link_libraries(stress_${name} PRIVATE ${library} ${CMOCKA_LIBRARY})
  add_test(NAME stress_${name} COMMAND stress_${name} ${ARGN})
  set_tests_properties(stress_${name} PROPERTIES LABELS stress)
endfunction()

add_library(stress_faults OBJECT faults.c)
target_link_libraries(stress_faults PUBLIC bloch_static)
foreach(function malloc calloc realloc aligned_alloc free pthread_create pthread_join)
  target_link_options(stress_faults INTERFACE LINKER:--wrap=${function})
endforeach()

file(GLOB_RECURSE files CONFIGURE_DEPENDS ../files/data/* ${PROJECT_SOURCE_DIR}/examples/*.seq)
add_stress_test(faults_in_calls stress_faults)
add_stress_test(faults_in_readers stress_faults ${files})

if(BLOCH_LUA)
  add_stress_test(lua_threads bloch::lua)
  target_include_directories(stress_lua_threads SYSTEM PRIVATE ${LUA_INCLUDE_DIR})
  target_link_libraries(stress_lua_threads PRIVATE ${LUA_LIBRARIES})
  target_compile_definitions(stress_lua_threads PRIVATE
                             MODULE_PATH="${PROJECT_BINARY_DIR}/lua/?.so")
endif()
