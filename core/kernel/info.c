/* bloch_info: the version, and the instruction set and threads that a call would take now. */
#include "base/error.h"
#include "kernel.h"

bloch_status bloch_info(bloch_info_result *info, bloch_error *error) {
    bloch_info_result found;
    const bloch_kernel *kernel = NULL;
    BLOCH_TRY(bloch_require("info", info, error));
    BLOCH_TRY(bloch_import_struct("info", info, &found, sizeof found, error));
    BLOCH_TRY(bloch_choose_kernel(&kernel, error));
    BLOCH_TRY(bloch_default_threads(&found.threads, error));
    found.version = BLOCH_VERSION;
    found.simd = kernel->name;
    bloch_export_struct(&found, sizeof found, info);
    return BLOCH_OK;
}
