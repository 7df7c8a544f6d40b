-- The tables of the calls on sequences and files, their errors, progress and cancelling.
package.path = "tests/lua/?/init.lua;" .. package.path

local bloch = require "bloch"
local support = require "support"
local refused, with, list, shape = support.refused, support.with, support.list, support.shape

local seq = {dt = {0.1, 0.2, 0.3, 0.4, 0.5}, rf = {1, {im = 2}, 3, 0, 1}, adc = {0, 1, 0, 1, 0}}
local spin = {R = {2, 2, 1}}
local spins = with(spin, {offset = {1, 2, 3, 4}})

describe("a sequence's results", function()
    it("have an index for spins only if a list came in", function()
        for middle, given in pairs({[""] = spin, ["1x"] = {R = {spin.R}}, ["4x"] = spins}) do
            for record, first in pairs({final = "", adc = "2x", all = "5x"}) do
                local M, J = bloch.sensitivity(seq, given, {record = record})
                assert.same({first .. middle .. "3", first .. middle .. "3x5"},
                    {shape(M), shape(J)})
            end
        end
        assert.same({}, bloch.simulate(seq, spins, {record = "none"}))
    end)

    it("always list steps and samples, and drop a single channel or coil", function()
        local step = {dt = 1, rf = 1, adc = true}
        assert.equal("1x3", shape(bloch.simulate(step, spin, {record = "all"})))
        assert.equal("1", shape(select(2, bloch.simulate(step, spin))))
        assert.equal("2x4",
            shape(select(2, bloch.simulate(seq, with(spins, {receive = {list(4)}})))))
        local cost, g = bloch.gradient(step, spin, {0, 0, 1})
        assert.same({"", "1", "1x3", "1"}, {shape(cost), shape(g.rf), shape(g.grad), shape(g.dt)})
        g = select(2, bloch.gradient({dt = 1, rf = {{1, 2}}}, with(spin, {b1 = {{1, 1}}}), spin.R))
        assert.equal("1x2", shape(g.rf))
    end)

    it("are arrays if any field is one", function()
        local M, signal = bloch.simulate(with(seq, {rf = bloch.array(seq.rf)}), spins)
        assert.same({bloch.simulate(seq, spins)}, {M:totable(), signal:totable()})
    end)
end)

