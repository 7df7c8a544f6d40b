% CEST: which pools does a Z-spectrum show at each power, and which remain in its asymmetry?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

gamma = 267.5153;  % rad/s for 1 uT, and so also for 1 ppm of 1 T
ppm = 7 * gamma;

% Amide and amine protons, a relayed NOE, and the semisolid of magnetisation transfer.
pools = struct('fraction', {1e-3, 1e-3, 5e-3, 0.05}, ...
               'R', {bloch_rates(1, 0.03), bloch_rates(1, 0.03), bloch_rates(1, 2e-3), ...
                     bloch_rates(1, 10e-6)}, ...
               'offset', {3.5 * ppm, 2 * ppm, -3.5 * ppm, 0}, ...
               'k', {40, 1000, 15, 25}, ...
               'line', {[], [], [], 'lorentzian'});

% There is a spin for each offset. RF at x ppm leaves water at -x in the frame of that RF.
x = (-120:120) / 20;
spins = struct('R', bloch_rates(1.8, 0.05), 'offset', -x * ppm, 'pools', pools);

panel = new_picture(1, 2, 520, 400);
powers = [0.5, 1, 2];
fprintf('4 s of saturation at 7 T\n');
fprintf('  %7s %14s %24s %24s\n', 'B1 (uT)', 'Z at 3.5 ppm', 'asymmetry at 3.5 ppm (%)', 'at 2 ppm (%)');
for b1 = powers
  M = bloch_simulate(struct('dt', 4, 'rf', gamma * b1), spins);
  Z = M(3, :);
  asymmetry = fliplr(Z) - Z;
  fprintf('  %7.1f %14.4f %24.2f %24.2f\n', b1, Z(x == 3.5), 100 * asymmetry(x == 3.5), ...
          100 * asymmetry(x == 2));
  plot(panel(1), x, Z);
  plot(panel(2), x(x >= 0), 100 * asymmetry(x >= 0));
end
set(panel, 'xdir', 'reverse');
legend(panel(1), {'0.5 µT', '1 µT', '2 µT'}, 'location', 'southwest', 'box', 'off');
xlabel(panel(1), 'offset of the RF (ppm)');
ylabel(panel(1), 'Z = M_z / M_0');
xlabel(panel(2), 'offset of the RF (ppm)');
ylabel(panel(2), 'Z(-x) - Z(x) (%)');
save_picture('z_spectrum');
