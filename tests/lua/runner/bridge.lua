-- The module's calls under their Octave names, taking and giving the arrays of matrix.lua.
local bloch = require "bloch"
local matrix = require "runner.matrix"

-- Tables do not say whether {x, y, z} is one vector or three scalars, and matrices have their rows
-- outermost. So these name the results, by call or by field, whose items are not scalars.
local VECTOR, MATRIX = 1, 2
local RESULT_ITEMS = {
    rates = {VECTOR}, propagator = {MATRIX, VECTOR}, evolve = {VECTOR}, steady = {VECTOR},
    eigenbasis = {MATRIX, MATRIX}, critical = {VECTOR}, vectors = {MATRIX, VECTOR},
    oscillators = {MATRIX, MATRIX, MATRIX}, jacobian = {MATRIX, MATRIX}, simulate = {VECTOR},
    sensitivity = {VECTOR, MATRIX}, kspace = {VECTOR}, image = {MATRIX},
}
local FIELD_ITEMS = {roots = VECTOR, rates = VECTOR, normal = VECTOR, grad = VECTOR,
                     inverse = MATRIX, R = VECTOR, position = VECTOR, size = VECTOR, T1 = MATRIX,
                     T2 = MATRIX, M0 = MATRIX, R2prime = MATRIX, diffusion = MATRIX}

-- In these fields a column is one item with a row for each channel or coil.
local HAS_ROWS = {rf = true, b1 = true, receive = true}

local function nest(a, depth, offset)
    if depth == 0 then
        local re, im = matrix.entry(a, offset + 1)
        return a.im and {re = re, im = im} or re
    end
    local list, stride = {}, matrix.count(a.dims, 1, depth - 1)
    for k = 1, a.dims[depth] do
        list[k] = nest(a, depth - 1, offset + (k - 1) * stride)
    end
    return list
end

local function to_lua(value, wrap, name)
    if type(value) ~= "table" then
        return value
    elseif not matrix.is(value) then
        local struct = {}
        for key, field in pairs(value) do
            struct[key] = to_lua(field, wrap, key)
        end
        return struct
    elseif value.logical then
        return value.re[1] == 1
    elseif #value.re == 1 then
        return nest(value, 0, 0)
    elseif #value.re == 0 then
        return {}
    end
    local rows, columns = value.dims[1], value.dims[2]
    if #value.dims == 2 and (rows == 1 or (columns == 1 and not HAS_ROWS[name])) then
        return wrap(nest(matrix.reshape(value, {#value.re}), 1, 0))
    end
    return wrap(nest(value, #value.dims, 0))
end

-- A phantom's maps are matrices, so they too have their rows outermost.
local function transpose_maps(maps)
    local transposed = {}
    for key, map in pairs(maps) do
        transposed[key] = matrix.transpose(map)
    end
    return transposed
end

local function is_list(value)
    return type(value) == "table" and (value[1] ~= nil or next(value) == nil)
end

local function flatten(value, dims, depth, entries)
    if depth == 0 then
        entries[#entries + 1] = type(value) == "table" and {value.re, value.im} or {value}
        return entries
    end
    assert(#value == dims[depth], "a result is ragged")
    for _, item in ipairs(value) do
        flatten(item, dims, depth - 1, entries)
    end
    return entries
end

local function from_lua(value, item, recorded)
    if type(value) == "userdata" then
        value = value:totable()
    end
    if type(value) == "string" then
        return value
    elseif type(value) == "table" and not is_list(value) and type(value.re) ~= "number" then
        local struct = {}
        for key, field in pairs(value) do
            struct[key] = from_lua(field, FIELD_ITEMS[key])
        end
        return struct
    end
    local dims, inner = {}, value
    while is_list(inner) do
        table.insert(dims, 1, #inner)
        inner = inner[1]
    end
    local entries = flatten(value, dims, #dims, {})
    if recorded and #dims == item + 1 then
        -- The records of one spin have no index for it in Lua, and a dimension of 1 in Octave.
        table.insert(dims, #dims, 1)
    end
    local a = matrix.build(dims, function(i) return table.unpack(entries[i]) end)
    return (item == MATRIX or (not item and #dims == 1)) and matrix.transpose(a) or a
end

-- `wrap` is applied to each list that goes in.
return function(wrap)
    local calls = {}
    for key, call in pairs(bloch) do
        local name = key:gsub("^bloch_", "")
        calls["bloch_" .. name] = function(...)
            local arguments = table.pack(...)
            if name == "phantom" and type(arguments[1]) == "table" then
                arguments[1] = transpose_maps(arguments[1])
            end
            for i = 1, arguments.n do
                arguments[i] = to_lua(arguments[i], wrap)
            end
            local results = {call(table.unpack(arguments, 1, arguments.n))}
            local record = type(arguments[3]) == "table" and arguments[3].record
            for i, result in ipairs(results) do
                local item = (RESULT_ITEMS[name] or {})[i]
                results[i] = from_lua(result, item, item and (record == "adc" or record == "all"))
            end
            return table.unpack(results)
        end
    end
    return calls
end
