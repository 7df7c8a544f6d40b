% Which phase increment makes RF spoiling act like ideal spoiling?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

flip = deg2rad(30);
[TR, T1, T2, edge] = deal(10e-3, 0.833, 0.083, 1e-3);
% The sample follows the pulse at once, and the spoiler makes one turn across the voxel.
tr = bloch_join(bloch_pulse('block', 0, struct('flip', flip)), ...
                bloch_interval(0, struct('samples', 1)), ...
                bloch_interval(TR, struct('area', [0; 0; 2*pi / edge])));
voxel = struct('R', bloch_rates(T1, T2), 'size', [0; 0; edge]);

% The phase of pulse n is the increment times n (n + 1) / 2.
increments = 0:180;
steady = zeros(size(increments));
for i = 1:numel(increments)
  phases = deg2rad(increments(i)) * cumsum(0:299);
  [~, signal] = bloch_simulate(bloch_repeat(tr, 300, struct('rf', exp(1i * phases))), voxel);
  steady(i) = abs(signal(end));
end

% Ernst's equation holds if no Mx or My survives to the next pulse.
E1 = exp(-TR / T1);
ideal = sin(flip) * (1 - E1) / (1 - cos(flip) * E1);
usual = [0, 50, 117, 120, 150];
fprintf('Ideal spoiling gives %.4f of M0\n', ideal);
fprintf('  an increment of %3d degrees gives %.4f\n', [usual; steady(usual + 1)]);

panel = new_picture(1, 1, 760, 400);
plot(panel, increments, steady);
plot(panel, [0, 180], [ideal, ideal], '--');
plot(panel, [50, 117], steady([50, 117] + 1), 'ko', 'markersize', 6, 'linewidth', 1);
legend(panel, {'voxel', 'ideal spoiling', '50 and 117 degrees'}, 'location', 'north', 'box', 'off');
xlim(panel, [0, 180]);
ylim(panel, [0, 0.14]);
xlabel(panel, 'phase increment (degrees)');
ylabel(panel, 'steady signal / M0');
save_picture('rf_spoiling');
