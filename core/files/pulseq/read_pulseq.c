/* bloch_read_pulseq: from a path to a sequence. pulseq_model.h describes the stages. */
#include "base/option.h"
#include "pulseq_binary.h"
#include "pulseq_compact.h"
#include "pulseq_link.h"
#include "pulseq_parse.h"
#include "pulseq_pulses.h"
#include "pulseq_readouts.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

/* 1 GiB holds some 30 million blocks; a 512 x 512 x 512 scan has about one million. */
enum { MAX_FILE_BYTES = 1 << 30 };

/* The public part comes first, so that its address is that of the whole. */
typedef struct owned_pulseq {
    bloch_pulseq public;
    bloch_owned *sequence;
    pulseq_pulses pulses;
    pulseq_readouts readouts;
    bloch_entry *definitions;
    char version[24];
} owned_pulseq;

void bloch_free_pulseq(bloch_pulseq *pulseq) {
    owned_pulseq *owned = (owned_pulseq *)pulseq;
    if (owned != NULL) {
        bloch_free_sequence((bloch_sequence *)owned->sequence);
        free(owned->pulses.times);
        free(owned->pulses.uses);
        free(owned->readouts.numbers);
        free(owned->readouts.labels);
        free(owned->definitions);
        free(owned);
    }
}

static bloch_status check_delays(const bloch_pulseq_options *options, bloch_error *error) {
    BLOCH_TRY(options->delay_count > 0 ? bloch_require("opts.delays", options->delays, error)
                                       : BLOCH_OK);
    for (size_t i = 0; i < options->delay_count; i++) {
        const bloch_delay *delay = &options->delays[i];
        BLOCH_TRY(bloch_require("the name of one of opts.delays", delay->name, error));
        if (!isfinite(delay->seconds)) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, i + 1,
                              "opts.delays.%s: expected a finite time in s, got %g",
                              bloch_quote(bloch_span_of(delay->name)).string, delay->seconds);
        }
    }
    return BLOCH_OK;
}

static bloch_status check_cest(const bloch_pulseq_options *options, pulseq_settings *settings,
                               bloch_error *error) {
    double reset = options->cest != 0;
    BLOCH_TRY(bloch_scalar_option("opts.reset", options->reset, 0, 1, "0 or 1", &reset, error));
    if (reset != 0 && reset != 1) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0, "opts.reset: expected 0 or 1, got %g",
                          reset);
    }
    if (reset == 1 && options->cest == 0) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "opts.reset: needs opts.cest, without which no block resets");
    }
    settings->cest = options->cest != 0;
    settings->reset = reset == 1;
    return BLOCH_OK;
}

