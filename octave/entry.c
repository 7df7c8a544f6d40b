/* Compiled once for each MEX file, with BLOCH_COMMAND naming its call. */
#include "calls.h"
#include "mex_host.h"

__attribute__((visibility("default"))) void mexFunction(int nlhs, mxArray *plhs[], int nrhs,
                                                        const mxArray *prhs[]) {
    gw_mex_run(&BLOCH_COMMAND, nlhs, plhs, nrhs, prhs);
}
