% Read an RF shape: Bruker, Varian, Siemens, text or CSV.
%
%   [shape, info] = bloch_read_shape(file)
%   [shape, info] = bloch_read_shape(file, opts)
%
% The format is told from the content, and from the suffix where the content
% leaves it open. The options win over a guess, and a guess that could change
% the pulse warns with bloch:doubtful.
%
%   file             The path, which may hold spaces and accents, and start
%                    with ~.
%   opts             For a table whose header does not say what it holds.
%   opts.columns     The columns from the left, joined by hyphens as in
%                    'time-amplitude-phase'. Each is time, amplitude, phase,
%                    real, imaginary, duration, gate, gradient or skip.
%   opts.phase_unit  'deg' or 'rad'.
%
%   shape            1xT: complex values, with a peak magnitude of 1.
%   info             What else the file says.
%   info.format      'bruker', 'varian', 'siemens' or 'text'.
%   info.header      A field for each header line, spelt as in the file. A
%                    value is numbers if it can be, and else text.
%   info.weights     1xT: the relative step lengths, for bloch_pulse.
%   info.gradient    1xT: that column as written, if the file has one.
%
% Example: one column of text.
%   >> file = tempname(); id = fopen(file, 'w');
%   >> fprintf(id, '0.5\n2\n1\n'); fclose(id);
%   >> shape = bloch_read_shape(file), delete(file);
%   shape =
%      0.2500   1.0000   0.5000
%
%
% See also bloch_pulse, bloch_write_shape, bloch_read_pulseq.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_read_shape(varargin)
  error('bloch:build', 'bloch_read_shape is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
