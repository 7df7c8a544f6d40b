/* Compiled once for each MEX file, with BLOCH_COMMAND naming its call. */
#include "interpreter.h"
#include "mex_host.h"
#include "run.h"

extern const gw_command BLOCH_COMMAND;

static void release_held(const gw_host *host) {
    if (host->release != NULL) {
        host->release(host->held);
    }
}

__attribute__((visibility("default"))) void mexFunction(int nlhs, mxArray *plhs[], int nrhs,
                                                        const mxArray *prhs[]) {
    mxArray *values[GW_MEX_FIRST_VALUES];
    /* Errors are C++ exceptions, Octave's own lack of memory among them. Under -fexceptions the
     * cleanup runs as they pass. */
    __attribute__((cleanup(release_held))) gw_host host = {.outputs = plhs,
                                                           .argument_count = (size_t)nrhs,
                                                           .values = values,
                                                           .value_count = 1,
                                                           .value_capacity = GW_MEX_FIRST_VALUES};
    for (int i = 0; i < nrhs; i++) {
        (void)gw_mex_keep(&host, (mxArray *)prhs[i]);
    }
    const bool sets_ans = nlhs == 0 && BLOCH_COMMAND.outputs > 0;
    gw_run(&host, &BLOCH_COMMAND, (size_t)nrhs, sets_ans ? 1 : (size_t)nlhs);
    gw_mex_expect_allocation(host.complex_bytes);
}
