-- No table, key, callback or interrupt crashes the module, or is passed over in silence.
package.path = "tests/lua/?/init.lua;" .. package.path

local bloch = require "bloch"
local support = require "support"
local refused, list = support.refused, support.list

local still = {R = {0, 0, 0}}

local function inheriting(parent, own)
    return setmetatable(own or {}, {__index = parent})
end

describe("a key", function()
    it("that only looks like a field's name is an unknown field", function()
        local disguise = {__tostring = function() return "dt" end}
        for text, key in pairs({
            ["dt\\0"] = function(i) return "dt\0" .. i end,
            ["%(a table%)"] = function() return setmetatable({}, disguise) end,
        }) do
            local seq = {dt = 1}
            for i = 1, 2000 do seq[key(i)] = 1 end
            refused("value", "^seq: unknown field '" .. text, "simulate", seq, still)
        end
        refused("value", "unknown field '%(a boolean%)'", "simulate", {[true] = 1}, still)
    end)

    it("that only looks like a part of a complex number is refused", function()
        refused("type", "key 'im\\0", "simulate", {dt = 1, rf = {re = 1, ["im\0x"] = 1}}, still)
    end)
end)

describe("what a table inherits", function()
    local function played(rf)
        return (bloch.simulate({dt = 1, rf = rf}, still))
    end

    it("gives the parts of a complex number", function()
        local turned = {math.sin(1) * 0.8, -math.sin(1) * 0.6, math.cos(1)}
        for _, rf in ipairs({inheriting({re = 0.6, im = 0.8}), inheriting({im = 0.8}, {re = 0.6}),
                             {inheriting(inheriting({re = 0.6}, {im = 0.8}))},
                             inheriting(function(_, k) return ({re = 0.6, im = 0.8})[k] end)}) do
            for axis, value in ipairs(played(rf)) do
                assert.near(turned[axis], value, 1e-15)
            end
        end
        assert.near(math.cos(1), played(inheriting({re = 1}))[3], 1e-15)
        assert.near(math.cos(1), played(inheriting({im = print}, {re = 1}))[3], 1e-15)
    end)

    it("gives the entries of a list", function()
        assert.near(math.cos(0.6), played(inheriting({0.1, 0.2, 0.3}))[3], 1e-15)
        assert.near(math.cos(1.5), played(inheriting({0.1, 0.2, 0.3}, {1}))[3], 1e-15)
        assert.near(math.cos(1.4), played(inheriting({0.1, 0.2, 0.3}, {[2] = 1}))[3], 1e-15)
    end)

    it("is never taken for an empty table, unless it is only methods", function()
        for _, rf in ipairs({inheriting({real = 1}), inheriting({imag = 1}, {re = 1}),
                             inheriting({values = {1, 2}}), inheriting({re = "1"}),
                             inheriting(function(_, key) return tonumber(key) end)}) do
            refused("type", "^seq.rf: ", "simulate", {dt = 1, rf = rf}, still)
        end
        assert.same({0, 0, 1}, played(require "pl.List"()))
    end)

    it("is refused if it is a near miss of a field", function()
        for key, meant in pairs({ofset = "offset", RF = "rf", gard = "grad", gradient = "grad"}) do
            refused("value", ("^seq: unknown field '%s'.*inherits.*'%s'"):format(key, meant),
                "simulate", inheriting(inheriting({[key] = 1}), {dt = 1}), still)
        end
        refused("value", "'progres'.*'progress'", "simulate", {dt = 1}, still,
            inheriting({progres = print}))
    end)

    it("may be methods and other data", function()
        local class = {add = print, spoiled = print, name = "FLASH", TR = 1, T1 = 1, B0 = 3, n = 2}
        assert.same({0, 0, 1},
            (bloch.simulate(inheriting(class, {dt = 1}), inheriting(class, {R = still.R}))))
    end)

    it("may go round in a circle", function()
        local loop = {}
        setmetatable(loop, {__index = loop})
        assert.is_false(pcall(bloch.simulate, loop, still))
        assert.is_false(pcall(played, loop))
    end)
end)

