% The paper's figure 1: in which fields does the magnetisation oscillate?

addpath(fullfile(fileparts(mfilename('fullpath')), 'pictures'));

% With Rd = (Rx - Rz)/3 and squared fields in units of Rd^2/3, the picture holds for any rates.
R = bloch_rates(1, 0.01);
unit = ((R(1) - R(3)) / 3)^2 / 3;
lambda3 = linspace(0, 1.3, 521);
lambda12 = linspace(0, 10, 401);

[along, across] = meshgrid(sqrt(unit * lambda3), sqrt(unit * lambda12));
D = bloch_damping([across(:), 0 * across(:), along(:)]', R);
oscillates = reshape(D.regime == 1, size(along));

% The curves meet at lambda3 = 1, and the lower one rises steeply from 0.
edge = linspace(0, 1, 200).^2;
critical = bloch_critical(sqrt(unit * edge), R).^2 / unit;
fprintf('Overdamped between two values of w12^2, in units of Rd^2/3\n');
fprintf('  %6s %8s %8s\n', 'w3^2', 'lower', 'upper');
for offset = 0:0.25:1
  fprintf('  %6.2f %8.4f %8.4f\n', offset, bloch_critical(sqrt(unit * offset), R).^2 / unit);
end

panel = new_picture(1, 1, 640, 480);
imagesc(lambda3, lambda12, oscillates, [0, 1]);
colormap(panel, [0.99, 0.85, 0.78; 0.85, 0.92, 0.97]);
plot(edge, critical, 'color', [0.7, 0.1, 0.1]);
plot(lambda3, 9 - lambda3, 'k--', 'linewidth', 1);
plot(1, 8, 'ko', 'markerfacecolor', 'k', 'markersize', 5);
text(0.04, 5.7, 'overdamped');
text(0.7, 3, 'underdamped');
text(0.27, 4.3, 'critical', 'color', [0.7, 0.1, 0.1]);
text(0.5, 8.9, 'a = 0');
text(1, 8.45, 'triple root');
axis([0, 1.3, 0, 10]);
xlabel('offset, 3 (\omega_3 / R_\delta)^2');
ylabel('transverse field, 3 (\omega_{12} / R_\delta)^2');
save_picture('damping_regions');
