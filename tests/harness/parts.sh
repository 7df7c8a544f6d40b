# shellcheck shell=bash disable=SC2034,SC2154 # it shares its variables with tests/run
# The parts of tests/run, longest first, since several run at once.

parts=()
declare -A kind summary needs
# The others use the build with the tests, $tested.
self_building=(roots install package asan aarch64 tsan clang fuzz examples)

# declare_part NAME KIND "GROUPS OF scripts/setup" SUMMARY. The function part_NAME runs it.
# A quick part is in every run, a slow one in `tests/run all`, and an extra one only by its name.
declare_part() {
    parts+=("$1")
    kind[$1]=$2
    needs[$1]=$3
    summary[$1]=$4
}

# c_suite LABEL TREE [CTEST OPTION...]. The programs visit every instruction set themselves.
c_suite() {
    local label=$1 tree=$2
    shift 2
    suite cmocka "$label" "${launcher[@]}" env -C "$tree" ctest --verbose --no-tests=error "$@"
}
ordinary=(--label-exclude 'stress|released')

busted=(lua5.4 "$(command -v busted || echo /usr/bin/busted)" --output plainTerminal)

# glibc then fills fresh memory with this byte's complement, so that reading it unwritten shows.
perturbed=(env MALLOC_PERTURB_=190)

launcher=()
use_sanitizers() {
    export ASAN_OPTIONS=allocator_may_return_null=1 TSAN_OPTIONS=allocator_may_return_null=1
    export UBSAN_OPTIONS=print_stacktrace=1 BLOCH_TEST_EFFORT=0.05
    # GCC 12's sanitizers crash at random where the kernel randomises addresses over 32 bits.
    if setarch -R true 2>/dev/null; then
        launcher=(setarch -R)
    fi
}

declare_part roots extra "roots" "examples/run on a minimal Debian 12 and 13"
part_roots() {
    local release
    for release in 12 13; do
        if chroot / true 2>/dev/null; then
            suite status "Debian $release" scripts/minimal-root "$release" examples/run
        else
            skip_suite "Debian $release" "this user may not use chroot"
        fi
    done
}

declare_part install slow "install" "every way to install, away from the checkout"
part_install() {
    local way
    # Most ways compile the same files with the same flags, which need be done only once.
    export CMAKE_C_COMPILER_LAUNCHER=ccache CCACHE_DIR=$build/variants/ccache
    for way in library fetch-content rock dependencies; do
        suite plain "$way" "tests/install/$way"
    done
}

declare_part build_mex slow "install" "build_mex in Octave, with its failures"
part_build_mex() {
    CCACHE_DIR=$build/variants/ccache suite plain Octave tests/install/build-mex
}

declare_part package slow "install" "the Octave package, without CMake, make, SLEEF or libyaml"
part_package() {
    CCACHE_DIR=$build/variants/ccache suite plain Octave tests/install/octave-package
}

declare_part matlab slow "install" "MATLAB's half of build_mex and of the MEX layer, on a stand-in"
part_matlab() {
    CCACHE_DIR=$build/variants/ccache suite plain stand-in tests/matlab/run
}

declare_part asan slow "" "the core and the Lua module under AddressSanitizer and UBSan"
part_asan() {
    local tree=$build/variants/asan
    prepare "$tree" -DBLOCH_OCTAVE=OFF -DBLOCH_SANITIZE=address,undefined || return 0
    use_sanitizers
    c_suite C "$tree" "${ordinary[@]}"
    c_suite stress "$tree" --label-regex stress
    suite ctest released "${launcher[@]}" env -C "$tree" ctest --output-on-failure -L released
    use_build "$tree"
    export BLOCH_TEST_BUILD=$tree
    suite busted Lua "${launcher[@]}" env LD_PRELOAD="$(cc -print-file-name=libasan.so)" \
        "${busted[@]}" tests/lua
}

declare_part aarch64 slow "aarch64" "the C tests on NEON, cross-compiled, under qemu"
part_aarch64() {
    local tree=$build/variants/aarch64
    build_step scripts/arm64-libraries "$build/arm64" || return 0
    prepare "$tree" -DCMAKE_TOOLCHAIN_FILE="$root/cmake/aarch64.cmake" \
        -DBLOCH_OCTAVE=OFF -DBLOCH_LUA=OFF || return 0
    # Emulation is some 30 times slower, and the suites left out are long and not about accuracy.
    BLOCH_TEST_EFFORT=0.03 c_suite C "$tree" "${ordinary[@]}" --exclude-regex 'threads|edges'
}

