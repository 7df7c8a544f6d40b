/* Compiled once for each MEX file, with BLOCH_COMMAND naming its call. */
#include "interpreter.h"
#include "mex_host.h"
#include "run.h"
#include "words.h"

extern const gw_command BLOCH_COMMAND;

static void release_held(const gw_host *host) {
    if (host->release != NULL) {
        host->release(host->held);
    }
}

__attribute__((visibility("default"))) void mexFunction(int nlhs, mxArray *plhs[], int nrhs,
                                                        const mxArray *prhs[]) {
    /* Errors are C++ exceptions, Octave's own lack of memory among them. Under -fexceptions the
     * cleanup runs as they pass. */
    __attribute__((cleanup(release_held))) gw_host host = {.outputs = plhs, .value_count = 1};
    host.argument_count = (size_t)nrhs;
    /* gw_run refuses more arguments than the command names before it reads any. */
    while (host.value_count <= nrhs &&
           (size_t)host.value_count < GW_COUNT(BLOCH_COMMAND.arguments)) {
        (void)gw_mex_keep(&host, (mxArray *)prhs[host.value_count - 1]);
    }
    gw_run(&host, &BLOCH_COMMAND, (size_t)nrhs, nlhs == 0 ? 1 : (size_t)nlhs);
    gw_mex_expect_allocation(host.complex_bytes, &host.prepared_bytes);
}
