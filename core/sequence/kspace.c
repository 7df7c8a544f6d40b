/* k is the area of the gradient since the last excitation, with its sign changed by each refocusing
 * pulse. A flat sequence is walked step by step. A compact one has an index of running sums over
 * its stored steps, so the walk goes straight from one sample, pulse or block to the next. */
#include "base/error.h"
#include "pulses.h"

#include <stdlib.h>
#include <string.h>

/* A step of RF that is no longer than this is an instant pulse. */
#define INSTANT_SECONDS 1e-15

/* Times that differ by less than this share of them may be the same but for rounding. */
#define TIME_SLACK 1e-12

/* What steps add up to: the gradient's area on three axes, and time. */
enum { TIME = 3, TOTALS };

/* Of a stored step, and of the end of the last one. */
typedef struct index_entry {
    bloch_sum before[TOTALS];
    size_t next_event; /* the first step from here on that is an event, or else the last step */
} index_entry;

typedef struct walker {
    const bloch_view *view;
    bloch_columns columns;
    index_entry *index; /* NULL if the sequence is flat */
    bloch_pace pace;
    bloch_block block;
    size_t played, samples; /* so far */
    bloch_sum now[TOTALS];  /* k and t */

    const bloch_pulse_list *given; /* NULL if the finder supplies the pulses */
    size_t taken;                  /* of those given */
    bloch_pulse_finder finder;
    bloch_found_pulse pulse; /* the next; one that was given counts from step 0 */
    bloch_sum since;         /* the time since the start of pulse.step, once that is reached */
} walker;

/* ---- Sums over stored steps ------------------------------------------------------------------ */

static double stored_total(const bloch_columns *columns, size_t step, size_t total) {
    const double dt = bloch_stored(columns->of[BLOCH_DT], step, 0);
    return total == TIME ? dt : dt * bloch_stored(columns->of[BLOCH_GRAD], step, total);
}

static bool is_flagged(const walker *w, size_t field, size_t step) {
    return bloch_stored(w->columns.of[field], step, 0) != 0.0;
}

static bool is_instant_pulse(const walker *w, size_t step) {
    return stored_total(&w->columns, step, TIME) <= INSTANT_SECONDS &&
           bloch_is_driven(&w->columns, step);
}

static bloch_status build_index(walker *w) {
    const size_t steps = w->view->stored_steps;
    w->index = calloc(steps + 1, sizeof *w->index);
    if (w->index == NULL) {
        return bloch_fail(w->pace.error, BLOCH_ERROR_LIMIT, 0, "out of memory");
    }
    for (size_t step = 0, unlinked = 0; step < steps; step++) {
        BLOCH_TRY(bloch_spend(&w->pace, 1));
        for (size_t i = 0; i < TOTALS; i++) {
            w->index[step + 1].before[i] = w->index[step].before[i];
            bloch_add(&w->index[step + 1].before[i], stored_total(&w->columns, step, i));
        }
        if (is_flagged(w, BLOCH_ADC, step) || is_flagged(w, BLOCH_RESET, step) ||
            is_instant_pulse(w, step) || step + 1 == steps) {
            for (; unlinked <= step; unlinked++) {
                w->index[unlinked].next_event = step;
            }
        }
    }
    return BLOCH_OK;
}

/* Over the stored steps from `first` up to `end`, as the present block plays them. */
static double total_over(const walker *w, size_t first, size_t end, size_t total) {
    const double factor = total == TIME ? 1.0 : w->block.grad[total];
    if (end == first + 1) {
        return factor * stored_total(&w->columns, first, total);
    }
    BLOCH_ASSERT(w->index != NULL);
    const bloch_sum from = w->index[first].before[total];
    const bloch_sum to = w->index[end].before[total];
    return factor * ((to.rounded - from.rounded) + (to.error - from.error));
}

static void advance(walker *w, size_t first, size_t end, double share) {
    for (size_t i = 0; i < TOTALS; i++) {
        const double part = share * total_over(w, first, end, i);
        bloch_add(&w->now[i], part);
        if (i == TIME && w->played >= w->pulse.step) {
            bloch_add(&w->since, part);
        }
    }
}

/* ---- Pulses ---------------------------------------------------------------------------------- */

