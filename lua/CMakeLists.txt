file(GLOB lua_sources CONFIGURE_DEPENDS *.c)
add_library(bloch_lua_objects OBJECT ${lua_sources})
target_include_directories(bloch_lua_objects SYSTEM PRIVATE ${LUA_INCLUDE_DIR})
target_link_libraries(bloch_lua_objects PRIVATE bloch_gateway)
set(objects $<TARGET_OBJECTS:bloch_lua_objects> $<TARGET_OBJECTS:bloch_gateway>)

# For require "bloch". Lua's own functions come from the program that loads it.
add_library(bloch_lua MODULE ${objects})
target_link_libraries(bloch_lua PRIVATE bloch_static)
set_target_properties(bloch_lua PROPERTIES OUTPUT_NAME bloch PREFIX "")
if(WIN32)
  target_link_libraries(bloch_lua PRIVATE ${LUA_LIBRARY})
  target_sources(bloch_lua PRIVATE module.def)
endif()

# For programs that embed the module. Where there is GNU's objcopy for ELF, its objects are joined
# into one that keeps only the names of bloch_lua.h global, so that no other can clash with the
# program's.
if(APPLE OR WIN32)
  add_library(bloch_lua_static STATIC ${objects})
else()
  add_custom_command(
    OUTPUT embedded.o
    COMMAND ${CMAKE_LINKER} -r -o embedded.o ${objects}
    COMMAND ${CMAKE_OBJCOPY} --wildcard -G luaopen_bloch -G bloch_lua_* embedded.o
    DEPENDS bloch_lua_objects bloch_gateway ${objects}
    COMMAND_EXPAND_LISTS VERBATIM)
  add_library(bloch_lua_static STATIC embedded.o)
endif()
set_target_properties(bloch_lua_static PROPERTIES LINKER_LANGUAGE C)
target_include_directories(bloch_lua_static INTERFACE
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
# As a plain path, CMake would refuse a Lua that was unpacked within the checkout.
target_include_directories(bloch_lua_static SYSTEM INTERFACE "$<1:${LUA_INCLUDE_DIR}>")
target_link_libraries(bloch_lua_static PUBLIC bloch_static)
