/* Compiled once for each MEX file, with BLOCH_COMMAND naming its call. */
#include "mex_host.h"
#include "run.h"
#include "services.h"

extern const gw_command BLOCH_COMMAND;

__attribute__((visibility("default"))) void mexFunction(int nlhs, mxArray *plhs[], int nrhs,
                                                        const mxArray *prhs[]) {
    mxArray *values[GW_MEX_FIRST_VALUES];
    /* Errors are C++ exceptions, Octave's own lack of memory among them. Under -fexceptions the
     * cleanup runs as they pass. */
    __attribute__((cleanup(gw_mex_release))) gw_host host = {.outputs = plhs,
                                                             .argument_count = (size_t)nrhs,
                                                             .values = values,
                                                             .value_count = 1,
                                                             .value_capacity = GW_MEX_FIRST_VALUES};
    for (int i = 0; i < nrhs; i++) {
        (void)gw_mex_keep(&host, gw_mex_plain_value((mxArray *)prhs[i]));
    }
    const bool sets_ans = nlhs == 0 && BLOCH_COMMAND.outputs > 0;
    const size_t outputs = sets_ans ? 1 : (size_t)nlhs;
    gw_run(&host, &BLOCH_COMMAND, (size_t)nrhs, outputs);
    for (size_t i = 0; i < outputs; i++) {
        plhs[i] = gw_mex_narrow(plhs[i]);
    }
    gw_mex_expect_allocation(host.complex_bytes);
}
