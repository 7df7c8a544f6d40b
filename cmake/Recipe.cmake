# Reads core/build.txt: its line `name: words` becomes the list recipe_name.
set(recipe ${PROJECT_SOURCE_DIR}/core/build.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${recipe})
file(STRINGS ${recipe} lines REGEX "^[a-z0-9_]+:")
foreach(line IN LISTS lines)
  string(REGEX MATCH "^([a-z0-9_]+):(.*)" line "${line}")
  separate_arguments(recipe_${CMAKE_MATCH_1} UNIX_COMMAND "${CMAKE_MATCH_2}")
endforeach()

# The compiler is asked, since a cross build need not name its processor.
include(CheckCSourceCompiles)
function(bloch_compiler_accepts variable source)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  set(CMAKE_REQUIRED_QUIET ON)
  check_c_source_compiles("${source}" ${variable})
endfunction()

bloch_compiler_accepts(BLOCH_HAS_VECTORS
  "typedef double pair __attribute__((vector_size(16)));
   int version = __GNUC__;
   pair larger(pair x) { return 2.0 * x + (pair)(x < x); }")
if(NOT BLOCH_HAS_VECTORS)
  message(FATAL_ERROR " ${CMAKE_C_COMPILER} cannot build bloch's vector code: use GCC or clang. "
                      "On Windows that is MinGW-w64, as in -G \"MinGW Makefiles\", in a new build folder.")
endif()

foreach(processor x86_64 aarch64)
  bloch_compiler_accepts(BLOCH_FOR_${processor} "int is_defined = __${processor}__;")
  if(BLOCH_FOR_${processor})
    set(bloch_instruction_sets ${recipe_${processor}_sets})
  endif()
endforeach()
if(NOT BLOCH_FOR_x86_64 AND NOT BLOCH_FOR_aarch64)
  message(FATAL_ERROR " bloch needs a 64-bit compiler for either x86-64 or aarch64, one at a time.")
endif()

# bloch_kernel_flags(<variable> <instruction set>)
function(bloch_kernel_flags variable set)
  set(flags -DBLOCH_KERNEL=${set} ${recipe_kernel_flags} ${recipe_${set}_flags})
  if(WIN32)
    list(APPEND flags ${recipe_${set}_windows_flags})
  endif()
  set(${variable} ${flags} PARENT_SCOPE)
endfunction()
