% Read a Pulseq file.
%
%   [seq, info] = bloch_read_pulseq(file)
%   [seq, info] = bloch_read_pulseq(file, opts)
%
% It reads text files of versions 1.1 to 1.5, and binary files. A file that
% cannot be understood is bloch:file, with the line or byte and the cause.
% With a Pulseq file, give a spin's offset as +2 pi times its frequency in Hz:
% fat at 3 T is 2 * pi * -440.
%
%   file                 The path, which may hold spaces and accents, and
%                        start with ~.
%   opts                 How to read it.
%   opts.larmor          Hz, the scanner's frequency, for offsets that are
%                        given in ppm.
%   opts.max_step        s, the longest step in which the field varies.
%   opts.delays          s, a field for each soft delay to set, such as TE.
%                        The others keep the file's durations.
%   opts.cest            true reads a protocol as CEST tools do, in the
%                        compact form: an ADC's block takes no time, gives one
%                        sample and resets M, and a block of gradients alone
%                        spoils at its end.
%   opts.reset           With opts.cest, false lets M go on after each sample.
%   opts.compact         true gives the compact form, and false the flat one.
%                        By default it is flat unless that is too long.
%
%   seq                  For bloch_simulate. Its steps have dt, rf, grad, adc
%                        and adc_phase, and any other field that the file
%                        needs. rf has a row for each transmit channel.
%   info                 What else the file says.
%   info.version         Text, such as '1.4.2'.
%   info.definitions     A field for each definition, spelt as in the file.
%                        Reach one that is no identifier as
%                        info.definitions.('2nd-TE'). MATLAB respells it as
%                        x2nd_TE. A value is numbers if it can be, and else
%                        text.
%   info.duration        s.
%   info.adc_times       1xS: s, the time of each sample.
%   info.pulses          The N RF events that are played.
%   info.pulses.time     1xN: s, the centre of each.
%   info.pulses.use      A letter for each: e, r, i, s, p, o or u, for
%                        excitation, refocusing, inversion, saturation,
%                        preparation, other or undefined. Before version 1.5
%                        it is guessed.
%   info.readouts        The R ADC events. Each label that the file uses, such
%                        as LIN or SLC, is a further field, with its value at
%                        each readout.
%   info.readouts.first  1xR: The first sample of each, from 1.
%   info.readouts.count  1xR: Its number of samples.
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
% See also bloch_simulate, bloch_read_pools, bloch_read_shape, bloch_plot.

% The comment above: Generated from help/ by help/generate.lua. Do not edit.

function varargout = bloch_read_pulseq(varargin)
  error('bloch:build', 'bloch_read_pulseq is not compiled in %s: see help build_mex', ...
        fileparts(mfilename('fullpath')));
end
