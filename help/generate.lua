-- lua5.4 help/generate.lua [--check]
--
-- Turns the texts of this folder into Octave's help, Lua's help, the definitions for editors and
-- the reference pages. With --check it writes nothing, and fails if one of them is out of date.
-- help/README.md describes the texts.
local root = (arg[0]:match("^(.*)/") or ".") .. "/../"
local NOTICE = "Generated from help/ by help/generate.lua. Do not edit."
-- Lua's index for each letter of a shape. M stands for the "3x3" of a matrix.
local INDEXES = { N = "[item]", T = "[step]", P = "[spin]", C = "[channel]", K = "[coil]",
    S = "[sample]", B = "[block]", G = "[group]", M = "[row][column]", ["3"] = "[axis]",
    ["1"] = "" }

---@alias Host "octave"|"lua"
---@alias Row {side:string, name:string, optional:string, type:string, shape:string, text:string}
---@alias Call {stem:string, name:string, group:string?, summary:string, forms:string[],
---             prose:string, rows:Row[], caption:string, example:string, see:string}

---@param path string from the top of the project
---@return string text with Unix line ends; empty if there is no such file
local function read(path)
    local file <close> = io.open(root .. path)
    return file and (file:read("a"):gsub("\r", "")) or ""
end

---@generic T
---@param list T[]
---@param separator string
---@param f fun(item:T):string|false|nil
---@return string joined what `f` gives for each item, where it gives anything
local function join(list, separator, f)
    local parts = {}
    for _, item in ipairs(list) do
        parts[#parts + 1] = f(item) or nil
    end
    return table.concat(parts, separator)
end

---@param text string
---@param margin string
---@return string text with the margin before each line
local function indent(text, margin)
    return (text:gsub("[^\n]*", function(line) return ((margin .. line):gsub(" +$", "")) end))
end

---@param line string what stands before the first word; later lines are indented as far
---@param text string
---@return string lines of at most 76 columns, which leaves room for a margin
local function wrap(line, text)
    local done, margin = "", (" "):rep(#line)
    for word in text:gmatch("%S+") do
        if #line + #word > 76 and #line > #margin then
            done, line = done .. line .. "\n", margin
        end
        line = line .. word .. " "
    end
    return done .. line
end

---@param text string written for Octave, with <<Octave's words|Lua's words>> where they differ
---@param host Host
---@return string text in that host's terms
local function translate(text, host)
    text = text:gsub("<<([^|]*)|(.-)>>", host == "lua" and "%2" or "%1")
    return host == "octave" and text or (text:gsub("bloch_repeat", "bloch_rep")
        :gsub("bloch_", "bloch."):gsub("@form %[(.-)%]", "@form %1")
        :gsub("%[([^][]+; [^][]+)%]", function(list) return "{" .. list:gsub(";", ",") .. "}" end))
end

---@param shape string such as "3xN"
---@return string indexes such as "[item][axis]"; any other text comes back as it is
local function lua_indexes(shape)
    if ("x" .. shape):gsub("x[%u%d]", "") ~= "" then
        return shape
    end
    return (shape:gsub("^3x3", "M"):gsub("x", ""):reverse():gsub(".", INDEXES))
end

---@param side "in"|"out"
---@param text string "name | type | shape | meaning"
---@param host Host
---@return Row? row nil if it is the other host's
local function parse_row(side, text, host)
    local name, optional, type, shape, meaning = text:match("^(%S-)(%??) *| (%S+) +| (.-) *| (.*)")
    assert(name, "expected four columns: " .. text)
    return name ~= "" and { side = side, name = name, optional = optional, text = meaning,
        type = type:gsub("%f[%w]%u", "bloch.%0"),
        shape = host == "lua" and lua_indexes(shape) or shape } or nil
end

---@param stem string of a file in this folder
---@param host Host
---@return Call? call nil if the text has no example for the host, which then lacks the call
local function parse(stem, host)
    local source = read("help/" .. stem .. ".txt") .. "\n@"
    local head, caption = source:match("^(.-)\n@example *([^\n]*)")
    assert(head, ("help/%s.txt is missing, or has no @example"):format(stem))
    local call = { stem = stem, forms = {}, rows = {}, caption = translate(caption, host) }
    call.example = source:match("\n@" .. host .. "\n(.-)%s*\n@")
    head = translate(head .. "\n", host):gsub("\n  ([^ ])", " %1") -- joins continued rows
    call.summary, call.prose = head:gsub("\n@(%a+) +([^\n]*)", function(tag, text)
        if tag == "in" or tag == "out" then
            call.rows[#call.rows + 1] = parse_row(tag, text, host)
        elseif tag == "form" then
            call.forms[#call.forms + 1] = text
        else
            assert(tag == "see", stem .. ": unknown tag @" .. tag)
            call.see = text
        end
        return ""
    end):match("^([^\n]*)\n*(.-)%s*$")
    assert(call.forms[1] and call.see and #call.summary < 60, stem .. ": see help/README.md")
    call.name = call.forms[1]:match("([%w_.]+)%(")
    return call.example and call
end

---@param call Call
---@param after_example string doctest takes all before two empty lines for the example's output
---@return string help as the prompt shows it
local function plain(call, after_example)
    local width, side = 0, call.rows[1].side
    for _, row in ipairs(call.rows) do
        width = math.max(width, #row.name + 2)
    end
    local rows = join(call.rows, "\n", function(row)
        local gap = row.side == side and "" or "\n"
        side = row.side
        return gap .. wrap("  " .. row.name .. (" "):rep(width - #row.name),
            (row.shape == "" and "" or row.shape .. ": ") .. row.text:gsub("`", ""))
    end)
    local prose = (call.prose:gsub("`", "") .. "\n\n"):gsub("(.-)\n\n+", function(paragraph)
        return (paragraph:find("^    ") and paragraph or wrap("", paragraph)) .. "\n\n"
    end)
    return indent(("%s\n\n%s\n\n%s%s\n\n%s\n%s%s%s"):format(call.summary,
        indent(table.concat(call.forms, "\n"), "  "), prose:gsub("^%s+", ""), rows,
        wrap("", "Example: " .. call.caption:gsub("`", "")), indent(call.example, "  "),
        after_example, wrap("See also ", call.see .. ".")), "")
end

---@param name string of a call
---@return string link to its section of a reference page
local function link(name)
    return ("[%s](#%s)"):format(name, (name:gsub("%.", "")))
end

---@param call Call
---@param host Host
---@return string section of a reference page
local function markdown(call, host)
    local rows = join(call.rows, "\n", function(row)
        return ("| `%s` | %s | %s |"):format(row.name, row.shape:gsub("^%[.*", "`%0`"),
            row.text:gsub("|", "\\|"))
    end)
    return (("### %s\n\n%s\n\n%s\n\n%s\n\n| Name | Shape | Meaning |\n|---|---|---|\n%s\n\n"
        .. "Example: %s\n\n```%s\n%s\n```\n\nSee also %s."):format(call.name, call.summary,
        indent(table.concat(call.forms, "\n"), "    "), call.prose, rows, call.caption, host,
        call.example, (call.see:gsub("[%w_.]+", link))):gsub("\n\n\n+", "\n\n"))
end

---@param call Call
---@return string annotations a class for each row that has fields, and then the function
local function definition(call)
    local function members(parent, side, format)
        return join(call.rows, "", function(row)
            local owner, name = row.name:match("^(.+)%.([%w_]+)$")
            return owner == parent and row.side == side and (format:gsub("$(%a+)",
                setmetatable({ name = name }, { __index = row })))
        end)
    end
    return join(call.rows, "", function(row)
        local fields = members(row.name, row.side, "---@field $name$optional $type $text\n")
        return fields ~= "" and ("---@class %s\n%s\n"):format(row.type:match("[%w.]+"), fields)
    end) .. indent(("%s\n\n%s\n\nExample: %s\n```lua\n%s\n```"):format(call.summary, call.prose,
        call.caption, call.example):gsub("\n\n\n+", "\n\n"), "--- ") .. "\n"
        .. members(nil, "in", "---@param $name$optional $type $text\n")
        .. members(nil, "out", "---@return $type $name $text\n")
        .. ("function %s(%s) end\n"):format(call.name, members(nil, "in", "$name, "):sub(1, -3))
end

local index, is_current = read("help/index.txt"), true

---@param path string from the top of the project
---@param text string
local function update(path, text)
    if read(path) ~= text and arg[1] == "--check" then
        print(path .. " is out of date: run lua5.4 help/generate.lua")
        is_current = false
    elseif read(path) ~= text then
        assert(assert(io.open(root .. path, "wb")):write(text)):close()
    end
end

---Reads a host's calls, and updates its reference page.
---@param host Host
---@param name_format string of a name in the list
---@return Call[] calls in the order of the index; the first of each group has `group`
---@return string list of them, for the prompt
local function document(host, name_format)
    local calls = {}
    for group, stems in index:gmatch("\n@group ([^:]+):([^\n]*)") do
        local first = #calls + 1
        for stem in stems:gmatch("%S+") do
            calls[#calls + 1] = parse(stem, host)
        end
        calls[first].group = group
    end
    update("docs/reference/" .. host .. ".md", ("<!-- %s -->\n%s\n\n%s\n%s\n%s"):format(NOTICE,
        translate(index:match("@page\n(.-)\n+@"), host), "| Call | Purpose |\n|---|---|",
        join(calls, "\n", function(call) return "| " .. link(call.name) .. " | " .. call.summary
            .. " |" end),
        join(calls, "", function(call) return (call.group and "\n## " .. call.group .. "\n" or "")
            .. "\n" .. markdown(call, host) .. "\n" end)))
    return calls, join(calls, "", function(call)
        return (call.group and "\n\n" .. call.group or "") .. "\n  "
            .. name_format:format((call.name:gsub("^bloch%.", ""))) .. call.summary
    end)
end

-- A function's help is the first comment of its file. The code below it is written by hand, or is
-- this, which runs only where there is no MEX file beside it.
local UNCOMPILED = [[

function varargout = %s(varargin)
  error('bloch:build', '%s is not compiled in %%s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
]]
local in_octave, calls, list = {}, document("octave", "%-19s")
for _, call in ipairs(calls) do
    local path, text = "octave/" .. call.name .. ".m", plain(call, "\n\n\n")
    text = call.name == "bloch" and text .. "\n\nThe library's calls, each with its help:" .. list
        or text
    update(path, ("%s\n\n%% The comment above: %s\n%s"):format(indent(text, "% "), NOTICE,
        read(path):match("\nfunction .*") or UNCOMPILED:format(call.name, call.name)))
    in_octave[call.stem] = true
end

---@param name string
---@param stem string
---@param text string
---@return string row of the table in lua/help.c
local function topic(name, stem, text)
    local lines = text:gsub('["\\]', "\\%0"):gsub("\n", '\\n"\n "')
    return ('{"%s", "%s",\n "%s"},\n'):format(name, stem, lines)
end

local overview = index:match("@lua\n(.-)\n+@")
calls, list = document("lua", "%-13s")
update("lua/help_texts.inc", "/* " .. NOTICE .. " */\n" .. topic("", "", overview .. list)
    .. join(calls, "", function(call)
        return topic(call.name:match("%.(.*)"), call.stem, plain(call, "\n\n"))
    end))
update("lua/types/bloch.lua", ("---@meta bloch\n-- %s\n\n%s\n\n%s\nlocal bloch = {}\n\n%s\n%s\n%s")
    :format(NOTICE, index:match("@types\n(.-)\n+@"), indent(overview, "--- "),
        join(calls, "\n", definition), join(calls, "", function(call)
            return in_octave[call.stem] and ("bloch.bloch_%s = %s\n"):format(call.stem, call.name)
        end), "return bloch\n"))
os.exit(is_current)
