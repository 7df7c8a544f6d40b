# The programs see only the headers of 1.0.0, and are linked to today's libraries.
set_property(DIRECTORY PROPERTY INCLUDE_DIRECTORIES ${CMAKE_CURRENT_SOURCE_DIR}/include)

function(add_released_test name)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE ${ARGN} m)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS released)
endfunction()

add_released_test(released bloch_shared)
if(TARGET bloch_lua_static AND LUA_LIBRARIES)
  add_released_test(released_embedding bloch_lua_static ${LUA_LIBRARIES})
endif()