describe("a sequence's inputs", function()
    it("take a flat list of gains as one for each spin", function()
        local M = bloch.simulate({dt = 1, rf = math.pi / 2}, {R = {0, 0, 0}, b1 = {1, 2}})
        assert.near(-1, M[1][2], 1e-15)
        assert.near(-1, M[2][3], 1e-15)
    end)

    it("may inherit fields", function()
        local child = setmetatable({dt = seq.dt}, {__index = seq})
        assert.same(bloch.simulate(seq, spins), bloch.simulate(child, spins, {}))
    end)

    it("take each shape of weight", function()
        -- Every spin stays at (0, 0, 1), which is (1, 2, 3) from the target.
        local function cost(count, weight)
            return bloch.gradient({dt = 0}, {R = list(count, spin.R)}, {1, 2, 4}, weight) * 2
        end
        assert.same({56, 112, 140}, {cost(4), cost(4, 2), cost(4, {1, 2, 3, 4})})
        assert.same({20, 15, 84},
            {cost(4, {1, 1, 0}), cost(3, {{1, 1, 0}}), cost(3, {{1}, {2}, {3}})})
        assert.equal(10, cost(2, {{1, 0, 0}, {0, 0, 1}}))
        refused("size", "^weight: .*ambiguous", "gradient", seq, {R = list(3, spin.R)}, spin.R,
            list(3))
        refused("size", "^weight: ", "gradient", seq, spins, spin.R, {1, 2})
        refused("value", "^weight: ", "gradient", seq, spins, spin.R, -1)
        refused("size", "^target: ", "gradient", seq, spins, {1, 2})
    end)

    it("are refused with the field and the index", function()
        for _, case in ipairs({
            {"size", "^seq.offset: .*5.*got 4", {offset = list(4)}},
            {"size", "^seq.rf: .* 1, got 5; transpose", {rf = {seq.rf}}},
            {"size", "^seq.grad: .*transpose", {grad = list(3, list(5))}},
            {"value", "^seq.dt: .*%(step 2%)", {dt = {1, -1, 1, 1, 1}}},
            {"value", "^seq.rf: .*NaN", {rf = 0 / 0}},
            {"type", "seq.adc%[2%]", {adc = {0, "1", 0, 0, 0}}},
            {"value", "^seq: unknown field 'gradient'.*'grad'", {gradient = 1}},
            {"value", "unknown field '%%s%%n'", {["%s%n"] = 1}},
            {"value", "unknown field '7'", {[7] = 1}},
        }) do
            refused(case[1], case[2], "simulate", with(seq, case[3]), spins)
        end
        refused("type", "^seq.dt: .*got nil", "simulate", {}, spins)
        refused("type", "^seq: .*named fields, got a list of 2", "simulate", {seq, seq}, spins)
        refused("value", "'T2'.*bloch%.rates", "simulate", seq, with(spins, {T2 = 1}))
        refused("size", "^spins.b1: .*transpose", "simulate", seq,
            with(spins, {b1 = list(2, list(4))}))
        refused("singular", ".", "simulate", {dt = 1}, {R = {0, 0, 0}}, {steady = true})
    end)

    it("refuse bad options", function()
        for _, case in ipairs({{"value", "repeats", 0}, {"value", "threads", 1.5},
            {"type", "repeats", "2"}, {"value", "record", "last"}, {"type", "record", true},
            {"type", "steady", "yes"}, {"type", "progress", "on"}}) do
            refused(case[1], "^opts." .. case[2], "simulate", seq, spins, {[case[2]] = case[3]})
        end
    end)

    it("refuse a record too large for memory, with its size and the way out", function()
        local many = bloch.array(1e6)
        refused("limit", "24 TB.*opts.record", "simulate", {dt = many}, with(spin, {offset = many}),
            {record = "all"})
    end)
end)

