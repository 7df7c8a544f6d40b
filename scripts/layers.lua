-- layers.lua ROOT [BUILD]
-- Checks that the source depends one way, and prints each place where it does not:
--
--   - a host uses the gateway and the core, the gateway uses the core, and the core uses neither;
--   - a room of core/ uses only the rooms before it in ROOMS;
--   - no files use each other in a circle, where NAME.c and NAME.h count as one file;
--   - no two files in core/ share a name, and only bloch.h lies outside the rooms;
--   - only core/platform includes headers of POSIX or Windows.
--
-- A file uses what it includes. Given a BUILD, it also uses the files whose functions it calls,
-- which finds the circles that a shared header hides.
local root, build = assert(arg[1], "usage: layers.lua ROOT [BUILD]"), arg[2]

local ROOMS =
    { "platform", "base", "sequence", "plan", "kernel", "field", "simulate", "imaging", "files" }
local MAY_USE = {
    core = { core = true },
    gateway = { core = true, gateway = true },
    octave = { core = true, gateway = true, octave = true },
    lua = { core = true, gateway = true, lua = true },
}
-- What any file may include: ISO C without its clock, signals and threads; SLEEF; libyaml; and
-- intrinsics.
local PORTABLE_HEADERS = [[ assert.h complex.h ctype.h errno.h fenv.h float.h inttypes.h limits.h
    math.h stdalign.h stdarg.h stdatomic.h stdbool.h stddef.h stdint.h stdio.h stdlib.h string.h
    sleef.h yaml.h arm_neon.h emmintrin.h immintrin.h xmmintrin.h ]]
local HOST_HEADERS = " lauxlib.h lua.h mex.h quit.h signal.h "

local faults = {}

---@param format string
---@param ... any
local function report(format, ...)
    faults[format:format(...)] = true
end

---@param set table<string, any>
---@return string[]
local function sorted_keys(set)
    local keys = {}
    for key in pairs(set) do
        keys[#keys + 1] = key
    end
    table.sort(keys)
    return keys
end

---@param folder string
---@param command string
---@return string[] lines what the command prints when it runs in the folder
local function output_of(folder, command)
    local process = assert(io.popen(("cd '%s' && %s"):format(folder:gsub("'", [['\'']]), command)))
    local lines = {}
    for line in process:lines() do
        lines[#lines + 1] = line
    end
    assert(process:close(), command .. " failed")
    return lines
end

local files = {}
for _, path in ipairs(output_of(root, "find core gateway octave lua -name '*.[ch]'")) do
    files[path] = true
end

local rank_of_room = {}
for rank, room in ipairs(ROOMS) do
    rank_of_room[room] = rank
end

---@param path string
---@return integer? rank its room's place in ROOMS; 0 for bloch.h
local function rank_of(path)
    return path == "core/bloch.h" and 0 or rank_of_room[path:match("^core/([^/]+)/")]
end

-- uses[a][b] says how a uses b, with both named without their suffixes.
local uses = {}

---@param user string
---@param used string
---@param how string
local function add_use(user, used, how)
    if not MAY_USE[user:match("^%a+")][used:match("^%a+")] then
        report("%s %s: data flows from host to gateway to core, never back", user, how)
    elseif (rank_of(user) or math.huge) < (rank_of(used) or 0) then
        report("%s %s, which is in a later room", user, how)
    end
    local from, to = user:sub(1, -3), used:sub(1, -3)
    if from ~= to then
        uses[from] = uses[from] or {}
        uses[from][to] = uses[from][to] or user .. " " .. how
    end
end

---@param path string the file that includes
---@param name string what it includes
---@return string? path
local function find_header(path, name)
    for _, folder in ipairs { path:match("^.*/"), "core/", "gateway/", "octave/", "lua/" } do
        local found, climbs = folder .. name, 1
        while climbs > 0 do
            found, climbs = found:gsub("[^/.]+/%.%./", "", 1)
        end
        if files[found] then
            return found
        end
    end
end

local path_of_name = {}
for _, path in ipairs(sorted_keys(files)) do
    local in_core = path:find("^core/")
    if in_core then
        local name = path:match("[^/]+$")
        if path_of_name[name] then
            report("%s and %s share a name", path_of_name[name], path)
        end
        path_of_name[name] = path
        if not rank_of(path) then
            report("%s is in none of the rooms of core/", path)
        end
    end
    for line in io.lines(root .. "/" .. path) do
        local bracket, name = line:match('^%s*#%s*include%s*([<"])(.-)[>"]')
        local header = name and find_header(path, name)
        if header and bracket == '"' then
            add_use(path, header, "includes " .. header)
        elseif bracket == "<" and not path:find("^core/platform/") then
            local is_host = not in_core and not path:find("^gateway/")
            local allowed = PORTABLE_HEADERS .. (is_host and HOST_HEADERS or "")
            if not allowed:find("%s" .. name:gsub("%p", "%%%0") .. "%s") then
                report("%s includes <%s>: only core/platform asks the system", path, name)
            end
        end
    end
end

-- The gateway calls functions that each host supplies, by design. So calls are followed only
-- within one of the four folders.
for folder in pairs(build and MAY_USE or {}) do
    local definer, calls = {}, {}
    local list = "find " .. folder .. " -name '*.c.o' -exec nm --extern-only -A {} +"
    for _, line in ipairs(output_of(build, list)) do
        local source, kind, symbol = line:match("%.dir/(.*%.c)%.o:%x*%s+(%a) (%S+)$")
        local path = source and folder .. "/" .. source
        if files[path] and kind == "U" then
            calls[#calls + 1] = { path = path, symbol = symbol }
        elseif files[path] then
            definer[symbol] = path
        end
    end
    for _, call in ipairs(calls) do
        local used = definer[call.symbol]
        if used then
            add_use(call.path, used, ("uses %s of %s"):format(call.symbol, used))
        end
    end
end

-- A depth-first search. `trail` holds the uses that led here, and `depth_of` the files on it.
local trail, depth_of, finished = {}, {}, {}

---@param file string
local function find_circles(file)
    depth_of[file] = #trail + 1
    for _, used in ipairs(sorted_keys(uses[file] or {})) do
        trail[#trail + 1] = uses[file][used]
        if depth_of[used] then
            report("a circle of files:\n    %s", table.concat(trail, "\n    ", depth_of[used]))
        elseif not finished[used] then
            find_circles(used)
        end
        trail[#trail] = nil
    end
    depth_of[file], finished[file] = nil, true
end

for _, file in ipairs(sorted_keys(uses)) do
    if not finished[file] then
        find_circles(file)
    end
end

for _, fault in ipairs(sorted_keys(faults)) do
    print(fault)
end
os.exit(next(faults) == nil)