describe("a progress function", function()
    it("may exit and close the state while threads run, also from deeper down", function()
        local script = [[
            local seq, spins = {dt = 1e-6, rf = bloch.array(2e4)}, {R = {1, 1, 1}}
            for step = 1, #seq.rf do seq.rf[step] = step end
            spins.offset = bloch.array(1e6)
            for spin = 1, #spins.offset do spins.offset[spin] = spin end
            local function run(progress)
                bloch.simulate(seq, spins, {threads = 3, progress = progress})
            end
            local function leave() os.exit(0, true) end
            -- This runs after the module is unloaded. A joined thread is listed a moment longer.
            getmetatable(io.stdout).__gc = function()
                getmetatable(io.stdout).__gc = nil
                for _ = 1, 50 do
                    if io.open("/proc/self/status"):read("a"):find("Threads:%s*1\n") then
                        return print(1)
                    end
                    os.execute("sleep 0.1")
                end
            end
        ]]
        for _, ending in ipairs({"run(leave)", "coroutine.wrap(run)(leave)",
                                 "run(function() run(leave) end)"}) do
            assert.equal("1\n", support.run_in_child(script .. ending), ending)
        end
    end)
end)

describe("Ctrl-C", function()
    -- The standalone interpreter answers Ctrl-C with such a hook. The first two calls that it sees
    -- are the module's function and its protected part.
    local function is_interrupted(call, ...)
        local calls = 0
        local function hook()
            calls = calls + 1
            if calls == (call == bloch.array and 2 or 3) then error("interrupted!") end
        end
        local _, message = pcall(function(...)
            debug.sethook(hook, "c")
            call(...)
        end, ...)
        calls = 1000 -- so that the calls which remove the hook raise nothing
        debug.sethook()
        return tostring(message):find("interrupted!") ~= nil
    end

    it("stops the reading of long tables, and the making of large results", function()
        local many = list(2e5, 1)
        assert.is_true(is_interrupted(bloch.simulate, {dt = many, adc = "refused later"}, still))
        assert.is_true(is_interrupted(bloch.simulate, {dt = 1}, still,
            {repeats = 1e5, record = "all"}))
        assert.is_true(is_interrupted(bloch.array, 1e6))
        assert.is_true(is_interrupted(bloch.array, bloch.array(1e6)))
        assert.is_false(is_interrupted(bloch.rates, 1, 1))
    end)

    it("stops a batch of a call that has no threads", function()
        assert.is_true(is_interrupted(bloch.critical, bloch.array(2e7), {100, 100, 1}))
    end)
end)

describe("a path that starts with ~", function()
    it("is in the home folder", function()
        local path = support.write_file("0.5\n2\n")
        local folder, name = path:match("(.*)(/.*)")
        local script = ("print(bloch.read_shape(%q)[1].re)"):format("~" .. name)
        assert.equal("0.25\n", support.run_in_child(script, false, "HOME=" .. folder))
        os.remove(path)
    end)

    it("or in that of a named user, if there is one", function()
        local home = io.popen("echo ~root"):read("l")
        refused("file", "^" .. home:gsub("%p", "%%%0") .. "/absent", "read_pulseq", "~root/absent")
        refused("file", "^~no such user/absent", "read_pulseq", "~no such user/absent")
    end)
end)

describe("opts.threads", function()
    it("starts that many threads, whatever the environment says", function()
        local script = [[
            local seq, spins = {dt = 1e-5, rf = {}}, {R = {9, 9, 1}, offset = {}}
            for step = 1, 1000 do seq.rf[step] = 900 * math.sin(step * step) end
            for spin = 1, 4000 do spins.offset[spin] = spin end
            local function started() return tonumber(os.getenv("THREADS_STARTED") or 0) end
            for _, call in ipairs({bloch.simulate, bloch.sensitivity, function(_, _, opts)
                bloch.gradient(seq, spins, {0, 0, 1}, 1, opts) end}) do
                local counts = {}
                for i, opts in ipairs({{threads = 1}, {threads = 3}, {}}) do
                    local before = started()
                    call(seq, spins, opts)
                    counts[i] = started() - before
                end
                -- Each stage of a call starts the threads anew.
                print(counts[1], counts[3] > 0 and counts[2] / counts[3])
            end]]
        local variables = ('OMP_NUM_THREADS=1 BLOCH_THREADS=2 LD_PRELOAD="$LD_PRELOAD %s/%s"')
            :format(os.getenv "BLOCH_TEST_BUILD" or "build", "tests/hosts/count_threads.so")
        assert.equal(("0\t2.0\n"):rep(3), support.run_in_child(script, false, variables))
    end)
end)