describe("opts.progress", function()
    -- 1e11 steps of a spin: a minute or more, unless it is cancelled. The RF is noise and the spins
    -- differ, so that the plan finds no shortcut.
    local steps = {dt = 1e-6, rf = list(1e5, function(k) return 1e3 * math.sin(k * k) end)}
    local many = 1e6
    local function make_distinct(offsets)
        for p = 1, many do offsets[p] = p end
        return offsets
    end
    local distinct = make_distinct(bloch.array(many))
    local function run_long(progress, offset)
        local given = with(spin, {offset = offset or distinct})
        return pcall(bloch.simulate, steps, given, {progress = progress})
    end

    it("is told of the end, however short the call", function()
        local last
        bloch.gradient(seq, spins, spin.R, nil, {progress = function(done) last = done end})
        assert.equal(1, last)
    end)

    it("sees the fraction rise, and cancels by returning true", function()
        local seen = {}
        local _, message = run_long(function(fraction)
            seen[#seen + 1] = fraction
            return #seen == 3
        end)
        assert.matches("bloch%.simulate: cancelled %[bloch:cancelled%]$", message)
        assert.equal(3, #seen)
        assert.is_true(0 <= seen[1] and seen[1] <= seen[2] and seen[2] <= seen[3] and seen[3] < 1)
    end)

    it("has its own error raised unchanged", function()
        assert.equal(seq, select(2, run_long(function() error(seq) end)))
    end)

    it("cannot change an array that the call reads, until the call is over", function()
        local offsets = bloch.array(2, many)
        local _, message = run_long(function() offsets[1][1] = 1 end, make_distinct(offsets[2]))
        assert.matches("cannot change while a call is reading it", message)
        offsets[1][1] = 2
        assert.equal(2, offsets[1][1])
    end)

    it("may drop the inputs, and call the module", function()
        local given, calls = with(spin, {offset = make_distinct(bloch.array(many))}), 0
        local function progress()
            given.offset, given.R, calls = nil, nil, calls + 1
            collectgarbage()
            return bloch.rates(1, 1)[1] == 1 and calls == 3
        end
        refused("cancelled", "cancelled", "simulate", steps, given, {progress = progress})
    end)

    it("runs in a coroutine, but cannot yield", function()
        assert.matches("cancelled", select(2, coroutine.wrap(run_long)(function() return true end)))
        assert.matches("yield across", select(2, coroutine.wrap(run_long)(coroutine.yield)))
    end)

    it("prints away from a terminal only when true", function()
        local call = "bloch.simulate({dt = 1}, {R = {1, 1, 1}}, {progress = %s}) "
        assert.equal("bloch.simulate: 100%\n", support.run_in_child(call:format(true)))
        assert.equal("", support.run_in_child(call:format(false) .. call:format(nil)))
    end)

    it("by default shows a long call on a terminal, and then clears the line", function()
        local output = support.run_in_child([[
            bloch.simulate({dt = 1}, {R = {1, 1, 1}})
            io.stderr:write("short")
            local seq = {dt = 1e-6, rf = bloch.array(1e6)}
            for step = 1, #seq.rf do seq.rf[step] = step end
            local reports = 0 -- each is 50 ms or more after the last, and runs the hook
            debug.sethook(function()
                reports = reports + 1
                if reports > 60 then debug.sethook() error() end
            end, "c")
            pcall(bloch.simulate, seq, {R = {1, 1, 1}, offset = seq.rf})]], true)
        assert.matches("^short\rbloch%.simulate: +%d+%%.*\r +\r$", output)
    end)

    it("is not needed for Ctrl-C", function()
        assert.matches("interrupted!\t2.0\n$", support.run_in_child([[
            local seq = {dt = 1e-6, rf = bloch.array(1e6)}
            for step = 1, #seq.rf do seq.rf[step] = step end
            local spins = {R = {1, 1, 1}, offset = seq.rf}
            os.execute("(sleep 1; kill -INT $PPID) &")
            local _, message = pcall(bloch.simulate, seq, spins)
            print(message, bloch.rates(1, 0.5)[1])]]))
    end)
end)

describe("a file", function()
    local path
    setup(function()
        path = support.write_file("[VERSION]\nmajor 1\nminor 3\nrevision 1\n[DEFINITIONS]\n" ..
            "FOV 1 2 3\nName a b\n2nd-TE 4\n[BLOCKS]\n1 0 0 0 0 0 1 0\n[ADC]\n1 2 500000 0 0 0\n",
            " écho %s.seq")
    end)
    teardown(function() os.remove(path) end)

    it("keeps its keys as they are spelt", function()
        local _, info = bloch.read_pulseq(path)
        assert.same({FOV = {1, 2, 3}, Name = "a b", ["2nd-TE"] = 4}, info.definitions)
    end)

    it("goes straight into simulate, as tables or as arrays", function()
        for kind, opts in pairs({table = {}, userdata = {arrays = true}}) do
            local read = bloch.read_pulseq(path, opts)
            local _, signal = bloch.simulate(read, {R = {1000, 1000, 0}, M = {1, 0, 0}})
            assert.same({kind, kind, 2}, {type(read.grad), type(signal), #signal})
            assert.near(math.exp(-0.75), signal[2].re, 1e-14)
        end
    end)

    it("has its path and options checked", function()
        for _, name in ipairs({"read_pulseq", "read_shape"}) do
            refused("file", "écho %%s.seq.missing", name, path .. ".missing")
            refused("type", "^file: ", name, 3)
            refused("value", "^file: .*zero byte", name, path .. "\0.bak")
        end
        refused("value", "'max_step'", "read_pulseq", path, {maxstep = 1})
        refused("size", "^shape: ", "pulse", {{1, 2}}, 1, {peak = 1})
    end)
end)
