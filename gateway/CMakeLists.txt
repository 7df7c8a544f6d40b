# Each call, once for both hosts. The host that links these objects supplies host.h's functions.
file(GLOB gateway_sources CONFIGURE_DEPENDS *.c calls/*.c)
add_library(bloch_gateway OBJECT EXCLUDE_FROM_ALL ${gateway_sources})
target_include_directories(bloch_gateway PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
# A host's error may be a C++ exception, which has to pass through these functions.
target_compile_options(bloch_gateway PRIVATE -fexceptions)
target_link_libraries(bloch_gateway PUBLIC bloch_static)
