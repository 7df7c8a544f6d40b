/* k, t = kspace(seq, pulses) */
#include "building.h"
#include "calls.h"

static bloch_pulse_list get_pulses(gw_call *call, gw_input input) {
    enum { TIME, USE, COUNT };
    static const char *const names[COUNT] = {"pulses.time", "pulses.use"};
    gw_input fields[COUNT];
    gw_get_fields(call, input, names, COUNT, fields);
    /* Both must be there, but are empty if there are no pulses. */
    for (size_t i = 0; i < COUNT; i++) {
        fields[i].optional = fields[i].value != GW_ABSENT;
    }
    bloch_pulse_list pulses = {.struct_size = sizeof pulses};
    pulses.time = gw_get_scalars(call, fields[TIME]);
    pulses.use = gw_get_text(call, fields[USE]);
    return pulses;
}

static void run(gw_call *call) {
    const bloch_sequence seq = gw_get_part(call, gw_argument(call, 0));
    const bool guesses = gw_is_left_out(call, gw_argument(call, 1));
    bloch_pulse_list pulses = {0};
    if (!guesses) {
        pulses = get_pulses(call, gw_argument(call, 1));
    }
    size_t samples = 0;
    gw_check_part(call, bloch_count_samples(&seq, &samples, call->error));
    double *k = gw_put_real(call, gw_output(call, 0, "k"), gw_columns_shape(3, samples));
    double *t = gw_put_real(call, gw_output(call, 1, "t"), gw_list_shape(samples));
    gw_check(call, bloch_kspace(&seq, guesses ? NULL : &pulses, k, t, &call->options, call->error));
}

const gw_command gw_kspace = {"kspace", run, .arguments = {"seq", "pulses"}, .required = 1,
                              .outputs = 2};
