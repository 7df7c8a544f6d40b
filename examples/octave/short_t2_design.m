% Design an excitation for a short T2: what would ignoring relaxation cost?
%
% In MATLAB, fminunc needs the Optimization Toolbox.

here = fileparts(mfilename('fullpath'));
addpath(fullfile(here, 'pictures'), fullfile(here, 'helpers'));

% Within 1 ms and a peak of 1 kHz, bring a band of 2 kHz to -y, all in phase.
limit = 2*pi * 1000;
duration = 1e-3;
steps = 40;
kilohertz = linspace(-1, 1, 21);
tissue = struct('R', bloch_rates(0.3, 1e-3), 'offset', 2*pi * 1e3 * kilohertz);
ideal = setfield(tissue, 'R', [0; 0; 0]);

% rf = limit sin(x) keeps the limit for any x. A real pulse treats both sides of the band alike.
pulse = @(x) struct('dt', duration / steps, 'rf', limit * sin(x(:)'));

% Both designs start from the same even 90 degree pulse.
start = repmat(asin(pi/2 / duration / limit), steps, 1);
design = @(spins) pulse(fminunc(@(x) excitation_cost(x, pulse, limit, spins), start, ...
                                optimset('GradObj', 'on', 'MaxIter', 200)));
blind = design(ideal);
aware = design(tissue);
plain = struct('dt', pi/2 / limit, 'rf', limit);

in_phase = @(seq, spins) [0, -1, 0] * bloch_simulate(seq, spins);
promised = in_phase(blind, ideal);
profiles = [in_phase(blind, tissue); in_phase(aware, tissue); in_phase(plain, tissue)];
means = mean(profiles, 2);
fprintf('Mean signal in phase over the band, for T2 = %g ms\n', 1e3 / tissue.R(1));
fprintf('  designed without relaxation  %.3f (it promised %.3f)\n', means(1), mean(promised));
fprintf('  designed with relaxation     %.3f\n', means(2));
fprintf('  plain 90 degree pulse        %.3f\n', means(3));
fprintf('Ignoring relaxation loses %.0f%% of the signal\n', 100 * (1 - means(1) / means(2)));

panel = new_picture(1, 2, 520, 420);
names = {'designed without relaxation', 'designed with relaxation', 'plain 90° pulse'};
rf = [blind.rf; aware.rf] / (2*pi * 1e3);
stairs(panel(1), 1e3 * duration * (0:steps)' / steps, rf(:, [1:end, end])', 'linewidth', 2);
legend(panel(1), names(1:2), 'location', 'northwest', 'box', 'off');
set(panel(1), 'ylim', [-1.1, 1.6], 'ytick', -1:0.5:1);
xlabel(panel(1), 'time (ms)');
ylabel(panel(1), 'RF along x (kHz)');
plot(panel(2), kilohertz, profiles);
colours = get(panel(2), 'colororder');
plot(panel(2), kilohertz, promised, '--', 'color', colours(1, :));
legend(panel(2), [names, {'what the first promised'}], 'location', 'south', 'box', 'off');
ylim(panel(2), [0, 1.05]);
xlabel(panel(2), 'offset (kHz)');
ylabel(panel(2), 'signal in phase, -M_y / M_0');
save_picture('short_t2_design');
