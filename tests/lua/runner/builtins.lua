-- The functions and constants of Octave that a case may use.
local matrix = require "runner.matrix"
local operators = require "runner.operators"

local scalar, integer = matrix.scalar, matrix.integer

local builtins = {pi = scalar(math.pi), Inf = scalar(math.huge), NaN = scalar(0 / 0),
                  eps = scalar(2 ^ -52), ["true"] = scalar(1), ["false"] = scalar(0)}
builtins["true"].logical, builtins["false"].logical = true, true

local function truth(holds)
    return scalar(holds and 1 or 0)
end

local function integers(...)
    local values = {}
    for i, value in ipairs {...} do
        values[i] = integer(value)
    end
    return values
end

for _, name in ipairs {"sin", "cos", "acos", "sqrt"} do
    builtins[name] = function(a)
        assert(not a.im, name .. " takes real numbers")
        return matrix.map(a, function(x) return math[name](x) end)
    end
end

for name, f in pairs {
    real = function(re) return re end,
    imag = function(_, im) return im end,
    conj = function(re, im) return re, -im end,
    abs = function(re, im) return im == 0 and math.abs(re) or math.sqrt(re * re + im * im) end,
    exp = function(re, im) return math.exp(re) * math.cos(im), math.exp(re) * math.sin(im) end,
    isnan = function(re, im) return (re ~= re or im ~= im) and 1 or 0 end,
} do
    builtins[name] = function(a) return matrix.map(a, f) end
end

for name, value in pairs {zeros = 0, ones = 1} do
    builtins[name] = function(...)
        assert(select("#", ...) > 1, name .. " takes at least two lengths")
        return matrix.build(integers(...), function() return value end)
    end
end

-- max(a), max(a, b) and max(a, [], axis), which pass over NaN.
for _, name in ipairs {"max", "min"} do
    local function pick(a, _, b)
        return a ~= a and b or b ~= b and a or math[name](a, b)
    end
    builtins[name] = function(a, b, axis)
        if b and not axis then
            return matrix.zip(a, b, pick)
        end
        return matrix.reduce(a, axis and integer(axis), pick)
    end
end

function builtins.sum(a, axis)
    return matrix.reduce(a, axis and integer(axis), function(p, q, r, s) return p + r, q + s end)
end

function builtins.mod(a, b)
    return matrix.zip(a, b, function(x, _, y) return x % y end)
end

function builtins.size(a, axis)
    if axis then
        return scalar(a.dims[integer(axis)] or 1)
    end
    return matrix.build({1, #a.dims}, function(d) return a.dims[d] end)
end

function builtins.numel(a)
    return scalar(#a.re)
end

function builtins.isempty(a)
    return truth(#a.re == 0)
end

function builtins.reshape(a, ...)
    return matrix.reshape(a, integers(...))
end

function builtins.repmat(a, ...)
    local dims = integers(...)
    for d, length in ipairs(a.dims) do
        dims[d] = (dims[d] or 1) * length
    end
    return matrix.build(dims, function(i) return matrix.tiled(a, dims, i) end)
end

function builtins.linspace(first, last, count)
    local from, to, n = first.re[1], last.re[1], integer(count)
    return matrix.build({1, n}, function(i)
        return i == n and to or from + (i - 1) * ((to - from) / (n - 1))
    end)
end

function builtins.diag(a)
    local n = #a.re
    if a.dims[1] > 1 and a.dims[2] > 1 then
        n = a.dims[1]
        return matrix.build({n, 1}, function(i) return matrix.entry(a, (i - 1) * n + i) end)
    end
    return matrix.build({n, n}, function(i)
        if (i - 1) % (n + 1) ~= 0 then
            return 0
        end
        return matrix.entry(a, (i - 1) // n + 1)
    end)
end

function builtins.eye(n)
    return builtins.diag(builtins.ones(n, scalar(1)))
end

function builtins.norm(a, kind)
    assert(kind == "fro" or #a.re == math.max(a.dims[1], a.dims[2]), "only 'fro' for a matrix")
    local sum = 0
    for _, size in ipairs(builtins.abs(a).re) do
        sum = sum + size * size
    end
    return scalar(math.sqrt(sum))
end

-- Of columns of three.
function builtins.cross(a, b)
    local function term(first, second)
        local function rows(x, shift)
            local order = matrix.build({1, 3}, function(i) return (i + shift - 1) % 3 + 1 end)
            return matrix.index(x, {order, matrix.ALL})
        end
        return operators[".*"](rows(a, first), rows(b, second))
    end
    return operators["-"](term(1, 2), term(2, 1))
end

-- Of a 3x3 matrix.
function builtins.det(a)
    local function column(k)
        return matrix.index(a, {matrix.ALL, scalar(k)})
    end
    return builtins.sum(operators[".*"](column(1), builtins.cross(column(2), column(3))))
end

function builtins.struct(...)
    local arguments, struct = {...}, {}
    for i = 1, #arguments, 2 do
        struct[arguments[i]] = arguments[i + 1]
    end
    return struct
end

function builtins.getfield(struct, name)
    return struct[name]
end

function builtins.setfield(struct, name, value)
    local result = {}
    for key, old in pairs(struct) do
        result[key] = old
    end
    result[name] = value
    return result
end

function builtins.rmfield(struct, name)
    return builtins.setfield(struct, assert(struct[name] and name, "there is no such field"), nil)
end

function builtins.strcmp(a, b)
    return truth(type(a) == "string" and a == b)
end

function builtins.ischar(a)
    return truth(type(a) == "string")
end

return builtins
