if(TARGET bloch_lua_static)
  add_executable(bloch_test_lua_embedding embedding.c)
  target_link_libraries(bloch_test_lua_embedding PRIVATE
                        bloch_lua_static ${LUA_LIBRARIES} ${CMOCKA_LIBRARY})
  add_test(NAME lua_embedding COMMAND bloch_test_lua_embedding)
endif()
