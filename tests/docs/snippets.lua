-- snippets.lua ROOT PAGE...
-- Runs the Octave, Lua and C snippets of Markdown pages, and the examples of bloch.help, and
-- reports as TAP. docs/contributing.md says how a page states what a snippet prints.
local root = arg[1]
local SEPARATOR = "<<next step>>"

local function quote(text)
    return "'" .. text:gsub("'", [['\'']]) .. "'"
end

local function shell(command)
    local process = assert(io.popen("{ " .. command .. "; } 2>&1"))
    local output = process:read("a")
    return output, process:close()
end

local scratch = shell("mktemp -d"):gsub("\n$", "")
local build = os.getenv "BLOCH_TEST_BUILD" or root .. "/build"
shell(("ln -s %s %s/build"):format(quote(build), quote(scratch)))
for _, folder in ipairs { "examples", "lua", "tests" } do
    shell(("ln -s %s %s"):format(quote(root .. "/" .. folder), quote(scratch)))
end

local function write(name, text)
    local file <close> = assert(io.open(scratch .. "/" .. name, "w"))
    file:write(text)
end

local function run_in_scratch(command)
    return shell("cd " .. quote(scratch) .. " && " .. command)
end

-- ---- Reading pages into steps: {line, code, expected, prompted} ---------------------------------

local prompts = {
    octave = { first = "^%s*>> (.*)", more = "^%s*%.%. (.*)" },
    lua = { first = "^%s*> (.*)", more = "^%s*>> (.*)" },
}

