-- Octave's binary operators on the arrays of matrix.lua.
local matrix = require "runner.matrix"

local function times(a, b, c, d)
    if b == 0 and d == 0 then
        return a * c -- keeps Inf from making a NaN of the imaginary part
    end
    return a * c - b * d, a * d + b * c
end

local function divide(a, b, c, d)
    if d == 0 then
        return a / c, b == 0 and 0 or b / c
    end
    return (a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)
end

local function power(a, b, c, d)
    assert(b == 0 and d == 0, "powers must be real")
    return a ^ c
end

local function entrywise(f)
    return function(a, b) return matrix.zip(a, b, f) end
end

local function comparison(holds)
    return entrywise(function(a, _, c) return holds(a, c) and 1 or 0 end)
end

local function by_scalar(f)
    return function(a, b)
        assert(#b.re == 1, "use ./ or .^ with an array on the right")
        return matrix.zip(a, b, f)
    end
end

local function product(a, b)
    if #a.re == 1 or #b.re == 1 then
        return matrix.zip(a, b, times)
    end
    local rows, inner = a.dims[1], a.dims[2]
    assert(#a.dims == 2 and #b.dims == 2 and b.dims[1] == inner, "sizes do not agree in a product")
    return matrix.build({rows, b.dims[2]}, function(i)
        local row, column, re, im = (i - 1) % rows + 1, (i - 1) // rows, 0, 0
        for k = 1, inner do
            local left_re, left_im = matrix.entry(a, row + (k - 1) * rows)
            local x, y = times(left_re, left_im, matrix.entry(b, k + column * inner))
            re, im = re + x, im + (y or 0)
        end
        return re, im
    end)
end

local function range(first, last)
    local start = matrix.integer(first)
    return matrix.build({1, math.max(0, matrix.integer(last) - start + 1)}, function(i)
        return start + i - 1
    end)
end

return {
    ["+"] = entrywise(function(a, b, c, d) return a + c, b + d end),
    ["-"] = entrywise(function(a, b, c, d) return a - c, b - d end),
    [".*"] = entrywise(times),
    ["./"] = entrywise(divide),
    [".^"] = entrywise(power),
    ["*"] = product,
    ["/"] = by_scalar(divide),
    ["^"] = function(a, b)
        assert(#a.re == 1, "use .^ or * for the power of an array")
        return by_scalar(power)(a, b)
    end,
    [":"] = range,
    ["<"] = comparison(function(a, b) return a < b end),
    [">"] = comparison(function(a, b) return a > b end),
    ["<="] = comparison(function(a, b) return a <= b end),
    [">="] = comparison(function(a, b) return a >= b end),
    ["=="] = comparison(function(a, b) return a == b end),
    ["&"] = comparison(function(a, b) return a ~= 0 and b ~= 0 end),
    ["|"] = comparison(function(a, b) return a ~= 0 or b ~= 0 end),
}
