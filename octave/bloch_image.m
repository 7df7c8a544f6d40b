% Reconstruct an image from a signal and its k.
%
%   image = bloch_image(signal, k, n, fov)
%   image = bloch_image(signal, k, n, fov, opts)
%
% The result is the image whose signal, the sum over its cells of image exp(+i
% k . r), best fits the given one: least squares, of least norm. Cell i of n
% on an axis is at (i - 1 - floor(n/2)) fov / n. So with a voxel in each cell,
% a pixel is that voxel's Mx + i My.
%
% Any trajectory is taken on one or two axes, and a Cartesian one on three. On
% a full Cartesian grid, shifted or not, the result is right to 1e-6. What
% spokes or spirals barely see, such as the corners of k-space, is fitted only
% as far as the signal supports it.
%
% Pass the samples of one slice and one contrast. Whole readouts that recur
% are averaged, and samples beyond the grid's resolution fold in. Each draws
% the warning bloch:doubtful.
%
%   signal         KxS: The samples of each coil.
%   k              3xS: rad/m, as bloch_kspace gives it. An axis that the
%                  image lacks is ignored.
%   n              The cells on each axis: x, and perhaps y and z.
%   fov            m, the length of each of those axes.
%   opts           How it runs.
%   opts.progress  as for bloch_simulate.
%
%   image          Complex, indexed (x, y, coil) or (x, y, z, coil).
%
% Example: a point one cell along x from the centre, which is the third of
% four.
%   >> k = [2*pi * (-2:1) / 0.04; zeros(2, 4)];
%   >> profile = bloch_image(exp(1i * k(1, :) * 0.01), k, 4, 0.04);
%   >> heights = round(abs(profile'))
%   heights =
%      0   0   0   1
%
%
% See also bloch_kspace, bloch_phantom, bloch_simulate.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_image(varargin)
  error('bloch:build', 'bloch_image is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