# shellcheck source=tests/harness/systems.sh
source "$(dirname "${BASH_SOURCE[0]}")/systems.sh"
declare_part windows slow "windows" "the core and the Lua module by MinGW, from CRLF, under wine"
declare_part musl slow "musl" "the core and the Lua module, with musl as the C library"

declare_part tsan slow "" "threads under ThreadSanitizer"
part_tsan() {
    local tree=$build/variants/tsan programs
    build_step configure "$tree" -G Ninja -DBLOCH_TESTS=ON -DBLOCH_OCTAVE=OFF \
        -DBLOCH_SANITIZE=thread || return 0
    mapfile -t programs < <(env -C "$tree" ctest --show-only -R thread | grep -oP '#\d+: \K.*')
    build_step compile "$tree" bloch_lua "${programs[@]}" || return 0
    use_sanitizers
    # All instruction sets share their work out alike, so the best that the processor has will do.
    BLOCH_SIMD=avx512 c_suite C "$tree" --tests-regex thread
}

declare_part clang slow "clang" "everything built with clang and without SLEEF, and the C tests"
part_clang() {
    local tree=$build/variants/clang
    prepare "$tree" -DCMAKE_C_COMPILER=clang -DBLOCH_SLEEF=OFF || return 0
    BLOCH_TEST_EFFORT=0.1 c_suite C "$tree" "${ordinary[@]}"
}

declare_part cluster slow "cluster" "the Open MPI and parcellfun examples, with their failures"
part_cluster() {
    suite plain examples tests/cluster/run
}

declare_part examples quick "pictures cluster" "every example, on the build that a user gets"
part_examples() {
    suite plain all tests/examples/run
}

declare_part fuzz slow "clang" "a short run of the fuzzers on the file readers"
part_fuzz() {
    use_sanitizers
    suite plain readers "${launcher[@]}" tests/fuzz/run
}

declare_part stress slow "" "failing allocations, many Lua states, fork, and soaks of both hosts"
part_stress() {
    c_suite C "$tested" --label-regex stress
    suite plain Octave "${octave[@]}" --eval \
        "[n, all] = test('tests/stress/octave.tst', 'quiet', stdout);
         printf('%d passed, %d failed\n', n, all - n)"
    suite busted Lua "${busted[@]}" tests/stress
}

declare_part core quick "" "the C tests on every instruction set of this processor"
part_core() {
    launcher=("${perturbed[@]}")
    c_suite C "$tested" "${ordinary[@]}" --parallel "$cores"
}

declare_part docs quick "pictures" "the snippets of the README, the manual and the help texts"
part_docs() {
    suite plain "Octave help" "${octave[@]}" tests/docs/help.m
    suite plain "Lua help" lua5.4 tests/docs/snippets.lua "$root" lua/types/bloch.lua
    suite plain README lua5.4 tests/docs/snippets.lua "$root" README.md
    suite plain manual "${perturbed[@]}" lua5.4 tests/docs/snippets.lua "$root" docs/*.md
}

declare_part octave quick "pictures" "the Octave suite"
part_octave() {
    suite plain suite "${octave[@]}" tests/octave/run_tests.m
}

declare_part lua quick "" "the Lua suite"
part_lua() {
    suite busted suite "${perturbed[@]}" "${busted[@]}" tests/lua
}

declare_part released quick "pictures" "programs written against 1.0.0, in C, Octave and Lua"
part_released() {
    suite ctest C env -C "$tested" ctest --output-on-failure --label-regex released
    suite plain Octave "${octave[@]}" tests/released/released.m
    suite plain Lua lua5.4 tests/released/released.lua
}

declare_part scripts quick "" "the counting of tests, and the checks of includes and of MATLAB's syntax"
part_scripts() {
    suite plain counting tests/scripts/counting
    suite plain layers tests/scripts/layers
    suite plain "MATLAB's syntax" tests/scripts/matlab-check
}
