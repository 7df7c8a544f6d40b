-- Follows blocks and variables from statement to statement, and requires every other name to be a
-- function that the interpreters which can reach it have.
local lexer = require "tokens"

local OPENS_BLOCK = lexer.set_of "if for parfor while switch try function"
local TESTS_FOR_OCTAVE = { "exist('OCTAVE_VERSION','builtin')", "is_octave()", "is_octave" }

---@class Scope
---@field variables table<string, boolean>
---@field functions table<string, boolean> those of the project and of the text itself
---@field blocks {host:string?, else_host:string?}[] the open ones; `host` alone runs this branch
---@field is_fragment boolean? it may use variables that it never sets
---@field lacks fun(name:string, host:string?):string? why the function cannot be used

---@param statement Token[] an if or an elseif
---@return string? host that alone takes the branch
---@return string? else_host that alone takes the later ones
local function hosts_of(statement)
    local condition = ""
    for at = 2, #statement do
        if statement[at].text == "||" and not statement[at].within then
            return nil
        end
        condition = condition .. statement[at].text
    end
    local negation, test = condition:match("^(~?)(.*)")
    local host, other = "octave", "matlab"
    if negation == "~" then
        host, other = other, host
    end
    for _, known in ipairs(TESTS_FOR_OCTAVE) do
        if test == known then
            return host, other
        elseif test:sub(1, #known + 2) == known .. "&&" then
            return host
        end
    end
end

---@param statement Token[]
---@param scope Scope
---@return string? host the only one that runs the statement
local function follow_blocks(statement, scope)
    local word, blocks = statement[1].text, scope.blocks
    local block = blocks[#blocks]
    if OPENS_BLOCK[word] then
        block = {}
        blocks[#blocks + 1] = block
    elseif word == "end" then
        blocks[#blocks] = nil
    end
    if block and word == "else" then
        block.host = block.else_host
    elseif block and (word == "if" or word == "elseif") then
        local host, else_host = hosts_of(statement)
        block.host, block.else_host = block.else_host or host, block.else_host or else_host
    end
    for _, open in ipairs(blocks) do
        if open.host then
            return open.host
        end
    end
end

---@param statement Token[]
---@return table<integer, boolean> places of the names that it makes variables
local function assigned_in(statement)
    local word, places = statement[1].text, {}
    if word == "function" or word == "global" or word == "persistent" or word == "catch" then
        for at = 2, #statement do
            places[at] = true
        end
    elseif word == "for" or word == "parfor" then
        places[statement[2] and statement[2].text == "(" and 3 or 2] = true
    end
    for equals, token in ipairs(statement) do
        if token.text == "=" and not token.within then
            for at = 1, equals - 1 do
                places[at] = places[at] or at == 1 or word == "[" and statement[at].within == "["
            end
        end
    end
    return places
end

---@param statement Token[]
---@param at integer of a name
---@return boolean is_parameter of an anonymous function that has not ended there
local function is_parameter(statement, at)
    for start = 2, at do
        local list_end = statement[start - 1].text == "@" and statement[start].closer
        local ends = list_end
        while ends and statement[ends + 1] and not statement[ends + 1].text:find("^[]),;}\n]") do
            ends = statement[ends + 1].closer or ends + 1
        end
        for parameter = start, ends and at <= ends and list_end or 0 do
            if statement[parameter].text == statement[at].text then
                return true
            end
        end
    end
    return false
end

---@param statement Token[]
---@param at integer of a name that is no variable
---@param scope Scope
---@param host string?
---@return string? fault
local function fault_of_call(statement, at, scope, host)
    local name, after = statement[at].text, statement[at + 1] or {}
    local is_called = after.text == "(" or after.kind == "words"
        or (statement[at - 1] or {}).text == "@"
    if scope.is_fragment and not is_called then
        return nil
    end
    local fault = not scope.functions[name] and scope.lacks(name, host)
    if not fault and after.closer and (statement[after.closer + 1] or {}).text == "."
        and not scope.is_fragment then
        return ("give the result of %s a name before taking its field"):format(name)
    end
    for argument = at + 2, not fault and host ~= "octave" and after.closer or 0 do
        if name == "warning" and statement[argument].text == "'local'" then
            return "warning(..., 'local') is Octave's own"
        end
    end
    return fault or nil
end

---@param statement Token[]
---@param scope Scope
---@param report fun(line:integer, message:string)
return function(statement, scope, report)
    local host, assigned = follow_blocks(statement, scope), assigned_in(statement)
    if statement[1].text == "function" then
        scope.variables = {}
    end
    for at, token in ipairs(statement) do
        if token.kind == "name" and not assigned[at] and not lexer.KEYWORDS[token.text]
            and not scope.variables[token.text] and not is_parameter(statement, at) then
            local fault = fault_of_call(statement, at, scope, host)
            if fault then
                report(token.line, fault)
            end
        end
    end
    for at, token in ipairs(statement) do
        scope.variables[token.text] = scope.variables[token.text] or assigned[at]
    end
end
