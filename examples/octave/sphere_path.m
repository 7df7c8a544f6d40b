% What path does the magnetisation take under a weak field off resonance?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

w = 2*pi * [35; -25; 70];
R = bloch_rates(0.15, 0.06);
[~, ~, info] = bloch_eigenbasis(w, R);
fprintf('M turns at %.1f Hz and spirals in to (%.3f, %.3f, %.3f)\n', info.frequency / (2*pi), ...
        bloch_steady(w, R));
fprintf('It decays at %.1f/s along s1, and at %.1f/s across it\n', info.rates(1:2));

new_picture(1, 1, 720, 540);
clf();
bloch_plot(w, R, 0.4, [0; 0; -1]);
save_picture('sphere_path');
