-- The syntax that Octave accepts and MATLAB refuses, or reads differently. A test for Octave does
-- not excuse it, since MATLAB parses a whole file before it runs any of it.
local lexer = require "tokens"

local INSTEAD = {
    ["#"] = "%", ["!"] = "~", ["!="] = "~=", ["**"] = "^", [".**"] = ".^",
    ["do"] = "while", ["until"] = "while", unwind_protect = "try or onCleanup",
    unwind_protect_cleanup = "try or onCleanup",
}
for word in pairs(lexer.set_of [[endif endfor endparfor endwhile endswitch endfunction
    end_try_catch end_unwind_protect]]) do
    INSTEAD[word] = "end"
end
for operator in pairs(lexer.set_of "+ - * / ^ | & .* ./ .^") do
    INSTEAD[operator .. "="] = ("x = x %s y"):format(operator)
end

---@param tokens Token[]
---@param at integer of an opening bracket
---@return boolean is_index it indexes or calls what stands before it
local function is_index(tokens, at)
    local token = tokens[at]
    return lexer.ends_value(tokens[at - 1]) and not (token.apart and (token.within or "(") ~= "(")
end

---@param tokens Token[]
---@param at integer
---@return boolean can_be_indexed it ends a name, c{k} or s.(name)
local function can_be_indexed(tokens, at)
    local token = tokens[at]
    if token.opener then
        return token.text == "}" and is_index(tokens, token.opener)
            or token.text == ")" and (tokens[token.opener - 1] or {}).text == "."
    end
    return token.kind == "name" or token.kind == "field"
end

---@param tokens Token[] of one statement
---@param at integer of an "="
---@return boolean
local function is_plain_assignment(tokens, at)
    local first = tokens[1].text
    for before = 1, at - 1 do
        if tokens[before].text == "=" then
            return false
        end
    end
    if first == "for" or first == "parfor" then
        return true
    end
    return not tokens[at].within and (first == "function" or not lexer.KEYWORDS[first])
end

---@param tokens Token[] of one statement
---@param at integer
---@return string? fault
local function fault_at(tokens, at)
    local token, before, after = tokens[at], tokens[at - 1], tokens[at + 1]
    local text = token.text
    if token.kind == "text" then
        return text:find('^"') and "\"text\" is a string object in MATLAB: use 'text'" or nil
    elseif token.kind == "number" then
        return text:find("[_IJ]") and ("MATLAB has no number %s"):format(text) or nil
    elseif token.kind == "newline" then
        return token.within == "(" and "a line that ends within ( ) needs ..." or nil
    elseif INSTEAD[text] and token.kind ~= "field" then
        return ("%s is Octave's own: use %s"):format(text, INSTEAD[text])
    elseif text:find("^_") and token.kind ~= "words" then
        return ("%s: a name must start with a letter"):format(text)
    elseif (text == "++" or text == "--") and not (lexer.ends_value(before) and after
            and not after.text:find("^[]),;}]")) then
        return ("%s is Octave's own: use x = x %s 1"):format(text, text:sub(2))
    elseif text == "\\" and not after then
        return "continue a line with ..."
    elseif text == "=" and not is_plain_assignment(tokens, at) then
        return "an assignment must be a statement of its own"
    elseif text == "[" and at == 2 and before.text == "for" then
        return "for [value, name] is Octave's own: loop over fieldnames"
    elseif (text == "(" or text == "{") and is_index(tokens, at)
        and not can_be_indexed(tokens, at - 1) then
        return "MATLAB cannot index a result or a literal: give it a name first"
    elseif text == "." and before and not can_be_indexed(tokens, at - 1)
        and not (before.opener and is_index(tokens, before.opener)) then
        return "MATLAB cannot take a field of an expression: give it a name first"
    elseif text:find("^[[({]$") and not token.closer then
        return ("this %s is never closed"):format(text)
    end
end

---@param statement Token[]
---@param report fun(line:integer, message:string)
return function(statement, report)
    for at, token in ipairs(statement) do
        local fault = fault_at(statement, at)
        if fault then
            report(token.line, fault)
        end
    end
end
