% Read a spin and its pools from a YAML file.
%
%   [spins, info] = bloch_read_pools(file)
%
% It reads the files of pulseq-cest and BMCTool: water_pool, each named
% cest_pool, mt_pool and the scanner. Read their protocols by
% bloch_read_pulseq with opts.cest. A key that is unknown or given twice is
% bloch:file, with its line. So is any file in a build without libyaml.
%
%   file         The path, which may hold spaces and accents, and start with
%                ~.
%
%   spins        One spin for bloch_simulate: water's R, M0, offset and b1,
%                and the further pools in the order of the file, with mt_pool
%                last. It has a start M if scale is not 1.
%   info         What else the file says.
%   info.names   The name of each of spins.pools, in a cell array.
%   info.larmor  Hz. One ppm is an offset of 2e-6 * pi * info.larmor.
%   info.reset   The file's reset_init_mag, for opts.reset of
%                bloch_read_pulseq.
%
% Example: water and amide protons at 3 T.
%   >> file = tempname(); id = fopen(file, 'w');
%   >> fprintf(id, 'b0: 3\nwater_pool: {f: 1, t1: 1.3, t2: 0.075}\ncest_pool:\n');
%   >> fprintf(id, '  amide: {f: 1e-3, t1: 1, t2: 0.1, k: 30, dw: 3.5}\n');
%   >> fclose(id); [spins, info] = bloch_read_pools(file); delete(file);
%   >> fprintf('%s at %.0f Hz\n', info.names{1}, spins.pools(1).offset / (2*pi))
%   amide at 447 Hz
%
%
% See also bloch_read_pulseq, bloch_simulate.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_read_pools(varargin)
  error('bloch:build', 'bloch_read_pools is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
