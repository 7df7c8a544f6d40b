function panels = new_picture(down, across, width, height)
  % NEW_PICTURE  A hidden figure for save_picture, as a down x across array of held axes.
  %   Each panel takes width x height pixels (500 x 380), its labels included.

  if nargin < 3
    width = 500;
    height = 380;
  end
  is_octave = exist('OCTAVE_VERSION', 'builtin');
  if is_octave
    warning('off', 'Octave:gnuplot-graphics', 'local');
  end
  whole = [across * width, down * height];
  picture = figure('visible', 'off', 'position', [0, 0, whole]);
  % Of Octave's toolkits, only gnuplot draws without a display.
  if is_octave
    graphics_toolkit(picture, 'gnuplot');
  end
  % Okabe and Ito's colours, which colour-blind readers can tell apart.
  colours = [0 114 178; 213 94 0; 0 158 115; 204 121 167; 230 159 0; 86 180 233] / 255;
  set(picture, 'defaultaxescolororder', colours, 'defaultlinelinewidth', 2, ...
      'defaultaxesfontsize', 11, 'defaulttextfontsize', 11, 'defaultaxeslinewidth', 1, ...
      'defaultaxesticklength', [0.005, 0.005], 'defaultaxestitlefontweight', 'normal', ...
      'defaultaxestitlefontsizemultiplier', 1, 'defaultaxeslabelfontsizemultiplier', 1);

  % gnuplot leaves no room for labels, so the margins are set here, in pixels.
  left_bottom = [82, 62];
  right_top = [24, 42];
  % Joined, since assigning into zeros() would turn MATLAB's axes into plain numbers.
  panels = [];
  for row = 1:down
    for column = 1:across
      corner = [(column - 1) * width, (down - row) * height] + left_bottom;
      extent = [width, height] - left_bottom - right_top;
      panels = [panels, axes('position', [corner ./ whole, extent ./ whole], ...
                             'nextplot', 'add', 'box', 'on', 'layer', 'top')];
    end
  end
  panels = reshape(panels, across, down)';
end