local function add_prompted_steps(steps, lines, first_line, prompt)
    local step
    for offset, line in ipairs(lines) do
        local code, more = line:match(prompt.first), line:match(prompt.more)
        if code then
            step = { line = first_line + offset, code = code, expected = "", prompted = true }
            steps[#steps + 1] = step
        elseif step and more then
            step.code = step.code .. "\n" .. more
        elseif step then
            step.expected = step.expected .. line .. "\n"
        end
    end
end

local function add_block(steps_of, block, previous)
    local steps, prompt = steps_of[block.language], prompts[block.language]
    local text = table.concat(block.lines, "\n")
    if block.language == "text" and previous then
        previous.expected = text
    elseif not steps or block.skipped or (block.language == "c" and not text:find("main%(")) then
        return nil
    elseif prompt and (block.lines[1] or ""):match(prompt.first) then
        add_prompted_steps(steps, block.lines, block.line, prompt)
    else
        steps[#steps + 1] = { line = block.line, code = text }
        return steps[#steps]
    end
end

local function read_page(path)
    local steps_of = { octave = {}, lua = {}, c = {}, cpp = {} }
    local number, block, previous, skipped, also_cpp = 0, nil, nil, false, false
    local margin = path:find("%.lua$") and "^%-%-%- ?" or "^" -- help is Markdown within comments
    for text in io.lines(path) do
        local line = text:gsub(margin, "")
        number = number + 1
        local fence = line:match("^%s*```(%w*)")
        if block and fence then
            previous, block = add_block(steps_of, block, previous), nil
            if also_cpp and previous then
                table.insert(steps_of.cpp, previous)
            end
            also_cpp = false
        elseif block then
            block.lines[#block.lines + 1] = line
        elseif fence then
            block = { language = fence, line = number, lines = {}, skipped = skipped }
            skipped = false
        elseif line:find("%S") then
            previous, skipped = nil, line:find("<!-- not run -->", 1, true) ~= nil
            also_cpp = line:find("<!-- also C++ -->", 1, true) ~= nil
        end
    end
    return steps_of
end

-- ---- Running steps: each runner returns what they printed, with a separator after each ----------

local run = {}

function run.octave(steps)
    local script = { "set(0, 'defaultfigurevisible', 'off'); warning('off', 'all');" }
    for index, step in ipairs(steps) do
        write("step" .. index, step.code)
        script[#script + 1] = ("try, eval(fileread('%s/step%d')); catch, "):format(scratch, index)
            .. "disp(['error: ' lasterr()]); end, disp('" .. SEPARATOR .. "');"
    end
    write("snippets.m", table.concat(script, "\n"))
    return run_in_scratch("octave-cli --quiet --norc -H snippets.m")
end

-- As at Lua's prompt, an expression prints its values. A block's top-level locals become globals,
-- so that later blocks can use them.
function run.lua(steps)
    local script = {}
    for _, step in ipairs(steps) do
        local code = "\n" .. step.code
        if not step.prompted then
            code = code:gsub("\nlocal (function )", "\n%1"):gsub("\nlocal ([%w_, ]+=)", "\n%1")
        end
        script[#script + 1] = ("step(%q, %s)"):format(code, step.prompted)
    end
    write("snippets.lua", ([[
        bloch = require "bloch"
        local function step(code, prompted)
            local results = table.pack(pcall(function()
                return (prompted and load("return " .. code) or assert(load(code, "=stdin")))()
            end))
            if not results[1] then io.write("error: ") end
            if results.n > 1 then print(table.unpack(results, 2, results.n)) end
            print(%q)
        end
    ]]):format(SEPARATOR) .. table.concat(script, "\n"))
    return run_in_scratch("lua5.4 snippets.lua")
end

local function run_compiled(compiler, steps)
    local output = {}
    for index, step in ipairs(steps) do
        write("snippet.c", step.code .. "\n")
        local printed, ok = run_in_scratch(
            compiler .. " -Wall -Werror -Ibuild/include -Ilua snippet.c -Lbuild/lua -Lbuild/core "
                .. "-lbloch_lua -l:libbloch.a $(pkg-config --cflags --libs lua5.4) "
                .. "-lyaml -lsleef -lm "
                .. "&& ./a.out"
        )
        output[index] = (ok and "" or "error: ") .. printed .. SEPARATOR
    end
    return table.concat(output)
end

function run.c(steps)
    return run_compiled("cc", steps)
end

function run.cpp(steps)
    return run_compiled("c++ -std=c++11 -pedantic-errors -x c++", steps)
end

-- ---- Comparing ----------------------------------------------------------------------------------

-- White space is free, and "..." stands for anything.
local function matches(printed, expected)
    local pattern = expected:gsub("%s+", ""):gsub("%p", "%%%0"):gsub("%%%.%%%.%%%.", ".*")
    return printed:gsub("%s+", ""):find("^" .. pattern .. "$") ~= nil
end

local function is_right(step, printed)
    if not printed then
        return false
    end
    local message = ("\n" .. printed):match("\nerror: (.*)")
    if message then -- only a step that states an error may raise one
        local stated = step.expected and step.expected:gsub("^%s*error: ", "") or ""
        return stated:find("%w") ~= nil and matches(message, stated)
    end
    return not step.expected or matches(printed, step.expected)
end

local tests, failures = 0, 0
local function check(name, language, steps)
    local next_output = run[language](steps):gmatch("(.-)" .. SEPARATOR)
    for _, step in ipairs(steps) do
        local printed = next_output()
        tests = tests + 1
        if not is_right(step, printed) then
            failures = failures + 1
            local report = ("%s\nexpected:\n%s\ngot:\n%s"):format(step.code, step.expected, printed)
            io.write("# ", (report:gsub("\n", "\n# ")), "\nnot ")
        end
        print(("ok - %s:%d (%s)"):format(name, step.line, language))
    end
end

for index = 2, #arg do
    local steps_of = read_page(arg[index])
    for _, language in ipairs { "octave", "lua", "c", "cpp" } do
        if #steps_of[language] > 0 then
            check(arg[index], language, steps_of[language])
        end
    end
end

shell("rm -r " .. quote(scratch))
print(("%d passed, %d failed"):format(tests - failures, failures))
os.exit(failures == 0)
