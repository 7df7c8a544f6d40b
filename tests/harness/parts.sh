# shellcheck shell=bash disable=SC2034,SC2154 # it shares its variables with tests/run
# The parts of tests/run, longest first, since several run at once.

parts=()
declare -A summary needs
# The others use the one build in build/.
self_building=(install asan aarch64 tsan clang fuzz)

# declare_part NAME "GROUPS OF scripts/setup" SUMMARY. The function part_NAME runs it.
declare_part() {
    parts+=("$1")
    needs[$1]=$2
    summary[$1]=$3
}

# c_suite LABEL TREE [CTEST OPTION...]. The programs visit every instruction set themselves.
c_suite() {
    local label=$1 tree=$2
    shift 2
    suite ctest "$label" "${launcher[@]}" env -C "$tree" ctest --verbose --no-tests=error "$@"
}

busted=(lua5.4 "$(command -v busted || echo /usr/bin/busted)" --output TAP)

launcher=()
use_sanitizers() {
    export ASAN_OPTIONS=allocator_may_return_null=1 TSAN_OPTIONS=allocator_may_return_null=1
    export UBSAN_OPTIONS=print_stacktrace=1 BLOCH_TEST_EFFORT=0.05
    # GCC 12's sanitizers crash at random where the kernel randomises addresses over 32 bits.
    if setarch -R true 2>/dev/null; then
        launcher=(setarch -R)
    fi
}

declare_part install "install" "every way to install, away from the checkout"
part_install() {
    local way
    # Most ways compile the same files with the same flags, which need be done only once.
    export CMAKE_C_COMPILER_LAUNCHER=ccache CCACHE_DIR=$build/variants/ccache
    for way in library fetch-content octave-package rock dependencies; do
        suite tap "$way" "tests/install/$way"
    done
}

declare_part asan "" "the core and the Lua module under AddressSanitizer and UBSan"
part_asan() {
    local tree=$build/variants/asan
    prepare "$tree" all -G Ninja -DBLOCH_OCTAVE=OFF -DBLOCH_SANITIZE=address,undefined || return 0
    use_sanitizers
    c_suite C "$tree" --label-exclude stress
    c_suite stress "$tree" --label-regex stress
    use_build "$tree"
    export BLOCH_TEST_BUILD=$tree
    suite tap Lua "${launcher[@]}" env LD_PRELOAD="$(cc -print-file-name=libasan.so)" \
        "${busted[@]}" tests/lua
}

declare_part aarch64 "aarch64" "the C tests on NEON, cross-compiled, under qemu"
part_aarch64() {
    local tree=$build/variants/aarch64
    suite status libraries scripts/arm64-libraries "$build/arm64"
    prepare "$tree" all -G Ninja -DCMAKE_TOOLCHAIN_FILE="$root/cmake/aarch64.cmake" \
        -DBLOCH_OCTAVE=OFF -DBLOCH_LUA=OFF || return 0
    # Emulation is some 30 times slower, and the suites left out are long and not about accuracy.
    BLOCH_TEST_EFFORT=0.03 c_suite C "$tree" --label-exclude stress --exclude-regex 'threads|edges'
}

declare_part tsan "" "threads under ThreadSanitizer"
part_tsan() {
    local tree=$build/variants/tsan
    prepare "$tree" "core_threads stress_lua_threads" -G Ninja \
        -DBLOCH_OCTAVE=OFF -DBLOCH_SANITIZE=thread || return 0
    use_sanitizers
    # All instruction sets share their work out alike, so the best that the processor has will do.
    BLOCH_SIMD=avx512 c_suite C "$tree" --tests-regex thread
}

declare_part clang "clang" "everything built with clang, and the C tests"
part_clang() {
    local tree=$build/variants/clang
    prepare "$tree" all -G Ninja -DCMAKE_C_COMPILER=clang || return 0
    BLOCH_TEST_EFFORT=0.1 c_suite C "$tree" --label-exclude stress
}

declare_part cluster "cluster" "the Open MPI and parcellfun examples"
part_cluster() {
    suite tap examples tests/cluster/run
}

declare_part examples "pictures cluster" "every example"
part_examples() {
    suite tap all tests/examples/run
}

declare_part fuzz "clang" "a short run of the fuzzers on the file readers"
part_fuzz() {
    use_sanitizers
    suite total readers "${launcher[@]}" tests/fuzz/run
}

declare_part stress "" "failing allocations, many Lua states, fork, and soaks of both hosts"
part_stress() {
    c_suite C "$build" --label-regex stress
    suite total Octave "${octave[@]}" --eval \
        "[n, all] = test('tests/stress/octave.tst', 'quiet', stdout);
         printf('%d passed, %d failed\n', n, all - n)"
    suite tap Lua "${busted[@]}" tests/stress
}

declare_part docs "pictures install" "the snippets of the README, the manual and the help texts"
part_docs() {
    suite tap "Octave help" "${octave[@]}" tests/docs/help.m
    suite tap "Lua help" lua5.4 tests/docs/snippets.lua "$root" lua/types/bloch.lua
    suite tap README lua5.4 tests/docs/snippets.lua "$root" README.md
    suite tap manual lua5.4 tests/docs/snippets.lua "$root" docs/*.md
}

declare_part core "" "the C tests on every instruction set of this processor"
part_core() {
    c_suite C "$build" --label-exclude stress
}

declare_part octave "pictures" "the Octave suite"
part_octave() {
    suite total suite "${octave[@]}" tests/octave/run_tests.m
}

declare_part lua "" "the Lua suite"
part_lua() {
    suite tap suite "${busted[@]}" tests/lua
}
