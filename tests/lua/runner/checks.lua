-- What a case asserts with. tests/octave/runner has the same functions.
local bloch = require "bloch"
local matrix = require "runner.matrix"

local checks = {}

local function number_text(re, im)
    return im == 0 and ("%.17g"):format(re) or ("%.17g%+.17gi"):format(re, im)
end

function checks.near(actual, expected, tolerance)
    tolerance = tolerance or matrix.scalar(0)
    assert(#actual.re > 0, "there is nothing to compare")
    if #expected.re ~= 1 and matrix.shape(actual) ~= matrix.shape(expected) then
        error(("expected size %s, got %s"):format(matrix.shape(expected), matrix.shape(actual)), 0)
    end
    for i = 1, #actual.re do
        local a, b = matrix.entry(actual, i)
        local c, d = matrix.tiled(expected, actual.dims, i)
        local allowed = matrix.tiled(tolerance, actual.dims, i)
        local distance = b == d and math.abs(a - c) or math.sqrt((a - c) ^ 2 + (b - d) ^ 2)
        if not (distance <= allowed or (a == c and b == d) or (a ~= a and c ~= c)) then
            error(("entry %d is %s, not within %g of %s"):format(i, number_text(a, b), allowed,
                                                                 number_text(c, d)), 0)
        end
    end
end

function checks.holds(condition)
    checks.near(condition, matrix.scalar(1))
end

local function check_message(message, kind, ...)
    for _, text in ipairs {"[bloch:" .. kind .. "]", ...} do
        assert(message:find(text, 1, true), ("'%s' is missing from: %s"):format(text, message))
    end
end

function checks.refused(call, ...)
    local ok, message = pcall(call)
    assert(not ok, "the call was not refused")
    check_message(message, ...)
end

-- The list of the call's warnings, and the list of its results.
local function warnings_of(call)
    local messages = {}
    local previous = bloch.on_warning(function(message) messages[#messages + 1] = message end)
    local _ <close> = setmetatable({}, {__close = function() bloch.on_warning(previous) end})
    return messages, {call()}
end

function checks.warned(call, ...)
    local messages, results = warnings_of(call)
    assert(#messages == 1, ("expected one warning, got %d"):format(#messages))
    check_message(messages[1], ...)
    return table.unpack(results)
end

function checks.silent(call)
    local messages, results = warnings_of(call)
    assert(#messages == 0, ("expected no warning, got: %s"):format(messages[1]))
    return table.unpack(results)
end

function checks.test_file(path)
    return "tests/" .. path
end

function checks.scratch_file(path)
    return (os.getenv("BLOCH_TEST_BUILD") or "build") .. "/tests/lua-" .. path
end

return checks
