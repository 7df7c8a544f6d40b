/* The gateway's host, on the documented MEX API with split complex numbers. */
#ifndef BLOCH_OCTAVE_MEX_HOST_H
#define BLOCH_OCTAVE_MEX_HOST_H

#include "gateway.h"

#include <mex.h>

/* The whole of a mexFunction. */
void gw_mex_run(const gw_command *command, int nlhs, mxArray *plhs[], int nrhs,
                const mxArray *prhs[]);

/* The drop-in, which is Octave's alone. */
extern const gw_command gw_stanford;

#endif
