# shellcheck shell=bash
# What the project's scripts share: where things are, how to build, and how to start each host.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
build=$root/build
cores=$(nproc)

# -H: with a history, Octave 7 prints a stray error as it exits.
octave=(octave-cli --quiet --norc -H)

# Runs a command, and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        printf '%s\n' "$output" >&2
        return 1
    }
}

# The tests' oracle is Arb, which became part of FLINT after Debian 12 and Ubuntu 22.04.
arb_package() {
    if grep -qsE '^(VERSION|UBUNTU)_CODENAME=(bullseye|bookworm|jammy)$' /etc/os-release; then
        echo libflint-arb-dev
    else
        echo libflint-dev
    fi
}

# configure TREE [CMAKE OPTION...]
configure() {
    local tree=$1
    shift
    # CMake refuses a cache that was made before the checkout moved.
    if [[ -f $tree/CMakeCache.txt ]] &&
        ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$tree/CMakeCache.txt"; then
        rm -r "$tree/CMakeCache.txt" "$tree/CMakeFiles"
    fi
    cmake -S "$root" -B "$tree" "$@"
}

# The build that the README describes, whatever options its folder was last given.
configure_for_users() {
    configure "$build" -DBLOCH_OCTAVE=ON -DBLOCH_LUA=ON -DBLOCH_TESTS=OFF -DBLOCH_SANITIZE=
}

# compile TREE [TARGET...]
compile() {
    local tree=$1
    shift
    cmake --build "$tree" --parallel "$cores" --target "${@:-all}"
}

# Lets Octave and Lua find the build in TREE, and no other copy of bloch before it.
use_build() {
    export OCTAVE_PATH=$1/octave
    export LUA_CPATH_5_4="$1/lua/?.so;;" LUA_PATH_5_4="$1/lua/?.lua;;"
}

# mpi_here RANKS PROGRAM...: ranks on this machine alone, talking through shared memory.
mpi_here() {
    local ranks=$1 settings=(--mca btl 'self,sm' --mca smsc ^cma --prtemca plm_ssh_agent false)
    shift
    # Open MPI 5 has another launcher, and renamed the shared-memory transport.
    if [[ $(mpirun --version 2>&1) == *") 4."* ]]; then
        settings=(--mca btl 'self,vader' --mca btl_vader_single_copy_mechanism none
            --mca plm isolated --mca oob_tcp_if_include lo)
    fi
    mpirun --allow-run-as-root --oversubscribe --bind-to none --host localhost --mca pml ob1 \
        "${settings[@]}" -n "$ranks" "$@"
}

export root build octave
