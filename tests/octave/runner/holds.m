## Asserts that CONDITION is true in every entry, and has at least one.
function holds (condition)
  near (condition, 1);
endfunction
