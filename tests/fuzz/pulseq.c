/* Any bytes give a refusal, or a sequence whose steps agree with its duration and sample times. */
#include "harness.h"

#include <math.h>

static void check_sequence(const bloch_pulseq *pulseq) {
    const bloch_sequence *seq = pulseq->seq;
    const size_t steps = seq->dt.count;
    /* Each of the steps rounds the sum once, and there are at most some 10^4. */
    const double tolerance = 1e-11 * pulseq->duration;
    double time = 0;
    size_t samples = 0;
    for (size_t k = 0; k < steps; k++) {
        require(seq->dt.data[k] > 0, "steps of some length");
        time += seq->dt.data[k];
        if (seq->adc.data != NULL && seq->adc.data[k] != 0) {
            require(samples < pulseq->adc_times.count, "a time for each sample");
            require(fabs(pulseq->adc_times.data[samples++] - time) <= tolerance, "the same time");
        }
    }
    require(samples == pulseq->adc_times.count, "a sample for each time");
    require(fabs(time - pulseq->duration) <= tolerance, "steps that add up to the duration");
    check_finite(seq->rf.re, seq->rf.rows * steps);
    check_finite(seq->rf.im, seq->rf.rows * steps);
    check_finite(seq->rf_frequency.data, steps);
    check_finite(seq->grad.data, 3 * steps);
    check_finite(seq->adc_phase.data, steps);
    check_entries(pulseq->definitions, pulseq->definition_count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const double larmor = 128e6;
    const double max_step = 7e-6;
    /* The length chooses the options, so that every seed stays a plain file. */
    const bloch_pulseq_options options = {.struct_size = sizeof options,
                                          .larmor = {size % 8 != 0 ? &larmor : NULL, 1},
                                          .max_step = {size % 3 == 0 ? &max_step : NULL, 1}};
    const char *path = as_file(data, size);
    bloch_pulseq *pulseq = NULL;
    bloch_error error;
    const bloch_status status = bloch_read_pulseq(path, &options, &pulseq, &error);
    require((status == BLOCH_OK) == (pulseq != NULL), "a result on success alone");
    if (pulseq != NULL) {
        check_sequence(pulseq);
    } else {
        check_refusal(status, &error, path);
    }
    bloch_free_pulseq(pulseq);
    return 0;
}
