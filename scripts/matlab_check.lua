-- lua5.4 scripts/matlab_check.lua FILE...
--
-- Checks that code keeps to the syntax and the functions that Octave and MATLAB share. It reads .m
-- files with the examples in their help, the `octave` blocks of .md files, and the @octave sessions
-- of help/*.txt. A function that only one of them has must be in a branch of
--
--     if exist('OCTAVE_VERSION', 'builtin')        or        if is_octave
--
-- It knows the functions by name alone, from matlab_check/functions.txt, and not their options.
local here = arg[0]:match("^(.*)/") or "."
package.path = here .. "/matlab_check/?.lua"
local lexer, check_syntax, check_names = require "tokens", require "syntax", require "names"

---@alias Line {number:integer, text:string}
---@alias Piece {lines:Line[], is_fragment:boolean?} code that is run as one

---@param path string
---@return Line[]
local function read_lines(path)
    local lines = {}
    for text in io.lines(path) do
        lines[#lines + 1] = { number = #lines + 1, text = text:gsub("\r$", "") }
    end
    return lines
end

-- For each function, the heading that it stands under.
local home_of, heading = {}, nil
for _, line in ipairs(read_lines(here .. "/matlab_check/functions.txt")) do
    heading = line.text:match("^%[(.*)%]$") or heading
    for name in line.text:gsub("^[[#].*", ""):gmatch("%S+") do
        home_of[name] = heading
    end
end

---@param folder string
---@param into table<string, boolean> gains the names of the .m files in it and in its folders
local function add_functions(folder, into)
    local command = ("find '%s' -maxdepth 2 -name '*.m'"):format(folder:gsub("'", [['\'']]))
    local listing <close> = assert(io.popen(command))
    for path in listing:lines() do
        into[path:match("([^/]*)%.m$")] = true
    end
end

---@param lines Line[] of a session at the prompt, or of a comment that shows one
---@return Line[] typed
local function after_prompts(lines)
    local typed = {}
    for _, line in ipairs(lines) do
        local code = line.text:match("^[%s%%]*>> (.*)") or line.text:match("^[%s%%]*%.%. (.*)")
        typed[#typed + 1] = code and { number = line.number, text = code }
    end
    return typed
end

---@param lines Line[] of a page, or of a text in help/
---@return Piece[]
local function snippets(lines)
    local pieces, piece = {}, nil
    for number, line in ipairs(lines) do
        if piece and (line.text:find("^%s*```") or line.text:find("^@%a")) then
            piece = nil
        elseif piece then
            table.insert(piece.lines, line)
        elseif line.text:find("^%s*```octave") or line.text:find("^%s*```matlab")
            or line.text == "@octave" then
            piece = { lines = {}, is_fragment = number > 1
                and lines[number - 1].text:find("<!-- not run -->", 1, true) ~= nil }
            pieces[#pieces + 1] = piece
        end
    end
    for _, each in ipairs(pieces) do
        if each.lines[1] and each.lines[1].text:find("^%s*>> ") then
            each.lines = after_prompts(each.lines)
        end
    end
    return pieces
end

---@param lines Line[]
---@return Token[][] statements whose `opener` and `closer` count from the statement's start
local function statements_of(lines)
    local statements, statement, start = {}, {}, 0
    for at, token in ipairs(lexer.tokenize(lines)) do
        if lexer.ends_statement(token) then
            statement, start = {}, at
        else
            token.opener = token.opener and token.opener - start
            token.closer = token.closer and token.closer - start
            statement[#statement + 1] = token
            statements[#statements + 1] = #statement == 1 and statement or nil
        end
    end
    return statements
end

---@param statement Token[] that starts a function
---@return string name
local function defined_by(statement)
    for at, token in ipairs(statement) do
        if token.text == "=" and not token.within then
            return statement[at + 1].text
        end
    end
    return statement[2].text
end

---@param piece Piece
---@param scope Scope
---@param report fun(line:integer, message:string)
local function check_piece(piece, scope, report)
    local statements, variables = statements_of(piece.lines), scope.variables
    local first_function, is_script = nil, false
    scope.blocks, scope.is_fragment = {}, piece.is_fragment
    for _, statement in ipairs(statements) do
        if statement[1].text == "function" then
            scope.functions[defined_by(statement)] = true
            first_function = first_function or statement[1]
        end
    end
    for _, statement in ipairs(statements) do
        if #scope.blocks == 0 then
            scope.variables = variables -- a function's own have ended with it
        end
        is_script = is_script or #scope.blocks == 0 and statement[1].text ~= "function"
        check_syntax(statement, report)
        check_names(statement, scope, report)
    end
    scope.variables = variables
    -- Octave needs it before its first use, and MATLAB before R2024a after the script's last line.
    if is_script and first_function then
        report(first_function.line, "a script cannot define a function for both: give it a file")
    end
end

local faults = 0

---@param path string
local function check_file(path)
    local lines, text = read_lines(path), ""
    for _, line in ipairs(lines) do
        text = text .. " " .. line.text:gsub("^[%s%%]*", "")
    end
    local scope = { variables = {}, functions = {} }
    function scope.lacks(name, host)
        local home = home_of[name]
        if host == "octave" or home == "both" or home == "MATLAB" and host == "matlab" then
            return nil
        elseif home == "MATLAB" then
            return name .. " is MATLAB's own: put it behind a test for Octave"
        elseif home then
            return not text:find(home, 1, true)
                and ("%s needs MATLAB's %s: avoid it, or say so"):format(name, home) or nil
        end
        return name .. " is no variable, and not among the functions that both have "
            .. "(scripts/matlab_check/functions.txt)"
    end
    local function report(line, message)
        print(("%s:%d: %s"):format(path, line, message))
        faults = faults + 1
    end
    add_functions(here .. "/../octave", scope.functions)
    if path:find("%.m$") then
        add_functions(path:match("^(.*)/") or ".", scope.functions)
        check_piece({ lines = lines }, scope, report)
        scope.variables = {}
        check_piece({ lines = after_prompts(lines) }, scope, report)
    else
        for _, piece in ipairs(snippets(lines)) do
            check_piece(piece, scope, report)
        end
    end
end

if #arg == 0 then
    io.stderr:write("usage: lua5.4 scripts/matlab_check.lua FILE...\n")
    os.exit(2)
end
for _, path in ipairs(arg) do
    check_file(path)
end
os.exit(faults == 0)
