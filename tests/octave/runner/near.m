## Asserts that no entry of ACTUAL is farther than TOLERANCE (0) from EXPECTED, which has the same
## size or is a scalar. A NaN matches a NaN and nothing else.
function near (actual, expected, tolerance = 0)
  if (isempty (actual))
    error ("there is nothing to compare");
  elseif (! isscalar (expected) && ! size_equal (actual, expected))
    error ("expected size %s, got %s", mat2str (size (expected)), mat2str (size (actual)));
  endif
  expected = expected + zeros (size (actual));
  tolerance = tolerance + zeros (size (actual));
  good = abs (actual - expected) <= tolerance | actual == expected ...
         | (isnan (actual) & isnan (expected));
  i = find (! good, 1);
  if (i)
    error ("entry %d is %s, not within %g of %s", i, mat2str (double (actual(i)), 17),
           tolerance(i), mat2str (expected(i), 17));
  endif
endfunction
