/* info = info() */
#include "calls.h"

static void run(gw_call *call) {
    bloch_info_result info = {.struct_size = sizeof info};
    gw_check(call, bloch_info(&info, call->error));
    gw_slot fields = gw_put_struct(call, gw_output(call, 0, "info"));
    gw_put_text(call, gw_field(&fields, "version"), info.version);
    gw_put_text(call, gw_field(&fields, "simd"), info.simd);
    gw_put_number(call, gw_field(&fields, "threads"), (double)info.threads);
}

const gw_command gw_info = {"info", run, .arguments = {NULL}, .required = 0, .outputs = 1};
