-- R1rho from the exact root: where does the textbook formula fail?

local bloch = require "bloch"

local T1, T2 = 1, 1e-3
local R = bloch.rates(T1, T2)

print(("R1rho (1/s) for T1 = %g s, T2 = %g ms, so that 1/(2 pi T2) = %.0f Hz")
    :format(T1, 1e3 * T2, 1 / (2 * math.pi * T2)))
print("  lock (Hz) offset (Hz)     exact  textbook")
for _, offset in ipairs { 50, 200, 1000 } do
    for _, lock in ipairs { 20, 100, 500, 2000 } do
        -- R1rho is the rate of the slowest real root.
        local exact = bloch.damping({ 2 * math.pi * lock, 0, 2 * math.pi * offset }, R).rates[1]
        local tilt = math.atan(lock, offset)
        local textbook = math.cos(tilt) ^ 2 / T1 + math.sin(tilt) ^ 2 / T2
        local remark = math.abs(textbook / exact - 1) > 0.1 and "  over 10% off" or ""
        print(("  %9d %11d %9.2f %9.2f%s"):format(lock, offset, exact, textbook, remark))
    end
end
