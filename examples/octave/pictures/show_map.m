function show_map(panel, x, y, values, limits, label, colours)
  % SHOW_MAP  Draw values(y, x) in a panel of new_picture, with a labelled colour bar.
  %   limits are the values at the two ends of the colour map, by default from blue to yellow.

  if nargin < 7
    if exist('OCTAVE_VERSION', 'builtin')
      colours = viridis(128);
    else
      colours = parula(128);
    end
  end
  imagesc(panel, x, y, values);
  set(panel, 'ydir', 'normal', 'xlim', [min(x), max(x)], 'ylim', [min(y), max(y)], 'clim', limits);
  colormap(panel, colours);

  % colorbar() would push its label off the panel, so the bar gets a strip of its own.
  whole = get(gcf(), 'position');
  pixel = 1 / whole(3);
  place = get(panel, 'position') - [0, 0, 80 * pixel, 0];
  set(panel, 'position', place);
  bar = axes('position', [place(1) + place(3) + 12 * pixel, place(2), 14 * pixel, place(4)]);
  scale = linspace(limits(1), limits(2), 256)';
  imagesc(bar, [0, 1], limits, [scale, scale], limits);
  set(bar, 'ydir', 'normal', 'xtick', [], 'ylim', limits, 'yaxislocation', 'right', 'layer', 'top');
  colormap(bar, colours);
  text(bar, 9.5, mean(limits), label, 'rotation', 90, 'horizontalalignment', 'center');
end