static bloch_status take_pulse(walker *w) {
    if (w->given == NULL) {
        w->since = (bloch_sum){0};
        return bloch_find_pulse(&w->finder, &w->pace, &w->pulse);
    }
    w->pulse = (bloch_found_pulse){0};
    if (w->taken < w->given->time.count) {
        w->pulse.centre = w->given->time.data[w->taken];
        w->pulse.use = w->given->use[w->given->use[1] == '\0' ? 0 : w->taken];
        w->taken++;
    }
    return bloch_spend(&w->pace, 1);
}

static void apply_use(walker *w, char use) {
    for (size_t axis = 0; axis < 3; axis++) {
        if (use == 'e' || use == 'u') {
            w->now[axis] = (bloch_sum){0};
        } else if (use == 'r') {
            w->now[axis] = (bloch_sum){-w->now[axis].rounded, -w->now[axis].error};
        }
    }
}

static double time_to_pulse(const walker *w) {
    const bool is_near = w->pulse.use != 0 && w->played >= w->pulse.step;
    return is_near ? (w->pulse.centre - w->since.rounded) - w->since.error : HUGE_VAL;
}

/* A pulse at the very end of a step comes after that step's sample. */
static bool pulse_is_within(const walker *w, double duration) {
    return time_to_pulse(w) + TIME_SLACK * w->pulse.centre < duration;
}

/* ---- The walk -------------------------------------------------------------------------------- */

/* One step, with the pulses whose centres lie in it. An instant pulse takes a given time that
 * matches it, which places that among the instant gradients and samples of the same moment. */
static bloch_status walk_step(walker *w, size_t step) {
    const double dt = stored_total(&w->columns, step, TIME);
    if (w->given != NULL && is_instant_pulse(w, step) &&
        time_to_pulse(w) <= TIME_SLACK * w->pulse.centre + INSTANT_SECONDS) {
        apply_use(w, w->pulse.use);
        BLOCH_TRY(take_pulse(w));
    }
    const bool has_length = dt > (w->given != NULL ? INSTANT_SECONDS : 0.0);
    double left = 1.0; /* the share of the step */
    while (has_length && pulse_is_within(w, left * dt)) {
        const double share = fmax(time_to_pulse(w), 0.0) / dt;
        advance(w, step, step + 1, share);
        left -= share;
        apply_use(w, w->pulse.use);
        BLOCH_TRY(take_pulse(w));
    }
    advance(w, step, step + 1, left);
    w->played++;
    return BLOCH_OK;
}

/* The first step from `first` on that has to be walked by itself: an event, the block's last, the
 * first of the next pulse, or the one that holds its centre. */
static size_t next_stop(const walker *w, size_t first) {
    if (w->index == NULL) {
        return first;
    }
    const size_t last = w->block.first + w->block.count - 1;
    size_t high = w->index[first].next_event < last ? w->index[first].next_event : last;
    if (w->played < w->pulse.step && w->pulse.step - w->played < high - first) {
        high = first + (w->pulse.step - w->played);
    }
    if (high == first || !pulse_is_within(w, total_over(w, first, high, TIME))) {
        return high;
    }
    size_t low = first;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (pulse_is_within(w, total_over(w, first, middle + 1, TIME))) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low;
}

static bloch_status walk_block(walker *w, double *k, double *t) {
    for (size_t first = w->block.first; first < w->block.first + w->block.count;) {
        w->pace.fraction = (double)w->played / (double)w->view->steps;
        BLOCH_TRY(bloch_spend(&w->pace, 1));
        const size_t step = next_stop(w, first);
        if (step > first) {
            advance(w, first, step, 1.0);
            w->played += step - first;
        }
        BLOCH_TRY(walk_step(w, step));
        if (is_flagged(w, BLOCH_ADC, step)) {
            const double now[TOTALS] = {bloch_total(w->now[0]), bloch_total(w->now[1]),
                                        bloch_total(w->now[2]), bloch_total(w->now[TIME])};
            if (!isfinite(now[0] + now[1] + now[2] + now[TIME])) {
                return bloch_fail(w->pace.error, BLOCH_ERROR_VALUE, w->samples + 1,
                                  "seq: k or t is too large for a number (sample %zu)",
                                  w->samples + 1);
            }
            bloch_store(k, 3 * w->samples, now, 3, false);
            bloch_store(t, w->samples++, now + TIME, 1, false);
        }
        if (is_flagged(w, BLOCH_RESET, step)) {
            apply_use(w, 'e');
        }
        first = step + 1;
    }
    return BLOCH_OK;
}

