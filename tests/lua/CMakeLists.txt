if(TARGET bloch_lua_static)
  add_executable(bloch_test_lua_embedding embedding.c)
  target_link_libraries(bloch_test_lua_embedding PRIVATE
                        bloch_lua_static ${LUA_LIBRARIES} ${CMOCKA_LIBRARY})
  add_test(NAME lua_embedding COMMAND bloch_test_lua_embedding)

  add_executable(lua_large_commands large_commands.c)
  target_compile_definitions(lua_large_commands PRIVATE _GNU_SOURCE)
  target_include_directories(lua_large_commands PRIVATE ${PROJECT_SOURCE_DIR}/lua)
  target_include_directories(lua_large_commands SYSTEM PRIVATE ${LUA_INCLUDE_DIR})
  target_link_libraries(lua_large_commands PRIVATE
                        bloch_lua_objects bloch_gateway ${LUA_LIBRARIES} ${CMOCKA_LIBRARY})
  add_test(NAME lua_large_commands COMMAND lua_large_commands)
endif()
