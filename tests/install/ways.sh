# shellcheck shell=bash disable=SC2154 # root, scratch and octave come from the caller
# The ways to install, as docs/install.md gives them. Each works from a copy of the source and then
# deletes it, so that nothing installed can lean on a checkout.

unset OCTAVE_PATH LUA_PATH LUA_CPATH LUA_PATH_5_4 LUA_CPATH_5_4
export CMAKE_BUILD_PARALLEL_LEVEL=$cores
# The installers build under TMPDIR. With CCACHE_BASEDIR, a cache sees the same paths in every copy.
export TMPDIR=$scratch CCACHE_BASEDIR=$scratch
copy=$scratch/source
version=$(sed -n 's/^#define BLOCH_VERSION "\(.*\)"/\1/p' "$root/core/bloch.h")
export version

# Makes a git repository of the source as it is now, committed or not.
copy_source() {
    rm -rf "$copy"
    mkdir "$copy"
    cp -R "$root"/{CMakeLists.txt,LICENSE,*.rockspec,cmake,core,gateway,lua,octave} "$copy"
    rm -f "$copy"/octave/*.mex* # from a build_mex in the checkout
    GIT_CONFIG_GLOBAL=/dev/null env -C "$copy" sh -c 'git init --quiet --initial-branch=main &&
        git add --all && git -c user.name=test -c user.email=test commit --quiet --message=Copy'
}

# install_library PREFIX
install_library() {
    copy_source
    cmake -S "$copy" -B "$copy/build" -DBLOCH_OCTAVE=OFF
    cmake --build "$copy/build"
    cmake --install "$copy/build" --prefix "$1"
    rm -rf "$copy"
}

# Octave with its packages, and its list of them, in the scratch folder.
private_octave() {
    "${octave[@]}" --eval "pkg('prefix', '$scratch/packages', '$scratch/packages');
        pkg('local_list', '$scratch/package-list'); $1"
}

install_octave_package() {
    copy_source
    env -C "$copy/octave" "${octave[@]}" --eval "build_package('$scratch');"
    rm -rf "$copy"
    mkdir -p "$scratch/packages"
    private_octave "pkg('install', '-local', '-verbose', '$scratch/bloch-$version.tar.gz')"
}

# Code for Octave that checks the help of every call.
every_call_has_help() {
    echo "for name = strsplit('$(basename -s .m "$root"/octave/bloch*.m | xargs)')
        assert(any(strfind(evalc(['help ' name{1}]), '>>')), 'help %s has no example', name{1});
    end"
}

# logging_compiler [FLAG...]: prints the name of a compiler that notes each source and its flags in
# $compiler_log. It then adds these flags: -O0 saves minutes, where the log is proof enough.
compiler_log=$scratch/compiler.log
logging_compiler() {
    cat >"$scratch/logging-cc" <<END
#!/bin/sh
echo " \$*" >>"$compiler_log"
exec ccache gcc "\$@" $*
END
    chmod +x "$scratch/logging-cc"
    echo "$scratch/logging-cc"
}

# mex_was_optimised: the compiler's log shows the kernel, and -O3 as the last word on each source.
mex_was_optimised() {
    grep -q ' core/kernel/table.c' "$compiler_log" &&
        ! grep -E ' (core|gateway|octave)/[^ ]*\.c' "$compiler_log" |
        grep -vP -- ' -O3(?!.* -O)'
}

# hide_programs NAME...: from here on they fail, as on a machine that lacks them.
hide_programs() {
    local name
    mkdir -p "$scratch/hidden"
    for name in "$@"; do
        ln -s /bin/false "$scratch/hidden/$name"
    done
    PATH=$scratch/hidden:$PATH
}

# rocks TREE ARGUMENT...: with no server, so that nothing is looked up.
rocks() {
    luarocks --lua-version=5.4 --tree "$1" --only-server "$scratch" "${@:2}"
}

# make_rock TREE
make_rock() {
    copy_source
    (cd "$copy" && rocks "$1" make)
    rm -rf "$copy"
}

# lua_with_rocks TREE ARGUMENT...
lua_with_rocks() {
    LUA_CPATH="$1/lib/lua/5.4/?.so" lua5.4 "${@:2}"
}

# The names that a shared object offers to others.
exported() {
    nm --dynamic --defined-only --format=just-symbols "$1" | sort
}

# is_optimised LOG: it shows that the kernel was compiled, and nothing without optimisation.
is_optimised() {
    grep -q -- '-O3.* -c .*kernel/' "$1" && ! grep -- ' -c .*/core/' "$1" | grep -v -- -O3
}
