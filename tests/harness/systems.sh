# shellcheck shell=bash disable=SC2154 # it shares its variables with tests/run
# The parts of tests/run that stand for other systems: Windows, musl, and one without SLEEF.

# copy_as_on_windows FOLDER: the source with CRLF, and with each link as a file that names its target.
copy_as_on_windows() {
    local link
    rm -rf "$1"
    mkdir -p "$1"
    cp -R CMakeLists.txt LICENSE cmake core gateway lua tests "$1"
    find "$1" -type l | while read -r link; do
        cp --remove-destination <(readlink "$link") "$link"
    done
    # Git leaves the line endings of the tests' data alone.
    find "$1" -type f ! -path '*/tests/files/data/*' -exec grep -IlZ '' {} + |
        xargs -0 sed -i 's/\r*$/\r/'
}

part_windows() {
    local home=$build/variants/windows
    local libraries=$home/libraries copy="$home/Größe und Maß"
    local tree=$copy/build
    build_step scripts/foreign-libraries windows "$libraries" || return 0
    build_step copy_as_on_windows "$copy" || return 0
    build_step cmake -S "$copy" -B "$tree" -G Ninja -DCMAKE_SYSTEM_NAME=Windows \
        -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc -DCMAKE_CROSSCOMPILING_EMULATOR=wine \
        -DCMAKE_PREFIX_PATH="$libraries" -DBLOCH_LUA=ON -DBLOCH_WERROR=ON -DBLOCH_TESTS=ON \
        -DBLOCH_ORACLE=OFF || return 0
    build_step compile "$tree" || return 0
    suite status "DLLs need only Windows and Lua" tests/windows/libraries "$tree"

    # A Windows of its own, without the parts that wine would offer to download.
    export WINEPREFIX=$home/wine WINEDEBUG=-all WINEPATH=$libraries/bin LC_ALL=C.UTF-8
    export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=' TMPDIR=$home/scratch
    unset DISPLAY WAYLAND_DISPLAY
    rm -rf "$TMPDIR"
    mkdir -p "$WINEPREFIX" "$TMPDIR/tests"
    build_step wineserver --persistent=60 && build_step wine wineboot --init || return 0
    BLOCH_TEST_EFFORT=0.1 c_suite C "$tree"

    # The oracle's cases come from the native build. Lua itself opens only names in the code page.
    cp -R "$tested/tests/cases" "$TMPDIR/tests"
    cp "$tree/lua/bloch.dll" "$libraries/bin"
    suite plain Lua env -u LUA_CPATH_5_4 BLOCH_TEST_BUILD="$(realpath --relative-to=. "$TMPDIR")" \
        LUA_PATH_5_4='/usr/share/lua/5.4/?.lua;/usr/share/lua/5.4/?/init.lua' \
        wine "$libraries/bin/lua.exe" tests/lua/without_busted.lua tests/lua/cases_spec.lua \
        tests/windows/module_spec.lua
    wineserver --kill
    wineserver --wait
    rm -rf "$WINEPREFIX" # it is 700 MB
}

part_musl() {
    local tree=$build/variants/musl
    build_step scripts/foreign-libraries musl "$tree-libraries" || return 0
    # Naming the system makes it a cross build, which leaves out C++ and MPI.
    prepare "$tree" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_C_COMPILER=musl-gcc -DBLOCH_WERROR=ON \
        -DCMAKE_PREFIX_PATH="$tree-libraries" -DBLOCH_OCTAVE=OFF -DBLOCH_LUA=OFF \
        -DBLOCH_ORACLE=OFF || return 0
    BLOCH_TEST_EFFORT=0.1 c_suite C "$tree" "${ordinary[@]}"
    suite ctest released env -C "$tree" ctest --output-on-failure --label-regex released
}

part_nosleef() {
    local tree=$build/variants/nosleef
    local programs=(field_accuracy field_batches field_pitfalls simulate_digits simulate_sequences)
    build_step configure "$tree" -G Ninja -DBLOCH_TESTS=ON -DBLOCH_SLEEF=OFF -DBLOCH_OCTAVE=OFF \
        -DBLOCH_LUA=OFF || return 0
    build_step compile "$tree" "${programs[@]}" || return 0
    BLOCH_TEST_EFFORT=0.25 c_suite C "$tree" --tests-regex "^($(IFS='|' && echo "${programs[*]}"))$"
}
