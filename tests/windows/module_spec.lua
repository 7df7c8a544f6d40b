-- The Lua module on Windows, in what the shared cases cannot say.
local bloch = require "bloch"
local support = require "support"

local scratch = os.getenv "BLOCH_TEST_BUILD" .. "/tests/"

-- Hours of work, so that only a progress function ends it.
local endless = [[
    local rf, offset = {}, {}
    for i = 1, 1e5 do rf[i], offset[i] = 1e3 * math.sin(i * i), 1e3 * i end
    return {dt = 1e-4, rf = rf}, {R = {10, 10, 1}, offset = offset}]]

describe("progress", function()
    it("rises while threads run, and can cancel them", function()
        local seq, spins = load(endless)()
        local seen = {}
        local function watch(fraction)
            seen[#seen + 1] = fraction
            return #seen >= 3 and fraction > seen[1]
        end
        local opts = { threads = 3, repeats = 50, progress = watch }
        support.refused("cancelled", "", "simulate", seq, spins, opts)
        assert.is_true(seen[1] >= 0 and seen[#seen] < 1)
    end)

    it("may close the state, which unloads the DLL, while threads run", function()
        local script = scratch .. "leave.lua"
        local code = [[local seq, spins = load(%q)()
            local function leave() print "left" os.exit(true, true) end
            require("bloch").simulate(seq, spins, {threads = 3, repeats = 50, progress = leave})]]
        assert(io.open(script, "w")):write(code:format(endless)):close()
        local child = assert(io.popen("lua.exe " .. script))
        assert.equal("left", child:read())
        assert.is_true(child:close())
    end)
end)

describe("a path", function()
    it("may have letters outside the code page, and either kind of slash", function()
        local path = scratch .. "脉冲 Ω.csv"
        bloch.write_shape(path:gsub("/", "\\"), { 1, 0.5, 0.25 })
        local shape = bloch.read_shape(path)
        assert.same({ 3, 0.5 }, { #shape, shape[2].re })
    end)

    it("is named as it was given if there is no such file", function()
        support.refused("file", "脉冲%.seq: .*No such file", "read_pulseq", "脉冲.seq")
    end)
end)
