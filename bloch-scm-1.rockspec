-- This file stands both in the root and in lua/. A link would not survive a checkout on Windows.
rockspec_format = "3.0"
package = "bloch"
version = "scm-1"

-- `luarocks make` builds the checkout and ignores this. To install from a git URL, put it here.
source = { url = "git+file:///path/to/bloch" }

description = {
    summary = "The exact solution of the Bloch equation",
    license = "MIT",
}

dependencies = { "lua >= 5.4, < 5.6" }

build = {
    type = "cmake",
    variables = {
        CMAKE_BUILD_TYPE = "Release",
        BLOCH_OCTAVE = "OFF",
        BLOCH_LUA = "ON",
        LUA_INCLUDE_DIR = "$(LUA_INCDIR)",
    },
    install_pass = false,
    install = {
        lib = { bloch = "build.luarocks/lua/bloch.so" },
    },
    copy_directories = { "lua/types" },
    platforms = {
        windows = {
            variables = { LUA_LIBRARY = "$(LUA_LIBDIR)/$(LUALIB)" },
            install = { lib = { bloch = "build.luarocks/lua/bloch.dll" } },
        },
    },
}
