-- What image does a Pulseq file make of a head?
--
-- It reads examples/gradient_echo.seq, or your own scan of the slice z = 0 on N x N pixels, with
-- the Larmor frequency if it has offsets in ppm:
--   lua5.4 pulseq_image.lua [FILE [N [HERTZ]]]

local bloch = require "bloch"

local path = arg[1] or (arg[0]:match("^(.*[/\\])") or "") .. "../gradient_echo.seq"
local n = math.tointeger(arg[2] or 128)
local seq, info = bloch.read_pulseq(path, { larmor = tonumber(arg[3]), compact = true })
local fov = info.definitions.FOV or { 0.22, 0.22, 0.005 }
if fov[1] > 2 then -- old files give it in mm
    fov = { fov[1] / 1000, fov[2] / 1000, fov[3] / 1000 }
end

local voxels = bloch.phantom("head", fov, n)
local _, signal = bloch.simulate(seq, voxels)
local k = bloch.kspace(seq, info.pulses)
local image = bloch.image(signal, k, { n, n }, { fov[1], fov[2] })

-- The image is [x][y], and a picture runs along its rows from the top.
local magnitudes, brightest = {}, 0
for y = n, 1, -1 do
    for x = 1, n do
        local magnitude = math.sqrt(image[x][y].re ^ 2 + image[x][y].im ^ 2)
        table.insert(magnitudes, magnitude)
        brightest = math.max(brightest, magnitude)
    end
end
local picture <close> = assert(io.open("pulseq_image.pgm", "wb"))
picture:write(("P5 %d %d 255\n"):format(n, n))
for _, magnitude in ipairs(magnitudes) do
    picture:write(string.char(math.floor(255 * magnitude / brightest)))
end

print(("Pulseq %s: %.1f s and %d samples, on %d voxels"):format(
    info.version, info.duration, #k, #voxels.M0))
print(("The brightest pixel has %.2f of the M0 of water"):format(brightest))
print("The picture is in pulseq_image.pgm")
