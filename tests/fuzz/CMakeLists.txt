# tests/fuzz/run builds the fuzzers itself, with clang. This keeps their sources before the linters.
add_library(bloch_fuzz_sources OBJECT EXCLUDE_FROM_ALL harness.c pools.c pulseq.c shape.c)
target_compile_definitions(bloch_fuzz_sources PRIVATE _GNU_SOURCE)
target_link_libraries(bloch_fuzz_sources PRIVATE bloch_static)
