# Compiler settings for every target. They stay within this project's directories.

if(bloch_top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# Unoptimised vector code is many times slower, which a parent's build type should not cause.
if(NOT bloch_top_level)
  add_compile_options(-O3)
endif()
# These come after CFLAGS, and so overrule them.
add_compile_options(${recipe_flags})
if(WIN32)
  add_compile_options(${recipe_windows_flags})
  # The compiler's own run-time libraries go inside, so that no DLL of MinGW has to be carried along.
  add_link_options(-static)
elseif(APPLE)
  # A module takes the interpreter's functions from the program that loads it.
  string(APPEND CMAKE_MODULE_LINKER_FLAGS " -undefined dynamic_lookup")
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

add_compile_options(-Wall -Wextra -Wconversion)
if(WIN32)
  # MinGW's isnan and isinf hold a branch for float, which draws this warning at every use.
  add_compile_options(-Wno-float-conversion)
endif()
if(CMAKE_C_COMPILER_ID MATCHES Clang AND CMAKE_C_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  # This rule is that of C++. In C the constants of an enum are plain ints.
  add_compile_options(-Wno-enum-float-conversion)
endif()
if(BLOCH_WERROR)
  add_compile_options(-Werror)
endif()

# Invariants are checked where the tests are built, but not where speed is measured.
if(BLOCH_TESTS AND NOT BLOCH_BENCH)
  add_compile_definitions(BLOCH_ASSERTIONS)
endif()

# For the directories added after it. The macros of cmocka, GMP and Arb convert freely.
macro(bloch_relax_warnings)
  add_compile_options(-Wno-conversion -Wno-error)
endmacro()

if(BLOCH_SANITIZE)
  # At -O3 the instrumented kernel takes three times as long to compile.
  add_compile_options(-O1 -fsanitize=${BLOCH_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=${BLOCH_SANITIZE})
endif()
