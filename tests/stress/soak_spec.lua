-- A million calls, good and bad in turn, must leave the process no larger.
local bloch = require "bloch"

local CALLS = 1000000
-- A leak of malloc's smallest block (32 bytes) in one of the calls below would add 0.9 MB.
local MOST_GROWTH_KB = 512

-- The size of the heap, which unlike the resident size does not move with the system's paging.
local function heap_kb()
    collectgarbage()
    local status <close> = assert(io.open("/proc/self/status"))
    return tonumber(status:read("a"):match("VmData:%s*(%d+)"))
end

local w, R = { 300, 20, 100 }, { 12, 12, 1 }
local seq = { dt = { 1e-3, 2e-3 }, rf = { { re = 500, im = 20 }, 0 }, adc = { 0, 1 } }
local spins = { R = R, offset = { -50, 0, 50 } }
local file = "examples/cluster/projection.seq"
local times = bloch.array { 0.1, 0.2 }

-- Each entry: whether it succeeds, the function, and its arguments.
local calls = {
    { true, bloch.propagator, w, R, 0.1 },
    { false, bloch.propagator, w, R, { 0.1, -1 } },
    { true, bloch.evolve, w, R, times },
    { false, bloch.evolve, w, { 1, 2 }, times },
    { true, bloch.steady, w, R },
    { false, bloch.steady, w, { 0, 0, 0 } },
    { true, bloch.eigenbasis, w, R },
    { false, bloch.eigenbasis, w, "text" },
    { true, bloch.rates, 1, 0.1 },
    { false, bloch.damping, { w, w }, { R, R, R } },
    { true, bloch.vectors, w, R, 0.1, w },
    { false, bloch.critical, 1, { 1, 2, 3 } },
    { true, bloch.jacobian, w, R, times },
    { false, bloch.simulate, seq, { R = R, ofset = 1 } },
    { true, bloch.simulate, seq, spins },
    { false, bloch.simulate, seq, { R = { -1, 0, 0 } }, { steady = true } },
    { true, bloch.gradient, seq, spins, { 0, 0, 1 } },
    { false, bloch.gradient, seq, spins, { w, w } },
    { true, bloch.sensitivity, seq, spins },
    { false, bloch.read_pulseq, "absent.seq" },
    { true, bloch.pulse, { 1, 2, 1 }, 1e-3, { flip = 1 } },
    { false, bloch.read_shape, file },
    { true, bloch.read_pulseq, file },
    { false, bloch.array, { { 1, 2 }, { 3 } } },
    { true, bloch.info },
}

local function soak(count)
    for i = 1, count do
        local index = i % #calls + 1
        local ok, result = pcall(table.unpack(calls[index], 2))
        if ok ~= calls[index][1] then
            error(("call %d gave %s"):format(index, result))
        end
        if i % 500 == 0 then
            collectgarbage() -- so that the collector's pace does not decide the heap's size
        end
    end
end

describe("a soak of good and bad calls", function()
    it("keeps memory flat", function()
        local sizes = {}
        for tenth = 1, 10 do
            soak(CALLS // 10)
            sizes[tenth] = heap_kb()
        end
        -- The heap swells and shrinks by a few hundred kB, but a leak would raise every late size.
        local growth = math.min(sizes[9], sizes[10]) - math.max(sizes[1], sizes[2])
        assert(growth < MOST_GROWTH_KB, ("grew by %d kB"):format(growth))
    end)
end)
