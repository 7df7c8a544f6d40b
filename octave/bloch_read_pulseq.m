% Read a Pulseq file.
%
%   [seq, info] = bloch_read_pulseq(file)
%   [seq, info] = bloch_read_pulseq(file, opts)
%
% It reads versions 1.2 to 1.5. A file that cannot be understood is
% bloch:file, with the line and the cause.
%
%   file              The path, which may hold spaces and accents, and start
%                     with ~.
%   opts              How to read it.
%   opts.larmor       Hz, the scanner's frequency, for offsets that are given
%                     in ppm.
%   opts.max_step     s, the longest step in which the field varies.
%
%   seq               For bloch_simulate. It has dt, rf, grad, adc and
%                     adc_phase, and any other field that the file needs.
%   info              What else the file says.
%   info.version      Text, such as '1.4.2'.
%   info.definitions  A field for each definition, spelt as in the file. Reach
%                     one that is no identifier as
%                     info.definitions.('2nd-TE'). A value is numbers if it
%                     can be, and else text.
%   info.duration     s.
%   info.adc_times    1xS: s, the time of each sample.
%
% Example: a block of 1 ms with four samples.
%   >> file = tempname(); id = fopen(file, 'w');
%   >> fprintf(id, '[VERSION]\nmajor 1\nminor 3\nrevision 1\n');
%   >> fprintf(id, '[BLOCKS]\n1 0 0 0 0 0 1 0\n[ADC]\n1 4 250000 0 0 0\n');
%   >> fclose(id); [seq, info] = bloch_read_pulseq(file); delete(file);
%   >> ms = 1000 * info.adc_times
%   ms =
%      0.1250   0.3750   0.6250   0.8750
%
%
% See also bloch_simulate, bloch_read_shape, bloch_plot.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.
