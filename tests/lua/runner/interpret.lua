-- Runs the subset of Octave that tests/cases/README.md describes. Each expression is parsed into a
-- function of the table of variables.
local matrix = require "runner.matrix"
local operators = require "runner.operators"

local PRECEDENCE = {
    ["|"] = 1, ["&"] = 2, ["<"] = 3, [">"] = 3, ["<="] = 3, [">="] = 3, ["=="] = 3, [":"] = 4,
    ["+"] = 5, ["-"] = 5, ["*"] = 6, ["/"] = 6, [".*"] = 6, ["./"] = 6, ["^"] = 8, [".^"] = 8,
}
local UNARY_PRECEDENCE = 7
local TOKENS = {
    "^%d+%.?%d*[eE][+-]?%d+i?", "^%d+%.%d+i?", "^%d+i?", "^[%a_][%w_]*", "^'[^']*'",
    "^%.[*/^']", "^[<>=]=", "^%p",
}

local Parser = {}
Parser.__index = Parser

local function new_parser(text)
    local tokens, at = {}, text:find("%S")
    while at do
        local token
        for _, pattern in ipairs(TOKENS) do
            token = token or text:match(pattern, at)
        end
        tokens[#tokens + 1] = assert(token, "unexpected character")
        at = text:find("%S", at + #token)
    end
    return setmetatable({tokens = tokens, at = 1}, Parser)
end

function Parser:peek(ahead)
    return self.tokens[self.at + (ahead or 0)]
end

function Parser:take(expected)
    local token = self:peek()
    if not token or (expected and token ~= expected) then
        error(("expected %s, got %s"):format(expected or "more", token or "the end"), 0)
    end
    self.at = self.at + 1
    return token
end

function Parser:accept(token)
    return self:peek() == token and self:take()
end

-- Items separated by commas, up to but without a closing token.
function Parser:list(item)
    local items = {}
    if not (")];"):find(self:peek() or "", 1, true) then
        repeat
            items[#items + 1] = item(self)
        until not self:accept(",")
    end
    return items
end

local function constant(value)
    return function() return value end
end

local function evaluate_each(expressions, variables)
    local values = {}
    for i, expression in ipairs(expressions) do
        values[i] = assert(expression(variables), "an argument has no value")
    end
    return values
end

local function copy(source)
    local result = setmetatable({}, getmetatable(source))
    for key, value in pairs(source) do
        result[key] = value
    end
    return result
end

function Parser:argument()
    return self:accept(":") and constant(matrix.ALL) or self:expression()
end

function Parser:arguments()
    local arguments = self:list(Parser.argument)
    self:take(")")
    return arguments
end

function Parser:brackets()
    local rows = {}
    repeat
        rows[#rows + 1] = self:list(Parser.expression)
    until not self:accept(";")
    self:take("]")
    return function(variables)
        local parts = {}
        for i, row in ipairs(rows) do
            parts[i] = matrix.concatenate(2, evaluate_each(row, variables))
        end
        return matrix.concatenate(1, parts)
    end
end

-- As in Octave, an anonymous function keeps the values that variables had when it was made.
function Parser:lambda()
    self:take("(")
    local names = self:list(Parser.take)
    self:take(")")
    local body = self:expression()
    return function(variables)
        local captured = copy(variables)
        return function(...)
            local inner = copy(captured)
            for i, name in ipairs(names) do
                inner[name] = select(i, ...)
            end
            return body(inner)
        end
    end
end

function Parser:primary()
    local token = self:take()
    if token == "(" then
        local inner = self:expression()
        self:take(")")
        return inner
    elseif token == "[" then
        return self:brackets()
    elseif token == "@" then
        return self:lambda()
    elseif token:find("^'") then
        return constant(token:sub(2, -2))
    elseif token:find("^%d.*i$") then
        return constant(matrix.scalar(0, tonumber(token:sub(1, -2))))
    elseif token:find("^%d") then
        return constant(matrix.scalar(tonumber(token)))
    end
    return function(variables) return variables[token] or error(token .. " is undefined", 0) end
end

function Parser:postfix(inner)
    if self:accept(".'") then
        return self:postfix(function(variables) return matrix.transpose(inner(variables)) end)
    elseif self:accept(".") then
        local name = self:take()
        return self:postfix(function(variables)
            return inner(variables)[name] or error("there is no field " .. name, 0)
        end)
    elseif self:accept("(") then
        local arguments = self:arguments()
        return self:postfix(function(variables)
            local callee, values = inner(variables), evaluate_each(arguments, variables)
            if matrix.is(callee) then
                return matrix.index(callee, values)
            end
            return callee(table.unpack(values))
        end)
    end
    return inner
end

function Parser:expression(above)
    local left
    if self:accept("-") then
        local operand = self:expression(UNARY_PRECEDENCE)
        left = function(variables)
            return matrix.map(operand(variables), function(re, im) return -re, -im end)
        end
    else
        left = self:postfix(self:primary())
    end
    while (PRECEDENCE[self:peek()] or 0) > (above or 0) do
        local symbol = self:take()
        local first, second = left, self:expression(PRECEDENCE[symbol])
        left = function(variables) return operators[symbol](first(variables), second(variables)) end
    end
    return left
end

-- Gives a function that returns its container with one part replaced: `.name`, `(subscripts)`, a
-- chain of these, or the whole.
function Parser:replacement()
    if self:accept(".") then
        local name, replace = self:take(), self:replacement()
        return function(struct, value, variables)
            local result = copy(struct or {})
            result[name] = replace(result[name], value, variables)
            return result
        end
    elseif self:accept("(") then
        local subscripts = self:arguments()
        return function(array, value, variables)
            return matrix.assign(array, evaluate_each(subscripts, variables), value)
        end
    end
    return function(_, value) return value end
end

function Parser:target()
    local name, replace = self:take(), self:replacement()
    return function(variables, value)
        assert(value, "too few results")
        variables[name] = replace(rawget(variables, name), value, variables)
    end
end

function Parser:statement()
    local targets, assigns = {}, false
    for _, token in ipairs(self.tokens) do
        assigns = assigns or token == "="
    end
    if assigns then
        local several = self:accept("[")
        targets = self:list(Parser.target)
        assert(not several or self:take("]"))
        self:take("=")
    end
    local expression = self:expression()
    assert(not self:peek(), "unexpected text after the statement")
    return function(variables)
        local values = {expression(variables)}
        for i, target in ipairs(targets) do
            target(variables, values[i])
        end
    end
end

local function at_line(line, action, ...)
    local ok, result = pcall(action, ...)
    if not ok then
        error(("%s: %s\n    %s"):format(line.place, result, line.text:sub(1, 200)), 0)
    end
    return result
end

-- Runs the lines from `first` to the matching `end`, and gives the position of that.
local function run_block(lines, first, variables)
    local at = first
    while lines[at] and lines[at].text ~= "end" do
        local line = lines[at]
        local name, header = line.text:match("^for ([%w_]+) = (.*)")
        line.code = line.code or at_line(line, function()
            return new_parser(name and name .. " = " .. header or line.text):statement()
        end)
        at_line(line, line.code, variables)
        if name then
            local columns, body = variables[name], at + 1
            assert(#columns.re > 0, line.place .. ": the loop is empty")
            for k = 1, columns.dims[2] do
                variables[name] = matrix.index(columns, {matrix.ALL, matrix.scalar(k)})
                at = run_block(lines, body, variables)
            end
        end
        at = at + 1
    end
    return at
end

-- `lines` is a list of {text, place}, and `vocabulary` holds the names that they may use.
return function(lines, vocabulary)
    local stop = run_block(lines, 1, setmetatable({}, {__index = vocabulary}))
    assert(stop == #lines + 1, "each 'for' needs one 'end'")
end
