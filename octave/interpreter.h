/* What Octave and MATLAB do alike, through the documented MEX API. */
#ifndef BLOCH_OCTAVE_INTERPRETER_H
#define BLOCH_OCTAVE_INTERPRETER_H

#include <mex.h>
#include <stdbool.h>
#include <stddef.h>

/* The core keeps real and imaginary parts apart, and borrows them from the arguments. */
#if defined(MX_HAS_INTERLEAVED_COMPLEX) && MX_HAS_INTERLEAVED_COMPLEX
#error "bloch needs the MEX API with separate complex parts: give mex -R2017b, not -R2018a."
#endif

/* function(argument). */
mxArray *gw_mex_apply(const char *function, mxArray *argument);

/* Memory that lasts until the call ends. */
void *gw_mex_scratch(size_t bytes);

/* Doubles to be filled. MATLAB's prototype does not take `lengths` as const. */
mxArray *gw_mex_create_uninitialised(size_t rank, mwSize *lengths, bool is_complex);

#endif
