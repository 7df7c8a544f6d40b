file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.c)
file(GLOB kernel_sources CONFIGURE_DEPENDS ${recipe_kernel_sources})
list(REMOVE_ITEM core_sources ${kernel_sources})

# The static and the shared library are made of the same objects.
function(add_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_compile_definitions(${name} PRIVATE BLOCH_BUILDING_SHARED)
  set(objects ${objects} $<TARGET_OBJECTS:${name}> PARENT_SCOPE)
endfunction()

set(objects "")
add_objects(bloch_objects ${core_sources})

# clang-tidy, which reads the exported commands, lacks these options.
if(CMAKE_C_COMPILER_ID STREQUAL GNU AND BLOCH_FOR_x86_64 AND NOT CMAKE_EXPORT_COMPILE_COMMANDS)
  target_compile_options(bloch_objects PRIVATE ${recipe_gcc_x86_64_flags})
endif()

# The kernel is written once and compiled for each instruction set; dispatch.c chooses at run time.
function(bloch_compile_as_kernel target set)
  bloch_kernel_flags(flags ${set})
  target_compile_options(${target} PRIVATE ${flags})
  if(bloch_has_sleef)
    target_compile_definitions(${target} PRIVATE BLOCH_HAVE_SLEEF)
    bloch_added_includes(includes ${SLEEF_INCLUDE_DIR})
    target_include_directories(${target} SYSTEM PRIVATE ${includes})
  endif()
endfunction()

foreach(set IN LISTS bloch_instruction_sets)
  add_objects(bloch_kernel_${set} ${kernel_sources})
  bloch_compile_as_kernel(bloch_kernel_${set} ${set})
endforeach()

# Users see the public header alone.
configure_file(bloch.h ${PROJECT_BINARY_DIR}/include/bloch.h COPYONLY)

add_library(bloch_static STATIC ${objects})
add_library(bloch_shared SHARED ${objects})
foreach(library bloch_static bloch_shared)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME bloch)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
endforeach()

target_link_libraries(bloch_static PUBLIC ${bloch_libraries})
target_link_libraries(bloch_shared PRIVATE ${bloch_libraries})
set_target_properties(bloch_shared PROPERTIES
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# A plug-in that links the core keeps it to itself, so two versions can share a process.
if(NOT APPLE AND NOT WIN32)
  target_link_options(bloch_static INTERFACE LINKER:--exclude-libs,libbloch.a)
endif()

if(bloch_has_yaml)
  set_source_files_properties(files/pools/yaml_tree.c PROPERTIES COMPILE_DEFINITIONS BLOCH_HAVE_YAML
                              INCLUDE_DIRECTORIES "${yaml_includes}")
endif()
