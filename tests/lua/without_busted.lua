-- without_busted.lua SPEC...
-- Runs specs on a Lua for which the C modules of busted are not built, such as one for Windows.
-- Penlight and luassert, which are plain Lua, must be on its path.
package.path = "tests/lua/?.lua;tests/lua/?/init.lua;" .. package.path
local on_windows = package.config:sub(1, 1) == "\\"

-- Penlight's own needs a C module.
package.loaded["pl.dir"] = {
    getfiles = function(folder, pattern)
        local command = on_windows and ('dir /b "%s\\%s"'):format(folder:gsub("/", "\\"), pattern)
            or ("cd '%s' && ls %s"):format(folder, pattern)
        local listing <close> = assert(io.popen(command))
        local paths = {}
        for name in listing:lines() do
            paths[#paths + 1] = folder .. "/" .. name
        end
        return paths
    end,
}

local passed, failed = 0, 0
local titles, cleanups = {}, {}

---Runs the body of a `describe` or an `it`, and then what it left to be done at its end.
---@param title string
---@param body function
---@return boolean ok
local function run(title, body)
    titles[#titles + 1], cleanups[#cleanups + 1] = title, {}
    local ok, message = pcall(body)
    for _, cleanup in ipairs(table.remove(cleanups)) do
        cleanup()
    end
    if not ok then
        failed = failed + 1
        print(("not ok - %s: %s"):format(table.concat(titles, " "), message))
    end
    titles[#titles] = nil
    return ok
end

---@param cleanup function
local function at_the_end(cleanup)
    table.insert(cleanups[#cleanups], cleanup)
end

local vocabulary = setmetatable({
    assert = require "luassert",
    describe = run,
    it = function(title, body) passed = (run(title, body) and 1 or 0) + passed end,
    setup = function(body) body() end,
    teardown = at_the_end,
    finally = at_the_end,
}, { __index = _G })

for _, path in ipairs(arg) do
    run(path, assert(loadfile(path, "t", vocabulary)))
end
print(("%d passed, %d failed"):format(passed, failed))
os.exit(failed == 0)
