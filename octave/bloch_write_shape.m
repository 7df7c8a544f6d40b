% Write an RF shape for Bruker, Varian, Siemens or as text.
%
%   bloch_write_shape(file, shape)
%   bloch_write_shape(file, shape, opts)
%
% The shape is scaled to the format's peak, and the figures that the console
% needs, such as the integral and the bandwidth, are computed for its header.
% The file is replaced whole or not at all.
%
%   file          The path, which may hold spaces and accents, and start with
%                 ~.
%   shape         1xT: real or complex values, of any scale.
%   opts          The format, and what the file says beside the values.
%   opts.format   'bruker', 'varian', 'siemens' or 'text'. By default the
%                 suffix says: .exc, .inv, .rfc or .pk; .RF or .DEC; .pta;
%                 .txt or .csv.
%   opts.weights  1xT: the relative step lengths. Bruker and Siemens hold
%                 equal steps only. Varian holds whole numbers up to 255, and
%                 warns if it must round them.
%   opts.header   A field for each header line, of text or numbers, such as
%                 info.header of bloch_read_shape. Counts, ranges and
%                 integrals are computed anew.
%
% Example: a triangle for a Siemens scanner.
%   >> file = [tempname(), '.pta'];
%   >> bloch_write_shape(file, [1, 2, 1]);
%   >> [shape, info] = bloch_read_shape(file); delete(file);
%   >> disp(info.header.AMPINT)
%   2
%
%
% See also bloch_read_shape, bloch_pulse, bloch_gradient.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_write_shape(varargin)
  error('bloch:build', 'bloch_write_shape is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
