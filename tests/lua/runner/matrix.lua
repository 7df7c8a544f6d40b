-- Octave's arrays, as far as the case files need them: column-major `re` and optional `im`, with
-- at least two `dims`. Values are never changed once made.
local matrix = {}

local Matrix = {}
matrix.ALL = {} -- the index ':'

function matrix.is(value)
    return getmetatable(value) == Matrix
end

function matrix.count(dims, first, last)
    local count = 1
    for d = first or 1, last or #dims do
        count = count * (dims[d] or 1)
    end
    return count
end

-- `entry(i)` gives the real and, optionally, the imaginary part of entry i.
function matrix.build(dims, entry)
    dims = table.move(dims, 1, #dims, 1, {1, 1})
    while #dims > 2 and dims[#dims] == 1 do
        dims[#dims] = nil
    end
    local re, im, is_complex = {}, {}, false
    for i = 1, matrix.count(dims) do
        local x, y = entry(i)
        re[i], im[i] = x + 0.0, y or 0.0
        is_complex = is_complex or im[i] ~= 0
    end
    return setmetatable({dims = dims, re = re, im = is_complex and im or nil}, Matrix)
end

function matrix.scalar(re, im)
    return matrix.build({1, 1}, function() return re, im end)
end

function matrix.entry(a, i)
    return a.re[i], a.im and a.im[i] or 0.0
end

function matrix.integer(a)
    return assert(#a.re == 1 and math.tointeger(a.re[1]), "expected one whole number")
end

function matrix.shape(a)
    return table.concat(a.dims, "x")
end

function matrix.reshape(a, dims)
    assert(matrix.count(dims) == #a.re, "reshape changes the number of entries")
    return matrix.build(dims, function(i) return matrix.entry(a, i) end)
end

function matrix.map(a, f)
    return matrix.build(a.dims, function(i) return f(matrix.entry(a, i)) end)
end

-- Entry i of an array of size `dims` that is tiled with copies of a.
function matrix.tiled(a, dims, i)
    local rest, at, stride = i - 1, 1, 1
    for d, length in ipairs(a.dims) do
        at = at + rest % (dims[d] or 1) % length * stride
        rest, stride = rest // (dims[d] or 1), stride * length
    end
    return matrix.entry(a, at)
end

-- f(a_re, a_im, b_re, b_im) on each pair of entries, with broadcasting.
function matrix.zip(a, b, f)
    local dims = {}
    for d = 1, math.max(#a.dims, #b.dims) do
        local m, n = a.dims[d] or 1, b.dims[d] or 1
        if m ~= n and m ~= 1 and n ~= 1 then
            error(("sizes %s and %s do not agree"):format(matrix.shape(a), matrix.shape(b)), 0)
        end
        dims[d] = m == 1 and n or m
    end
    return matrix.build(dims, function(i)
        local re, im = matrix.tiled(a, dims, i)
        return f(re, im, matrix.tiled(b, dims, i))
    end)
end

-- The size of a(subscripts), and the position in a of each of its entries.
local function select_entries(a, subscripts)
    local dims, positions, stride = {}, {1}, 1
    for d, subscript in ipairs(subscripts) do
        local length = matrix.count(a.dims, d, d < #subscripts and d or #a.dims)
        dims[d] = subscript == matrix.ALL and length or #subscript.re
        local grown = {}
        for k = 1, dims[d] do
            local at = subscript == matrix.ALL and k or math.tointeger(subscript.re[k])
            assert(at and at >= 1 and at <= length, "index out of bounds")
            for _, position in ipairs(positions) do
                grown[#grown + 1] = position + (at - 1) * stride
            end
        end
        positions, stride = grown, stride * length
    end
    if #subscripts == 1 and subscripts[1] ~= matrix.ALL then
        local is_column = #a.dims == 2 and a.dims[2] == 1 and a.dims[1] > 1
        dims = is_column and dims or subscripts[1].dims
    end
    return dims, positions
end

function matrix.index(a, subscripts)
    local dims, positions = select_entries(a, subscripts)
    return matrix.build(dims, function(i) return matrix.entry(a, positions[i]) end)
end

function matrix.assign(a, subscripts, value)
    local _, positions = select_entries(a, subscripts)
    assert(#value.re == 1 or #value.re == #positions, "sizes do not agree in an assignment")
    local source = {}
    for i, position in ipairs(positions) do
        source[position] = #value.re == 1 and 1 or i
    end
    return matrix.build(a.dims, function(i)
        return matrix.entry(source[i] and value or a, source[i] or i)
    end)
end

function matrix.concatenate(axis, parts)
    if #parts <= 1 then
        return parts[1] or matrix.build({0, 0})
    end
    local dims = {}
    for d = 1, math.max(axis, #parts[1].dims) do
        dims[d] = d == axis and 0 or parts[1].dims[d] or 1
    end
    for _, part in ipairs(parts) do
        for d = 1, math.max(#dims, #part.dims) do
            assert(d == axis or (part.dims[d] or 1) == (dims[d] or 1), "the parts do not fit")
        end
        dims[axis] = dims[axis] + (part.dims[axis] or 1)
    end
    local re, im = {}, {}
    for page = 0, matrix.count(dims, axis + 1) - 1 do
        for _, part in ipairs(parts) do
            local run = matrix.count(part.dims, 1, axis)
            for i = page * run + 1, (page + 1) * run do
                re[#re + 1], im[#im + 1] = matrix.entry(part, i)
            end
        end
    end
    return matrix.build(dims, function(i) return re[i], im[i] end)
end

-- Swaps the rows and the columns of every page.
function matrix.transpose(a)
    local rows, columns = a.dims[1], a.dims[2]
    return matrix.build({columns, rows, table.unpack(a.dims, 3)}, function(i)
        local within = (i - 1) % (rows * columns)
        return matrix.entry(a, i - within + within // columns + within % columns * rows)
    end)
end

-- Folds f along an axis: by default, the first one that is longer than 1.
function matrix.reduce(a, axis, f)
    axis = axis or (a.dims[1] ~= 1 and 1 or a.dims[2] ~= 1 and 2 or 3)
    local dims = table.move(a.dims, 1, #a.dims, 1, {1, 1, 1})
    local length, stride = dims[axis], matrix.count(dims, 1, axis - 1)
    dims[axis] = 1
    return matrix.build(dims, function(i)
        local first = (i - 1) // stride * stride * length + (i - 1) % stride + 1
        local re, im = matrix.entry(a, first)
        for k = 1, length - 1 do
            re, im = f(re, im, matrix.entry(a, first + k * stride))
        end
        return re, im
    end)
end

return matrix
