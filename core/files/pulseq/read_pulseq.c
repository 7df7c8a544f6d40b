/* bloch_read_pulseq: from a path to a sequence. */
#include "base/option.h"
#include "pulseq_link.h"
#include "pulseq_parse.h"
#include "pulseq_steps.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

/* 1 GiB holds some 30 million blocks; a 512 x 512 x 512 scan has about one million. */
enum { MAX_FILE_BYTES = 1 << 30 };

/* The public part comes first, so that its address is that of the whole. */
typedef struct owned_pulseq {
    bloch_pulseq public;
    bloch_sequence seq;
    pulseq_steps steps;
    bloch_entry *definitions;
    char version[24];
} owned_pulseq;

void bloch_free_pulseq(bloch_pulseq *pulseq) {
    owned_pulseq *owned = (owned_pulseq *)pulseq;
    if (owned != NULL) {
        free(owned->steps.dt);
        free(owned->steps.rf_re);
        free(owned->steps.rf_im);
        free(owned->steps.rf_frequency);
        free(owned->steps.grad);
        free(owned->steps.adc);
        free(owned->steps.adc_phase);
        free(owned->steps.adc_times);
        free(owned->definitions);
        free(owned);
    }
}

/* Each result is 0 for an option that is absent. */
static bloch_status read_options(const bloch_pulseq_options *given, double *larmor,
                                 picoseconds *max_step, bloch_error *error) {
    bloch_pulseq_options options;
    double seconds = 0;
    BLOCH_TRY(bloch_import_struct("opts", given, &options, sizeof options, error));
    BLOCH_TRY(bloch_scalar_option("opts.larmor", options.larmor, DBL_MIN, 1e15,
                                  "a frequency in Hz above 0, up to 1e15", larmor, error));
    BLOCH_TRY(bloch_scalar_option("opts.max_step", options.max_step, 1 / PS_PER_SECOND, INFINITY,
                                  "a time of at least 1e-12 s", &seconds, error));
    /* Rounded down, but not from a product that fell short of a whole number by its last bits. */
    *max_step =
        (picoseconds)(fmin(seconds, PULSEQ_MAX_SECONDS) * PS_PER_SECOND * (1 + 2 * DBL_EPSILON));
    return BLOCH_OK;
}

static bloch_status pack_definitions(pulseq_file *file, owned_pulseq *owned) {
    const bloch_span ignored = {file->ignored_extensions.items, file->ignored_extensions.count};
    if (ignored.length > 0) {
        file->text.line = SIZE_MAX; /* after all of the file's own */
        BLOCH_TRY(bloch_add_pair(&file->text, &file->definitions,
                                 bloch_span_of("IgnoredExtensions"), bloch_trim(ignored)));
    }
    return bloch_pack_entries(&file->text, &file->definitions, &owned->definitions,
                              &owned->public.definition_count);
}

static bloch_list list_of(const double *data, size_t count) {
    return (bloch_list){data, data != NULL ? count : 0};
}

static void publish(const pulseq_file *file, owned_pulseq *owned) {
    const pulseq_steps *steps = &owned->steps;
    owned->seq = (bloch_sequence){
        .struct_size = sizeof owned->seq,
        .dt = list_of(steps->dt, steps->count),
        .rf_frequency = list_of(steps->rf_frequency, steps->count),
        .grad = list_of(steps->grad, steps->count),
        .adc = list_of(steps->adc, steps->count),
        .adc_phase = list_of(steps->adc_phase, steps->count),
    };
    if (steps->rf_re != NULL) {
        owned->seq.rf =
            (bloch_complex_list){steps->rf_re, steps->rf_im, file->channels, steps->count};
    }
    (void)snprintf(owned->version, sizeof owned->version, "1.%d.%u", file->minor, file->revision);
    owned->public.seq = &owned->seq;
    owned->public.version = owned->version;
    owned->public.definitions = owned->definitions;
    owned->public.duration = (double)file->duration / PS_PER_SECOND;
    owned->public.adc_times = list_of(steps->adc_times, steps->samples);
}

static bloch_status read_loaded(pulseq_file *file, double larmor, picoseconds max_step,
                                owned_pulseq **owned) {
    BLOCH_TRY(bloch_pulseq_parse(file));
    BLOCH_TRY(bloch_pulseq_link(file, larmor));
    *owned = calloc(1, sizeof **owned);
    if (*owned == NULL) {
        return bloch_no_memory(&file->text);
    }
    BLOCH_TRY(pack_definitions(file, *owned));
    free(file->text.data); /* before the steps, the largest part, take their memory */
    file->text.data = NULL;
    BLOCH_TRY(bloch_pulseq_cut(file, max_step, &(*owned)->steps));
    publish(file, *owned);
    return BLOCH_OK;
}

bloch_status bloch_read_pulseq(const char *path, const bloch_pulseq_options *options,
                               bloch_pulseq **pulseq, bloch_error *error) {
    BLOCH_TRY(bloch_require("pulseq", pulseq, error));
    *pulseq = NULL;
    double larmor = 0;
    picoseconds max_step = 0;
    BLOCH_TRY(read_options(options, &larmor, &max_step, error));
    bloch_reporter reporter = {0};
    pulseq_file file = {.text = {.path = path, .error = error, .reporter = &reporter}};
    owned_pulseq *owned = NULL;
    bloch_status status = bloch_load_text(&file.text, MAX_FILE_BYTES);
    if (status == BLOCH_OK) {
        status = read_loaded(&file, larmor, max_step, &owned);
    }
    bloch_pulseq_free_file(&file);
    if (status == BLOCH_OK) {
        *pulseq = (bloch_pulseq *)owned;
    } else {
        bloch_free_pulseq((bloch_pulseq *)owned);
    }
    return status;
}
