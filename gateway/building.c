#include "building.h"

/* Transmit arrays have up to this many channels, and shapes have more steps. */
enum { MOST_LIKELY_CHANNELS = 16 };

bloch_sequence gw_get_part(gw_call *call, gw_input input) {
    bloch_sequence seq = gw_get_sequence(call, input);
    size_t steps = 1;
    for (size_t i = 0; i < BLOCH_STEP_FIELD_COUNT; i++) {
        const bloch_complex_list list = bloch_get_field(&seq, &bloch_step_fields[i]);
        steps = list.re != NULL && list.count != 1 ? list.count : steps;
    }
    if (steps == 1 ? seq.rf.rows > MOST_LIKELY_CHANNELS : seq.rf.rows == steps) {
        gw_accept_column_of_steps(&seq);
    }
    return seq;
}

static void release(void *seq) {
    bloch_free_sequence(seq);
}

void gw_put_built(gw_call *call, bloch_status status, bloch_sequence *seq, bloch_form wanted,
                  bool has_compact_input) {
    gw_host_hold(call->host, seq, release);
    gw_check_part(call, status);
    const bool inherits = wanted == BLOCH_FORM_AUTOMATIC && has_compact_input;
    call->advice = seq->blocks != NULL && (inherits || wanted == BLOCH_FORM_COMPACT)
                       ? NULL
                       : "opts.compact = true stores each distinct run of steps once";
    gw_put_sequence(call, gw_output(call, 0, "seq"), seq, inherits ? BLOCH_FORM_COMPACT : wanted,
                    0);
    gw_check(call, BLOCH_OK);
}
