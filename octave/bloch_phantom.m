% Make voxels from maps of tissue, or a head.
%
%   spins = bloch_phantom(maps, fov)
%   [spins, maps] = bloch_phantom('head', fov, n)
%
% Each cell of the maps becomes a voxel of the cell's size. Cell i of n on an
% axis is centred at (i - 1 - floor(n/2)) fov / n, as in bloch_image. Cells
% whose M0, T1 or T2 is 0 or NaN are left out, and the others come in order, x
% fastest.
%
% The maps are arrays of one size, indexed (x, y, z). One number serves for
% all cells.
%
% The head fills the field of view, with white and grey matter, cerebrospinal
% fluid and fat at 1.5 T. A spot of fat at +x, +y shows whether an image is
% the right way round. It has no chemical shift.
%
%   maps            The maps, or 'head' in their place.
%   maps.T1         s.
%   maps.T2         s.
%   maps.M0         the equilibrium magnetization (1).
%   maps.offset     rad/s.
%   maps.R2prime    1/s, with 1/T2* = 1/T2 + R2prime.
%   maps.diffusion  m^2/s.
%   maps.b1         the transmit gain. Channels are a further index, the last.
%   maps.receive    the receive gain. Coils are a further index, the last.
%   fov             m, three lengths. For a slice the third is its thickness,
%                   and 0 makes the voxels flat.
%   n               The head's cells: one number for a square slice, or two or
%                   three.
%
%   spins           For bloch_simulate: R, position, size, M0 and a field for
%                   each further map.
%   maps            The head's T1, T2, M0, R2prime and diffusion, to change
%                   and pass back.
%
% Example: two tissues along x, with air between them.
%   >> maps = struct('T1', [0.5; 0; 2], 'T2', 0.1);
%   >> spins = bloch_phantom(maps, [0.03 0.01 0.005]);
%   >> x = spins.position(1, :)
%   x =
%     -0.010000   0.010000
%
%
% See also bloch_simulate, bloch_image.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_phantom(varargin)
  error('bloch:build', 'bloch_phantom is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
