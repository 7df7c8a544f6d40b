% How does a diffusion-weighted spin echo fall with b, and does the fit give D back?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

names = {'white matter', 'grey matter', 'CSF'};
D = [0.65, 0.83, 3.19] * 1e-9;   % m^2/s
voxels = struct('R', bloch_rates([0.5, 0.833, 2.569], [0.07, 0.083, 0.329]), 'diffusion', D, ...
                'size', [2e-3; 2e-3; 2e-3], 'group', 1:3);

% Two lobes of length delta, whose starts are Delta apart, around a refocusing pulse of 1 ms.
delta = 20e-3;
Delta = 31e-3;
b = (0:100:1500) * 1e6;   % s/m^2
areas = sqrt(b / (Delta - delta / 3));   % Stejskal and Tanner's b, solved for the area
wait = bloch_interval((Delta - delta - 1e-3) / 2);
echoes = zeros(3, numel(b));
for i = 1:numel(b)
  lobe = bloch_interval(delta, struct('area', [areas(i); 0; 0]));
  seq = bloch_join(bloch_pulse('block', 0, struct('flip', pi/2)), lobe, wait, ...
                   bloch_pulse('block', 1e-3, struct('flip', pi, 'phase', pi/2)), wait, lobe, ...
                   bloch_interval(0, struct('samples', 1)));
  [~, signal] = bloch_simulate(seq, voxels, struct('tolerance', 1e-4));
  echoes(:, i) = abs(signal(:));
end

for t = 1:3
  slope = polyfit(b / 1e6, log(echoes(t, :)), 1);
  fprintf('%-12s D is %.2e mm^2/s, and the fit gives %.2e\n', names{t}, 1e6 * D(t), -slope(1));
end

panel = new_picture(1, 1, 600, 400);
plot(panel, b / 1e6, echoes, 'o', 'markersize', 5);
plot(panel, b / 1e6, echoes(:, 1) .* exp(-D' * b), 'k', 'linewidth', 1);
set(panel, 'yscale', 'log');
legend(panel, [names, {'exp(-b D)'}], 'location', 'southwest', 'box', 'off');
xlim(panel, [0, 1500]);
xlabel(panel, 'b (s/mm^2)');
ylabel(panel, 'echo / M0');
save_picture('diffusion_echo');
