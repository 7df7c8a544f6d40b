function save_picture(name)
  % SAVE_PICTURE  Write the figure of new_picture to name.png in the current folder, and close it.

  if exist('OCTAVE_VERSION', 'builtin')
    pixels = get(gcf(), 'position');
    drawnow(sprintf('pngcairo size %d,%d', pixels(3:4)), [name, '.png']);
  else
    print(gcf(), [name, '.png'], '-dpng', '-r0');
  end
  close(gcf());
end