static bloch_status walk(walker *w, double *k, double *t) {
    BLOCH_TRY(w->view->compact ? build_index(w) : BLOCH_OK);
    BLOCH_TRY(w->given == NULL ? bloch_start_finder(w->view, &w->finder, w->pace.error) : BLOCH_OK);
    BLOCH_TRY(take_pulse(w));
    for (size_t b = 0; b < w->view->block_count; b++) {
        w->block = bloch_block_at(w->view, b);
        BLOCH_TRY(walk_block(w, k, t));
    }
    BLOCH_ASSERT(w->samples == w->view->samples);
    const double duration = bloch_total(w->now[TIME]);
    const bloch_list times = w->given != NULL ? w->given->time : (bloch_list){0};
    if (times.count > 0 && times.data[times.count - 1] > (1 + 1e-9) * duration) {
        bloch_note_warning(&w->pace.reporter, BLOCH_WARNING_DOUBTFUL,
                           "pulses.time: the last pulse is at %g s, but seq ends at %g s. Times "
                           "are in seconds, from the start of this seq",
                           times.data[times.count - 1], duration);
    }
    return BLOCH_OK;
}

/* ---- The calls ------------------------------------------------------------------------------- */

static bloch_status check_pulses(const bloch_pulse_list *pulses, bloch_error *error) {
    const size_t count = pulses->time.count;
    const size_t letters = pulses->use == NULL ? 0 : strlen(pulses->use);
    if (letters != count && letters != 1) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "pulses.use: expected 1 or %zu letters, to match pulses.time, got %zu",
                          count, letters);
    }
    const size_t known = letters == 0 ? 0 : strspn(pulses->use, "erispou");
    if (known < letters) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, known + 1,
                          "pulses.use: expected the letters e (excitation), r (refocusing), "
                          "i (inversion), s (saturation), p (preparation), o (other) or "
                          "u (unknown), got another (pulse %zu)",
                          known + 1);
    }
    bloch_argument time = {
        .name = "pulses.time", .list = pulses->time, .width = 1, .rule = BLOCH_NOT_NEGATIVE};
    bloch_arguments arguments = {
        .each = &time, .count = 1, .items = count, .noun = "pulse", .refuses_nan = true};
    BLOCH_TRY(bloch_check_counts(&arguments, error));
    BLOCH_TRY(bloch_check_values(NULL, &arguments, error));
    for (size_t i = 1; i < count; i++) {
        if (pulses->time.data[i] < pulses->time.data[i - 1]) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, i + 1,
                              "pulses.time: expected times in order, got %g after %g (pulse %zu)",
                              pulses->time.data[i], pulses->time.data[i - 1], i + 1);
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_count_samples(const bloch_sequence *seq, size_t *samples, bloch_error *error) {
    bloch_view view;
    BLOCH_TRY(bloch_require("samples", samples, error));
    BLOCH_TRY(bloch_view_sequence(seq, &view, error));
    *samples = view.samples;
    return BLOCH_OK;
}

bloch_status bloch_kspace(const bloch_sequence *seq, const bloch_pulse_list *pulses, double *k,
                          double *t, const bloch_options *options, bloch_error *error) {
    bloch_options settings;
    bloch_pulse_list given;
    bloch_view view;
    BLOCH_TRY(bloch_import_struct("options", options, &settings, sizeof settings, error));
    BLOCH_TRY(bloch_import_struct("pulses", pulses, &given, sizeof given, error));
    BLOCH_TRY(bloch_view_sequence(seq, &view, error));
    BLOCH_TRY(bloch_check_steps(&view, NULL, error));
    BLOCH_TRY(check_pulses(&given, error));
    if (view.samples == 0) {
        return BLOCH_OK;
    }
    walker w = {.view = &view,
                .columns = bloch_columns_of(&view),
                .pace = {.reporter = BLOCH_REPORTER(settings), .error = error},
                .given = pulses != NULL ? &given : NULL};
    const bloch_status status = walk(&w, k, t);
    free(w.index);
    bloch_end_finder(&w.finder);
    return bloch_end_call(&w.pace.reporter, status);
}
