% Read an RF shape: Bruker, Varian, Siemens, text or CSV.
%
%   [shape, info] = bloch_read_shape(file)
%   [shape, info] = bloch_read_shape(file, opts)
%
% The format is told from the content.
%
%   file             The path, which may hold spaces and accents, and start
%                    with ~.
%   opts             For text with no header row.
%   opts.columns     'real', 'amplitude-phase', 'phase-amplitude' or
%                    'real-imaginary'.
%   opts.phase_unit  'deg' or 'rad'.
%
%   shape            1xT: complex values, with a peak magnitude of 1.
%   info             What else the file says.
%   info.format      'bruker', 'varian', 'siemens' or 'text'.
%   info.header      A field for each header line, spelt as in the file. A
%                    value is numbers if it can be, and else text.
%   info.weights     1xT: the relative step lengths, for bloch_pulse.
%
% Example: one column of text.
%   >> file = tempname(); id = fopen(file, 'w');
%   >> fprintf(id, '0.5\n2\n1\n'); fclose(id);
%   >> shape = bloch_read_shape(file), delete(file);
%   shape =
%      0.2500   1.0000   0.5000
%
%
% See also bloch_pulse, bloch_read_pulseq.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.
