# shellcheck shell=bash disable=SC2154 # it shares its variables with tests/run
# The parts of tests/run that stand for other systems: Windows and musl.

# copy_as_on_windows FOLDER: the source with CRLF, and with each link as a file that names its target.
# The files keep their times, so that a second run compiles only what has changed.
copy_as_on_windows() {
    local file sources=(CMakeLists.txt LICENSE cmake core examples gateway lua tests)
    rm -rf "$1"
    mkdir -p "$1"
    cp -Rp "${sources[@]}" "$1"
    find "${sources[@]}" -type l | while read -r file; do
        rm "$1/$file"
        readlink "$file" >"$1/$file"
    done
    # Git leaves the line endings of the tests' data alone.
    find "${sources[@]}" -type f ! -path 'tests/files/data/*' -exec grep -Il '' {} + |
        while read -r file; do
            sed 's/\r*$/\r/' "$file" >"$1/$file"
            touch --reference="$file" "$1/$file"
        done
}

# foreign_lua_suite BUILD COMMAND...: the shared cases, on a Lua that was built for another system.
# The oracle's cases are in BUILD/tests. Further specs may end the command.
foreign_lua_suite() {
    local cases=$1 lua=("${@:2}") modules=/usr/share/lua/5.4
    suite plain Lua env BLOCH_TEST_BUILD="$(realpath --relative-to=. "$cases")" \
        LUA_PATH_5_4="$modules/?.lua;$modules/?/init.lua" "${lua[@]}" \
        tests/lua/cases_spec.lua tests/lua/pools_spec.lua tests/lua/pool_files_spec.lua
}

part_windows() {
    local home=$build/variants/windows
    local libraries=$home/libraries copy="$home/Größe und Maß" tree="$home/für Windows"
    build_step scripts/foreign-libraries windows "$libraries" || return 0
    build_step copy_as_on_windows "$copy" || return 0
    root=$copy prepare "$tree" -DCMAKE_SYSTEM_NAME=Windows \
        -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc -DCMAKE_CROSSCOMPILING_EMULATOR=wine \
        -DCMAKE_PREFIX_PATH="$libraries" -DBLOCH_LUA=ON -DBLOCH_WERROR=ON -DBLOCH_ORACLE=OFF ||
        return 0
    suite status "DLLs need only Windows and Lua" tests/windows/libraries "$tree"

    # A Windows of its own, without the parts that wine would offer to download.
    export WINEPREFIX=$home/wine WINEDEBUG=-all WINEPATH=$libraries/bin LC_ALL=C.UTF-8
    export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
    unset DISPLAY WAYLAND_DISPLAY LUA_CPATH_5_4
    rm -rf "$home/scratch"
    mkdir -p "$WINEPREFIX" "$home/scratch/tests"
    if build_step wineserver --persistent=120 && build_step wine wineboot --init; then
        BLOCH_TEST_EFFORT=0.1 c_suite C "$tree"
        # Lua itself opens only names in the code page.
        cp -R "$tested/tests/cases" "$home/scratch/tests"
        cp "$tree/lua/bloch.dll" "$libraries/bin"
        foreign_lua_suite "$home/scratch" wine "$libraries/bin/lua.exe" \
            tests/lua/without_busted.lua tests/windows/module_spec.lua
    fi
    wineserver --kill
    wineserver --wait
    rm -rf "$WINEPREFIX" # it is 700 MB
}

part_musl() {
    local tree=$build/variants/musl libraries=$build/variants/musl-libraries
    build_step scripts/foreign-libraries musl "$libraries" || return 0
    # Naming the system makes it a cross build, which leaves out C++ and MPI.
    prepare "$tree" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_C_COMPILER=musl-gcc -DBLOCH_WERROR=ON \
        -DCMAKE_PREFIX_PATH="$libraries" -DBLOCH_OCTAVE=OFF -DBLOCH_ORACLE=OFF || return 0
    BLOCH_TEST_EFFORT=0.1 c_suite C "$tree" --label-exclude released
    suite ctest released env -C "$tree" ctest --output-on-failure --label-regex released
    use_build "$tree"
    foreign_lua_suite "$tested" "$libraries/bin/lua" tests/lua/without_busted.lua
}