static bloch_status check_options(const bloch_pulseq_options *options, pulseq_settings *settings,
                                  bloch_error *error) {
    double seconds = 0;
    bool compact = false;
    BLOCH_TRY(bloch_scalar_option("opts.larmor", options->larmor, DBL_MIN, 1e15,
                                  "a frequency in Hz above 0, up to 1e15", &settings->larmor,
                                  error));
    BLOCH_TRY(bloch_scalar_option("opts.max_step", options->max_step, 1 / PS_PER_SECOND, INFINITY,
                                  "a time of at least 1e-12 s", &seconds, error));
    BLOCH_TRY(
        bloch_choose_form(options->form, false, 0, 0, 1, &compact, error)); /* checks the value */
    /* Rounded down, but not from a product that fell short of a whole number by its last bits. */
    settings->max_step =
        (picoseconds)(fmin(seconds, PULSEQ_MAX_SECONDS) * PS_PER_SECOND * (1 + 2 * DBL_EPSILON));
    settings->delays = options->delays;
    settings->delay_count = options->delay_count;
    BLOCH_TRY(check_cest(options, settings, error));
    return check_delays(options, error);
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

/* Reads all but the flat form. */
static bloch_status read_compact(pulseq_file *file, const pulseq_settings *settings,
                                 owned_pulseq *owned) {
    BLOCH_TRY(bloch_load_text(&file->text, MAX_FILE_BYTES));
    BLOCH_TRY(file->text.binary ? bloch_pulseq_parse_binary(file) : bloch_pulseq_parse(file));
    BLOCH_TRY(bloch_pulseq_link(file, settings));
    BLOCH_TRY(bloch_pulseq_compact(file, settings, &owned->sequence));
    BLOCH_TRY(bloch_pulseq_list_pulses(file, settings->larmor, &owned->pulses));
    BLOCH_TRY(bloch_pulseq_list_readouts(file, &owned->readouts));
    BLOCH_TRY(pack_definitions(file, owned));
    (void)snprintf(owned->version, sizeof owned->version, "1.%d.%u", file->minor, file->revision);
    bloch_pulseq *result = &owned->public;
    result->version = owned->version;
    result->definitions = owned->definitions;
    result->duration = bloch_pulseq_seconds(file->duration);
    result->adc_times = owned->readouts.times;
    result->pulse_times = (bloch_list){owned->pulses.times, owned->pulses.count};
    result->pulse_uses = owned->pulses.uses;
    result->readout_first = owned->readouts.first;
    result->readout_count = owned->readouts.count;
    result->labels = owned->readouts.labels;
    result->label_count = file->labels.count;
    return BLOCH_OK;
}

/* The caller's callback, and the fraction that it last saw. */
typedef struct progress_filter {
    const bloch_pulseq_options *options;
    bool flattening; /* which counts from 0 again, and is the last part of the call */
    double fraction;
} progress_filter;

/* Keeps the fraction from going back, since inner loops do not know how far the call is. */
static int report_progress(double fraction, void *user) {
    progress_filter *filter = user;
    fraction = filter->flattening ? PULSEQ_COMPACTED + (1 - PULSEQ_COMPACTED) * fraction : fraction;
    filter->fraction = fmax(filter->fraction, fraction);
    return filter->options->progress(filter->fraction, filter->options->user);
}

static bloch_status flatten_unless_compact(const bloch_text *text, bloch_form form,
                                           owned_pulseq *owned) {
    bloch_view view;
    bloch_error cause;
    bool compact = false;
    if (bloch_view_sequence(&owned->sequence->seq, &view, &cause) != BLOCH_OK ||
        bloch_choose_form(form, false, (double)view.steps, bloch_flat_fields(&view),
                          view.stored.rf.rows, &compact, &cause) != BLOCH_OK) {
        return BLOCH_PAST_LIMIT(text, 0, "%.400s", cause.message);
    }
    if (compact) {
        return BLOCH_OK;
    }
    bloch_owned *flat = NULL;
    const bloch_status status = bloch_flatten(&view, text->reporter, &flat, &cause);
    if (status == BLOCH_CANCELLED) {
        return bloch_fail(text->error, status, 0, "%s", cause.message);
    }
    if (status != BLOCH_OK) {
        return bloch_no_memory(text);
    }
    bloch_free_sequence(&owned->sequence->seq);
    owned->sequence = flat;
    return BLOCH_OK;
}

bloch_status bloch_read_pulseq(const char *path, const bloch_pulseq_options *options,
                               bloch_pulseq **pulseq, bloch_error *error) {
    BLOCH_TRY(bloch_require("pulseq", pulseq, error));
    *pulseq = NULL;
    bloch_pulseq_options given;
    pulseq_settings settings = {0};
    BLOCH_TRY(bloch_import_struct("opts", options, &given, sizeof given, error));
    BLOCH_TRY(check_options(&given, &settings, error));
    progress_filter filter = {.options = &given};
    bloch_reporter reporter = {.progress = given.progress != NULL ? report_progress : NULL,
                               .warn = given.warn,
                               .user = &filter};
    pulseq_file file = {
        .text = {.path = path, .error = error, .reporter = &reporter, .accepts_binary = true}};
    owned_pulseq *owned = calloc(1, sizeof *owned);
    if (owned == NULL) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0, "out of memory");
    }
    bloch_status status = read_compact(&file, &settings, owned);
    bloch_pulseq_free_file(&file); /* before the flat form, the largest part, takes its memory */
    const bool stays_compact =
        given.form == BLOCH_FORM_COMPACT || (given.form == BLOCH_FORM_AUTOMATIC && settings.cest);
    if (status == BLOCH_OK && !stays_compact) {
        filter.flattening = true;
        status = flatten_unless_compact(&file.text, given.form, owned);
    }
    if (status != BLOCH_OK) {
        bloch_free_pulseq(&owned->public);
        return status;
    }
    /* A program built against 1.0.0 may copy the sequence into its own, shorter struct. */
    if (options == NULL || options->struct_size <= offsetof(bloch_pulseq_options, progress)) {
        owned->sequence->seq.struct_size = offsetof(bloch_sequence, reset);
    }
    owned->public.seq = &owned->sequence->seq;
    *pulseq = &owned->public;
    reporter.user = given.user;
    return bloch_end_call(&reporter, BLOCH_OK);
}
