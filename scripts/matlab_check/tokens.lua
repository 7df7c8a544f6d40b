-- Cuts Octave or MATLAB code into tokens. It accepts Octave's own syntax too, so that the rules can
-- name it.

---@class Token
---@field kind "name"|"field"|"number"|"text"|"operator"|"words"|"newline"
---@field text string
---@field line integer
---@field apart boolean white space comes before it
---@field within string? the innermost open bracket; a bracket is not within itself

-- Longest first.
local OPERATORS = { ".**", ".*=", "./=", ".^=", "==", "~=", "!=", "<=", ">=", "&&", "||", "++",
    "--", "+=", "-=", "*=", "/=", "^=", "|=", "&=", "**", ".*", "./", ".\\", ".^", ".'" }

---@param words string separated by white space
---@return table<string, boolean>
local function set_of(words)
    local set = {}
    for word in words:gmatch("%S+") do
        set[word] = true
    end
    return set
end

local KEYWORDS = set_of [[break case catch continue else elseif end for function global if
    otherwise parfor persistent return switch try while]]

---@param token Token?
---@return boolean is_value a quote right after it is a transpose, and a bracket an index
local function ends_value(token)
    if not token or token.kind == "newline" or token.closes_parameters then
        return false
    elseif token.kind == "name" then
        return not KEYWORDS[token.text] or token.within ~= nil -- `end` in an index is a value
    end
    return token.kind ~= "operator" or token.text:find("[])}']$") ~= nil
end

---@param token Token?
---@return boolean
local function ends_statement(token)
    return not token or not token.within and token.text:find("^[\n,;]$") ~= nil
end

---@param rest string that starts with a quote
---@return string literal with its quotes; all of `rest` if it is not closed
local function quoted(rest)
    local quote, at = rest:sub(1, 1), 2
    while at <= #rest do
        local letter = rest:sub(at, at)
        if letter == quote and rest:sub(at + 1, at + 1) ~= quote then
            break
        end
        at = at + ((letter == quote or quote == '"' and letter == "\\") and 2 or 1)
    end
    return rest:sub(1, at)
end

---@param rest string that starts with a number
---@return string literal with any letters that follow it
local function number(rest)
    local digits = rest:match("^[%d_]*")
    -- The point of 1./x belongs to the operator.
    if rest:find("^%.", #digits + 1) and not rest:find("^%.[*/\\^'.]", #digits + 1) then
        digits = rest:match("^[%d_]*%.[%d_]*")
    end
    return digits .. (rest:match("^[eEdD][-+]%w+", #digits + 1) or rest:match("^%w*", #digits + 1))
end

---@param rest string of the line, with no white space before it
---@param tokens Token[] so far
---@param apart boolean
---@param within string?
---@return string kind
---@return string text
local function next_token(rest, tokens, apart, within)
    local last = tokens[#tokens]
    local in_list = within == "[" or within == "{"
    if apart and last and last.kind == "name" and not KEYWORDS[last.text]
        and ends_statement(tokens[#tokens - 1]) and rest:find("^%-?[%a']") then
        return "words", rest:match("^[^,;%%]*") -- a command, such as: hold on
    elseif rest:find("^[%a_]") then
        return last and last.text == "." and "field" or "name", rest:match("^[%w_]+")
    elseif rest:find("^%.?%d") then
        return "number", number(rest)
    elseif rest:find('^"') or rest:find("^'") and (not ends_value(last) or apart and in_list) then
        return "text", quoted(rest)
    end
    for _, operator in ipairs(OPERATORS) do
        if rest:sub(1, #operator) == operator then
            return "operator", operator
        end
    end
    return "operator", rest:match("^" .. utf8.charpattern) or rest:sub(1, 1)
end

---A closing bracket gets `opener`, the index of its partner, and that gets `closer`. Comments are
---dropped, but the # that opens one of Octave's is kept.
---@param lines {number:integer, text:string}[]
---@return Token[]
local function tokenize(lines)
    local tokens, open, comment_depth = {}, {}, 0
    local function innermost()
        return open[1] and tokens[open[#open]].text
    end
    local function add(kind, text, line, apart)
        local token = { kind = kind, text = text, line = line, apart = apart }
        tokens[#tokens + 1] = token
        if kind == "operator" and text:find("^[])}]") and open[1] then
            token.opener = table.remove(open)
            tokens[token.opener].closer = #tokens
            token.closes_parameters = (tokens[token.opener - 1] or {}).text == "@"
        end
        token.within = innermost()
        if kind == "operator" and text:find("^[[({]") then
            open[#open + 1] = #tokens
        end
    end
    for _, line in ipairs(lines) do
        local rest, starts_line = line.text, true
        if rest:find("^%s*%%{%s*$") then
            comment_depth = comment_depth + 1
        elseif comment_depth > 0 then
            comment_depth = comment_depth - (rest:find("^%s*%%}%s*$") and 1 or 0)
        else
            while rest:find("^%s*[^%s%%]") and not rest:find("^%s*%.%.%.") do
                local apart = starts_line or rest:find("^%s") ~= nil
                rest, starts_line = rest:match("^%s*(.*)"), false
                local kind, text = next_token(rest, tokens, apart, innermost())
                add(kind, text, line.number, apart)
                rest = text == "#" and "" or rest:sub(#text + 1)
            end
            if not rest:find("^%s*%.%.%.") then
                add("newline", "\n", line.number, false)
            end
        end
    end
    return tokens
end

return { tokenize = tokenize, ends_value = ends_value, ends_statement = ends_statement,
    set_of = set_of, KEYWORDS = KEYWORDS }
