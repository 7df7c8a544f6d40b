function extension = mexext ()
  extension = "mexa64";
endfunction
