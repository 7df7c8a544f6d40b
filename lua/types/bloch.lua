---@meta

--- x
local bloch = {}
