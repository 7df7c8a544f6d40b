rockspec_format = "3.0"
package = "bloch"
version = "scm-1"

-- `luarocks make` builds the checkout and ignores this. To install from a git URL, put it here.
source = { url = "git+file:///path/to/bloch" }

description = {
    summary = "The exact solution of the Bloch equation",
    license = "MIT",
}

supported_platforms = { "linux" }
dependencies = { "lua >= 5.4, < 5.5" }

build = {
    type = "cmake",
    variables = {
        CMAKE_BUILD_TYPE = "Release",
        BLOCH_OCTAVE = "OFF",
        LUA_INCLUDE_DIR = "$(LUA_INCDIR)",
    },
    install_pass = false,
    install = {
        lib = { bloch = "build.luarocks/lua/bloch.so" },
    },
    copy_directories = { "lua/types" },
}
