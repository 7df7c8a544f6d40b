file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.c)
file(GLOB kernel_sources CONFIGURE_DEPENDS kernel/*/*.c kernel/table.c)
list(REMOVE_ITEM core_sources ${kernel_sources})

# The static and the shared library are made of the same objects.
function(add_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_include_directories(${name} SYSTEM PRIVATE ${SLEEF_INCLUDE_DIR})
  target_compile_definitions(${name} PRIVATE BLOCH_BUILDING_SHARED)
  set(objects ${objects} $<TARGET_OBJECTS:${name}> PARENT_SCOPE)
endfunction()

set(objects "")
add_objects(bloch_objects ${core_sources})
target_compile_definitions(bloch_objects PRIVATE _GNU_SOURCE)

# GCC clears a struct of a few hundred bytes with an x86 string instruction, whose start-up is much
# of a small call's time. clang-tidy, which reads the exported commands, lacks the option.
if(CMAKE_C_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_EXPORT_COMPILE_COMMANDS)
  target_compile_options(bloch_objects PRIVATE -mstringop-strategy=libcall)
endif()

# The kernel is written once and compiled for each instruction set; dispatch.c chooses at run time.
set(instruction_sets baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND instruction_sets avx2 avx512)
endif()
set(avx2_flags -mavx2 -mfma)
set(avx512_flags -mavx512f -mavx512dq -mfma)
if(kernel_sources)
  foreach(set IN LISTS instruction_sets)
    add_objects(bloch_kernel_${set} ${kernel_sources})
    target_compile_definitions(bloch_kernel_${set} PRIVATE BLOCH_KERNEL=${set})
    target_compile_options(bloch_kernel_${set} PRIVATE
                           ${${set}_flags} -ffp-contract=fast -fno-math-errno)
  endforeach()
endif()

# Users see the public header alone.
configure_file(bloch.h ${PROJECT_BINARY_DIR}/include/bloch.h COPYONLY)

add_library(bloch_static STATIC ${objects})
add_library(bloch_shared SHARED ${objects})
foreach(library bloch_static bloch_shared)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME bloch)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
endforeach()

target_link_libraries(bloch_static PUBLIC ${SLEEF_LIBRARY} Threads::Threads m)
target_link_libraries(bloch_shared PRIVATE ${SLEEF_LIBRARY} Threads::Threads m)
set_target_properties(bloch_shared PROPERTIES
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# A plug-in that links the core keeps it to itself, so two versions can share a process.
if(NOT APPLE)
  target_link_options(bloch_static INTERFACE LINKER:--exclude-libs,libbloch.a)
endif()
