#include "pulses.h"

#include "base/error.h"

#include <stdlib.h>

/* Consecutive steps, summed up. Times count from their start. */
typedef struct summary {
    double duration;
    bloch_phasor area; /* the integral of the RF, with the turning at rf_frequency taken out */
    double turned;     /* the angle that was taken out by the end */
    double peak, peak_from, peak_to;
    double last_dt, last_frequency; /* of the last step with RF */
} summary;

/* Stored steps that all have RF, or of which none has. */
typedef struct run {
    size_t limit; /* the end of the block in which it was found */
    size_t count;
    bool driven;
    summary sum;
} run;

static bloch_status no_memory(bloch_error *error) {
    return bloch_fail(error, BLOCH_ERROR_LIMIT, 0, "out of memory");
}

/* Adds steps with RF after those of `sum`. */
static void extend(summary *sum, const summary *next) {
    const bloch_phasor back = {sum->turned == 0.0 ? 1.0 : cos(sum->turned),
                               sum->turned == 0.0 ? 0.0 : -sin(sum->turned)};
    const bloch_phasor area = bloch_phasor_product(next->area, back);
    sum->area = (bloch_phasor){sum->area.re + area.re, sum->area.im + area.im};
    if (BLOCH_PEAK_SHARE * next->peak > sum->peak) {
        sum->peak = next->peak;
        sum->peak_from = sum->duration + next->peak_from;
    }
    if (next->peak >= BLOCH_PEAK_SHARE * sum->peak) {
        sum->peak_to = sum->duration + next->peak_to;
    }
    sum->duration += next->duration;
    sum->turned += next->turned;
    sum->last_dt = next->last_dt;
    sum->last_frequency = next->last_frequency;
}

/* Of several channels, the first that is strongest in step k stands for all. */
static size_t strongest_channel(const bloch_columns *columns, size_t k) {
    size_t best = 0;
    for (size_t channel = 1; channel < columns->channels; channel++) {
        if (BLOCH_PEAK_SHARE * bloch_magnitude(bloch_stored_rf(columns, k, channel)) >
            bloch_magnitude(bloch_stored_rf(columns, k, best))) {
            best = channel;
        }
    }
    return best;
}

static summary summarise_step(const bloch_columns *columns, size_t k) {
    const double dt = bloch_stored(columns->of[BLOCH_DT], k, 0);
    const double frequency = bloch_stored(columns->of[BLOCH_RF_FREQUENCY], k, 0);
    const bloch_phasor rf = bloch_stored_rf(columns, k, strongest_channel(columns, k));
    return (summary){.duration = dt,
                     .area = {rf.re * dt, rf.im * dt},
                     .turned = frequency * dt,
                     .peak = dt > 0.0 ? bloch_magnitude(rf) : 0.0,
                     .peak_to = dt,
                     .last_dt = dt,
                     .last_frequency = frequency};
}

static bloch_status summarise_run(const bloch_columns *columns, size_t first, size_t limit,
                                  bloch_pace *pace, run *result) {
    run r = {.limit = limit, .driven = bloch_is_driven(columns, first)};
    for (size_t k = first; k < limit && bloch_is_driven(columns, k) == r.driven; k++) {
        BLOCH_TRY(bloch_spend(pace, 1));
        if (r.driven) {
            const summary step = summarise_step(columns, k);
            extend(&r.sum, &step);
        } else {
            r.sum.duration += bloch_stored(columns->of[BLOCH_DT], k, 0);
        }
        r.count++;
    }
    *result = r;
    return BLOCH_OK;
}

/* The run that starts at stored step `first` of the reader's block. */
static bloch_status find_run(bloch_pulse_finder *finder, size_t first, bloch_pace *pace,
                             run *result) {
    const bloch_reader *reader = &finder->reader;
    const size_t limit = reader->block.first + reader->block.count;
    if (finder->run_at == NULL) {
        return summarise_run(&reader->columns, first, limit, pace, result);
    }
    if (finder->run_at[first] == 0) {
        if (bloch_append(&finder->runs, sizeof(run)) == NULL) {
            return no_memory(pace->error);
        }
        finder->run_at[first] = finder->runs.count;
    }
    run *kept = (run *)finder->runs.items + finder->run_at[first] - 1;
    if (kept->limit != limit) {
        BLOCH_TRY(summarise_run(&reader->columns, first, limit, pace, kept));
    }
    *result = *kept;
    return bloch_spend(pace, 1);
}

/* A run with RF, with the factor and the frequency of its block. */
static summary as_played(const bloch_reader *reader, summary sum) {
    const bloch_block *block = &reader->block;
    sum.area = bloch_phasor_product(sum.area, bloch_rf_factor(block, reader->place.time));
    sum.peak *= bloch_magnitude(block->rf);
    sum.turned += block->frequency * sum.duration;
    sum.last_frequency += block->frequency;
    return sum;
}

/* Moves past the blocks that have no steps left. False at the end of the sequence. */
static bool has_steps_left(bloch_pulse_finder *finder) {
    bloch_reader *reader = &finder->reader;
    if (finder->played == reader->view->steps) {
        return false;
    }
    while (reader->place.step == reader->block.count) {
        bloch_move_reader(reader, (bloch_place){.block = reader->place.block + 1});
    }
    return true;
}

bloch_status bloch_find_pulse(bloch_pulse_finder *finder, bloch_pace *pace,
                              bloch_found_pulse *pulse) {
    bloch_reader *reader = &finder->reader;
    summary sum = {0}; /* its peak is 0 until the pulse has begun */
    double pause = 0.0;
    *pulse = (bloch_found_pulse){0};
    while (has_steps_left(finder)) {
        const size_t first = reader->block.first + reader->place.step;
        run next = {0};
        BLOCH_TRY(find_run(finder, first, pace, &next));
        const summary played = next.driven ? as_played(reader, next.sum) : next.sum;
        if (played.peak == 0.0) {
            pause += played.duration;
        } else if (sum.peak == 0.0) {
            pulse->step = finder->played;
            sum = played;
            pause = 0.0;
        } else if (bloch_is_short_pause(pause, sum.last_dt,
                                        bloch_stored(reader->columns.of[BLOCH_DT], first, 0))) {
            sum.duration += pause;
            sum.turned += sum.last_frequency * pause;
            extend(&sum, &played);
            pause = 0.0;
        } else {
            break;
        }
        finder->played += next.count;
        reader->place.step += next.count;
        bloch_add(&reader->place.time, next.sum.duration);
    }
    if (sum.peak > 0.0) {
        pulse->centre = (sum.peak_from + sum.peak_to) / 2;
        pulse->use = bloch_use_of_flip(bloch_magnitude(sum.area));
    }
    return BLOCH_OK;
}

bloch_status bloch_start_finder(const bloch_view *view, bloch_pulse_finder *finder,
                                bloch_error *error) {
    *finder = (bloch_pulse_finder){.reader = bloch_reader_at(view, (bloch_place){0})};
    if (view->compact) {
        finder->run_at = calloc(view->stored_steps, sizeof *finder->run_at);
    }
    return view->compact && finder->run_at == NULL ? no_memory(error) : BLOCH_OK;
}

void bloch_end_finder(bloch_pulse_finder *finder) {
    free(finder->runs.items);
    free(finder->run_at);
}
