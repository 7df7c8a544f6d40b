/* Any bytes give a refusal, or a sequence whose steps agree with its duration, its sample times and
 * its readouts. The text and the binary parser share this target, and differ in their seeds. */
#include "harness.h"

#include <math.h>
#include <string.h>

enum { MOST_PLAYED_STEPS = 20000 };

static void check_lists(const bloch_pulseq *pulseq) {
    const bloch_sequence *seq = pulseq->seq;
    const size_t steps = seq->dt.count;
    check_finite(seq->rf.re, seq->rf.rows * steps);
    check_finite(seq->rf.im, seq->rf.rows * steps);
    check_finite(seq->rf_frequency.data, steps);
    check_finite(seq->grad.data, 3 * steps);
    check_finite(seq->adc_phase.data, steps);
    check_entries(pulseq->definitions, pulseq->definition_count);
    check_finite(pulseq->pulse_times.data, pulseq->pulse_times.count);
    require(strspn(pulseq->pulse_uses, "erispou") == pulseq->pulse_times.count, "a use each");
    double samples = 0;
    for (size_t i = 0; i < pulseq->readout_first.count; i++) {
        require(pulseq->readout_first.data[i] == samples + 1, "readouts without a gap");
        samples += pulseq->readout_count.data[i];
    }
    require(samples == (double)pulseq->adc_times.count, "a readout for each sample");
    for (size_t i = 0; i < pulseq->label_count; i++) {
        require(pulseq->labels[i].name[0] != '\0', "a label's name");
        check_finite(pulseq->labels[i].values.data, pulseq->readout_first.count);
    }
}

static void check_flat(const bloch_pulseq *pulseq) {
    const bloch_sequence *seq = pulseq->seq;
    /* Each of the steps rounds the sum once. */
    const double tolerance = 1e-11 * pulseq->duration;
    double time = 0;
    size_t samples = 0;
    for (size_t k = 0; k < seq->dt.count; k++) {
        const bool marks_readout = seq->reset.data != NULL && seq->reset.data[k] != 0;
        require((seq->dt.data[k] > 0) != marks_readout, "steps of some length");
        time += seq->dt.data[k];
        if (seq->adc.data != NULL && seq->adc.data[k] != 0) {
            require(samples < pulseq->adc_times.count, "a time for each sample");
            require(fabs(pulseq->adc_times.data[samples++] - time) <= tolerance, "the same time");
        }
    }
    require(samples == pulseq->adc_times.count, "a sample for each time");
    require(fabs(time - pulseq->duration) <= tolerance, "steps that add up to the duration");
    check_lists(pulseq);
}

/* Returns the number of played steps. */
static double check_compact(const bloch_pulseq *pulseq) {
    const bloch_blocks *blocks = pulseq->seq->blocks;
    double steps = 0;
    for (size_t b = 0; b < blocks->first.count; b++) {
        const double last = blocks->first.data[b] + blocks->count.data[b] - 1;
        require(blocks->first.data[b] >= 1 && last >= blocks->first.data[b] &&
                    last <= (double)pulseq->seq->dt.count,
                "blocks of stored steps");
        steps += blocks->count.data[b];
    }
    check_lists(pulseq);
    return steps;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const double larmor = 128e6;
    const double max_step = 7e-6;
    const bloch_delay echo_time = {"TE", 0.02};
    /* The length chooses the options, so that every seed stays a plain file. */
    bloch_pulseq_options options = {.struct_size = sizeof options,
                                    .larmor = {size % 8 != 0 ? &larmor : NULL, 1},
                                    .max_step = {size % 3 == 0 ? &max_step : NULL, 1},
                                    .delays = &echo_time,
                                    .delay_count = size % 7 == 0,
                                    .form = BLOCH_FORM_COMPACT,
                                    .cest = size % 5 == 0};
    const char *path = as_file(data, size);
    bloch_pulseq *pulseq = NULL;
    bloch_error error;
    const bloch_status status = bloch_read_pulseq(path, &options, &pulseq, &error);
    require((status == BLOCH_OK) == (pulseq != NULL), "a result on success alone");
    if (pulseq == NULL) {
        const bool blames_delay = status == BLOCH_ERROR_VALUE && options.delay_count > 0;
        check_refusal(blames_delay ? BLOCH_ERROR_FILE : status, &error, path);
        return 0;
    }
    const double steps = check_compact(pulseq);
    bloch_free_pulseq(pulseq);
    if (steps > MOST_PLAYED_STEPS) {
        return 0;
    }
    options.form = BLOCH_FORM_FLAT;
    const bloch_status flat = bloch_read_pulseq(path, &options, &pulseq, &error);
    require(flat == BLOCH_OK || strstr(error.message, "flat form") != NULL, "a flat form too");
    if (pulseq != NULL) {
        require((double)pulseq->seq->dt.count == steps, "as many steps in both forms");
        check_flat(pulseq);
    }
    bloch_free_pulseq(pulseq);
    return 0;
}
