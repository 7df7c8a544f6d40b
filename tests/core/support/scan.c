#include "scan.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plan/segment.h"
#include "simulate/perform.h"

static const double complex shim = 0.3 - 0.6 * I;

static void *grown(void *items, size_t count, size_t size) {
    /* The room doubles whenever the count reaches a power of two. */
    void *larger = (count & (count - 1)) == 0 ? realloc(items, (2 * count + 1) * size) : items;
    if (larger == NULL) {
        abort();
    }
    return larger;
}

scan_block scan_store(scan *s, scan_step step, size_t count) {
    const scan_block block = {s->step_count, count, 1, .grad = {1, 1, 1}};
    for (size_t k = 0; k < count; k++) {
        s->steps = grown(s->steps, s->step_count, sizeof *s->steps);
        s->steps[s->step_count++] = step;
    }
    return block;
}

scan_block scan_store_sinc(scan *s, scan_step step, size_t count, double chirp) {
    const scan_block block = scan_store(s, step, count);
    for (size_t k = 0; k < count; k++) {
        const double x = M_PI * ((2.0 * (double)k + 1) / (double)count - 1) + 1e-3;
        s->steps[block.first + k].rf *=
            sin(2 * x) / (2 * x) * (0.54 + 0.46 * cos(x)) * cexp(I * chirp * x * x);
    }
    return block;
}

void scan_play(scan *s, scan_block block) {
    s->blocks = grown(s->blocks, s->block_count, sizeof *s->blocks);
    s->blocks[s->block_count++] = block;
}

static bloch_list column(scenario *owner, const void *items, size_t count, size_t size,
                         size_t offset, size_t width) {
    double *values = scenario_array(owner, count * width);
    for (size_t k = 0; k < count; k++) {
        memcpy(values + k * width, (const char *)items + k * size + offset, width * sizeof *values);
    }
    return (bloch_list){values, count};
}

#define COLUMN(owner, items, count, member, width)                                                 \
    column(owner, items, count, sizeof *(items), offsetof(__typeof__(*(items)), member), width)

static bloch_sequence sequence_of(scenario *owner, const scan_step *steps, size_t count,
                                  size_t channels) {
    double *re = scenario_array(owner, count * channels);
    double *im = scenario_array(owner, count * channels);
    for (size_t i = 0; i < count * channels; i++) {
        const double complex rf = steps[i / channels].rf * (i % channels == 0 ? 1 : shim);
        re[i] = creal(rf);
        im[i] = cimag(rf);
    }
    return (bloch_sequence){sizeof(bloch_sequence),
                            .dt = COLUMN(owner, steps, count, dt, 1),
                            .rf = {re, im, channels, count},
                            .rf_frequency = COLUMN(owner, steps, count, frequency, 1),
                            .grad = COLUMN(owner, steps, count, grad, 3),
                            .offset = COLUMN(owner, steps, count, offset, 1),
                            .adc = COLUMN(owner, steps, count, adc, 1),
                            .adc_phase = COLUMN(owner, steps, count, adc_phase, 1),
                            .spoil = COLUMN(owner, steps, count, spoil, 1),
                            .reset = COLUMN(owner, steps, count, reset, 1)};
}

void scan_finish(scan *s) {
    scan flat = {0};
    const size_t B = s->block_count;
    double *numbers = scenario_array(&s->storage, 4 * B);
    for (size_t b = 0; b < B; b++) {
        const scan_block *block = &s->blocks[b];
        long double tau = 0;
        for (size_t k = block->first; k < block->first + block->count; k++) {
            scan_step step = s->steps[k];
            step.rf = (double complex)((long double complex)step.rf * block->rf *
                                       cexpl(I * (block->frequency * tau)));
            step.frequency += block->frequency;
            step.adc_phase += block->adc_phase;
            for (size_t axis = 0; axis < 3; axis++) {
                step.grad[axis] *= block->grad[axis];
            }
            tau += step.dt;
            scan_store(&flat, step, 1);
        }
        numbers[b] = (double)block->first + 1;
        numbers[B + b] = (double)block->count;
        numbers[2 * B + b] = creal(block->rf);
        numbers[3 * B + b] = cimag(block->rf);
    }
    s->flat.seq = sequence_of(&s->flat, flat.steps, flat.step_count, s->channels);
    s->flat.options.struct_size = sizeof s->flat.options;
    free(flat.steps);
    s->compact = sequence_of(&s->storage, s->steps, s->step_count, s->channels);
    s->lists = (bloch_blocks){sizeof s->lists,
                              .first = {numbers, B},
                              .count = {numbers + B, B},
                              .rf = {numbers + 2 * B, numbers + 3 * B, 1, B},
                              .frequency = COLUMN(&s->storage, s->blocks, B, frequency, 1),
                              .grad = COLUMN(&s->storage, s->blocks, B, grad, 3),
                              .adc_phase = COLUMN(&s->storage, s->blocks, B, adc_phase, 1)};
    s->compact.blocks = &s->lists;
}

void scan_free(scan *s) {
    free(s->steps);
    free(s->blocks);
    scenario_free(&s->flat);
    scenario_free(&s->storage);
}

static scan_block draw_pulse(scan *s, rng *r, size_t steps) {
    const size_t count = chance(r, 0.25) ? 1 + below(r, 3) : steps / 2 + below(r, steps) + 1;
    const double duration = log_uniform(r, 2e-4, 2e-3);
    const scan_step step = {.dt = duration / (double)count,
                            .rf = log_uniform(r, 0.3, 12) / duration,
                            .grad = {0, chance(r, 0.2) ? 1e4 : 0, chance(r, 0.7) ? 3e4 : 0},
                            .offset = chance(r, 0.2) ? 300 : 0};
    scan_block block = scan_store_sinc(s, step, count, chance(r, 0.3) ? 0.2 : 0);
    scan_step *stored = s->steps + block.first;
    stored[count / 3].rf *= chance(r, 0.3) && count > 2 ? 0 : 1;
    stored[count / 2].adc = chance(r, 0.1);
    stored[count - 1].adc = chance(r, 0.2);
    stored[count - 1].spoil = chance(r, 0.1);
    stored[0].grad[2] *= chance(r, 0.3) ? 0.5 : 1;
    /* A ramp may follow within the same block, and a near miss of the pulse is stored after it. */
    block.count += scan_store(s, (scan_step){.dt = 1e-4, .grad = {0, 0, -2e4}}, below(r, 3)).count;
    for (size_t k = 0; k < block.count; k++) {
        scan_step missed = s->steps[block.first + k];
        missed.rf *= 1 + 1e-7 * sin((double)k);
        scan_store(s, missed, 1);
    }
    return block;
}

static scan_block draw_gaps(scan *s, rng *r, bool resets) {
    const size_t first = s->step_count;
    for (size_t piece = 1 + below(r, 4); piece > 0; piece--) {
        scan_step step = {.dt = chance(r, 0.1) ? 0 : log_uniform(r, 1e-5, 1e-2),
                          .frequency = chance(r, 0.1) ? 1e5 : 0,
                          .offset = chance(r, 0.2) ? uniform(r, -500, 500) : 0,
                          .adc = chance(r, 0.5),
                          .adc_phase = uniform(r, -3, 3)};
        random_vector(r, chance(r, 0.8) ? 1e4 : 0, step.grad);
        const scan_block held = scan_store(s, step, 1 + below(r, 6));
        for (size_t k = 0; k < held.count && chance(r, 0.4); k++) {
            s->steps[held.first + k].grad[k % 3] *= 0.5;
        }
        s->steps[s->step_count - 1].spoil = chance(r, 0.15);
        s->steps[s->step_count - 1].reset = resets && chance(r, 0.15);
    }
    return (scan_block){first, s->step_count - first, 1, .grad = {1, 1, 1}};
}

static double *draw_values(scan *s, rng *r, size_t count, size_t period, double low, double high) {
    double *values = scenario_array(&s->flat, count);
    for (size_t i = 0; i < count; i++) {
        values[i] = i < period ? uniform(r, low, high) : values[i - period];
    }
    return values;
}

static void draw_spins(scan *s, rng *r, size_t P) {
    /* Often there are only a few tissues, in one plane. */
    const size_t kinds = chance(r, 0.4) ? 1 + below(r, 3) : P;
    const size_t coils = 1 + below(r, 3);
    const size_t C = s->channels;
    double *R = draw_values(s, r, 3 * P, 3 * kinds, 5, 60);
    double *position = draw_values(s, r, 3 * P, 3 * kinds, -0.1, 0.1);
    double *group = scenario_array(&s->flat, P);
    const size_t groups = chance(r, 0.5) ? 1 + below(r, 3) : P;
    const bool sorted = chance(r, 0.5);
    for (size_t p = 0; p < P; p++) {
        R[3 * p + 1] = R[3 * p];
        R[3 * p + 2] /= 10;
        position[3 * p] = uniform(r, -0.1, 0.1);
        group[p] = (double)(1 + (sorted ? p * groups / P : below(r, groups + 1)));
    }
    bloch_spins *spins = &s->flat.spins;
    *spins = (bloch_spins){sizeof *spins, .R = {R, P}, .position = {position, P},
                           .offset = {draw_values(s, r, P, kinds, -400, 400), P}};
    if (C > 1 || chance(r, 0.7)) {
        spins->b1 = (bloch_complex_list){
            draw_values(s, r, C * P, C * kinds, 0.3, 1),
            chance(r, 0.5) ? draw_values(s, r, C * P, C * kinds, -0.6, 0.6) : NULL, C, P};
    }
    if (chance(r, 0.5)) {
        spins->receive =
            (bloch_complex_list){draw_values(s, r, coils * P, coils * P, -0.7, 0.7),
                                 draw_values(s, r, coils * P, coils * P, -0.7, 0.7), coils, P};
    }
    spins->M0 = chance(r, 0.5) ? (bloch_list){draw_values(s, r, P, P, 0.5, 1.5), P} : spins->M0;
    spins->group = chance(r, 0.5) ? (bloch_list){group, P} : spins->group;
    if (!s->flat.options.steady && chance(r, 0.3)) {
        spins->M = (bloch_list){draw_values(s, r, 3 * P, 3 * P, -0.6, 0.6), P};
    }
    if (!s->flat.options.steady && chance(r, 0.08)) {
        spins->velocity = (bloch_list){draw_values(s, r, 3 * P, 3 * P, -0.1, 0.1), P};
    }
}

void scan_draw(scan *s, rng *r, size_t lines, size_t pulse_steps, size_t spins) {
    *s = (scan){.channels = chance(r, 0.2) ? 2 : 1};
    bloch_options *options = &s->flat.options;
    options->steady = chance(r, 0.15);
    options->repeats = chance(r, 0.6) ? 1 : 2 + below(r, 12);
    options->record = chance(r, 0.7) ? BLOCH_RECORD_FINAL : (bloch_record)below(r, 4);
    const scan_block pulses[] = {draw_pulse(s, r, pulse_steps), draw_pulse(s, r, pulse_steps)};
    const scan_block gaps[] = {draw_gaps(s, r, !options->steady), draw_gaps(s, r, false)};
    const size_t scaling = below(r, 3);
    const double frequency = chance(r, 0.3) ? uniform(r, -3000, 3000) : 0;
    for (size_t line = 0; line < lines; line++) {
        scan_block pulse = pulses[chance(r, 0.2)];
        pulse.first += chance(r, 0.1) ? pulse.count : 0;
        pulse.rf = scaling == 0 ? 1 : scaling == 1 ? (double)below(r, 3) / 2 : uniform(r, -1, 1);
        pulse.rf *= chance(r, 0.7) ? cexp(I * uniform(r, -3, 3)) : 1;
        pulse.frequency = chance(r, 0.7) ? frequency : -frequency;
        pulse.grad[2] = chance(r, 0.1) ? -1 : 1;
        scan_block gap = gaps[below(r, 2)];
        gap.grad[1] = chance(r, 0.5) ? uniform(r, -1, 1) : 1;
        gap.adc_phase = carg(pulse.rf);
        gap.count -= chance(r, 0.1) ? below(r, gap.count + 1) : 0;
        scan_play(s, pulse);
        scan_play(s, gap);
        /* Now and then a block of several runs, with a pulse well after its start. */
        if (chance(r, 0.1)) {
            scan_play(s, (scan_block){0, gaps[0].first + 1, 0.5 * I, frequency, {1, 0, 1}, 0.3});
        }
    }
    scan_finish(s);
    draw_spins(s, r, spins);
}

static void count_likeness(const bloch_plan *plan, choices *c) {
    bloch_segment *segment = malloc(sizeof *segment);
    bloch_phasor *rf = calloc(BLOCH_SEGMENT_ACTIONS * plan->columns.channels, sizeof *rf);
    if (segment == NULL || rf == NULL) {
        abort();
    }
    segment->most_samples = BLOCH_SEGMENT_ACTIONS;
    segment->rf = rf;
    bloch_cursor at = {0};
    const size_t count = bloch_read_segment(plan, &plan->play, &at, segment) ? segment->count : 0;
    for (size_t i = 0; i < count; i++) {
        c->same_steps += segment->actions[i].like == BLOCH_SAME;
        c->same_but_for_rf += segment->actions[i].like == BLOCH_SAME_BUT_FOR_RF;
    }
    free(rf);
    free(segment);
}

static void see_plan(const bloch_plan *plan, void *user) {
    choices *c = user;
    *c = (choices){.maps = plan->maps.count,
                   .kept_gaps = plan->kept_gaps.count,
                   .smooth_blocks = plan->smooth.count,
                   .kinds = plan->shared_maps > 0 ? plan->kind_count : 0,
                   .passes = plan->play.passes,
                   .single_spins = plan->single_spins,
                   .squares = plan->squared_map != BLOCH_NONE,
                   .reorders = plan->order != NULL};
    for (size_t i = 0; i < plan->play.count; i++) {
        const bloch_operation *o = bloch_operation_at(plan, plan->play.first + i);
        c->steps += o->kind == BLOCH_PLAY_STEPS ? o->count : 0;
        c->gaps += o->kind == BLOCH_PLAY_GAP;
        c->readout_samples += o->kind == BLOCH_PLAY_GAP && o->count > 1 ? o->count : 0;
        c->map_uses += o->kind == BLOCH_PLAY_MAP;
        c->interpolated_uses += o->kind == BLOCH_PLAY_MAP && o->map.weights != BLOCH_NONE;
    }
    count_likeness(plan, c);
}

playing play_as(bloch_plan_style style, const bloch_sequence *seq, const scenario *s, bool slopes) {
    playing p = {.sizes.struct_size = sizeof p.sizes};
    bloch_error error;
    if (bloch_measure(seq, &s->spins, &s->options, &p.sizes, &error) != BLOCH_OK) {
        fail_msg("refused: %s", error.message);
    }
    const size_t records = 3 * p.sizes.spins * p.sizes.records;
    const size_t samples = p.sizes.coils * p.sizes.samples * p.sizes.groups;
    const size_t parameters = slopes ? 5 : 0;
    const size_t counts[RESULTS] = {records, parameters * records, samples,
                                    samples, parameters * samples, parameters * samples};
    for (size_t i = 0; i < RESULTS; i++) {
        p.counts[i] = counts[i];
        p.values[i] = counts[i] > 0 ? new_output(counts[i]) : NULL;
    }
    double *const *v = p.values;
    const bloch_sensitivity_result results = {.M = v[RESULT_M],
                                              .J = v[RESULT_J],
                                              .signal_re = v[SIGNAL_RE],
                                              .signal_im = v[SIGNAL_IM],
                                              .D_re = v[D_RE],
                                              .D_im = v[D_IM]};
    const bloch_inspector inspector = {style, see_plan, &p.chose};
    if (bloch_simulate_inspected(seq, &s->spins, results, &s->options, &inspector, &error) !=
        BLOCH_OK) {
        fail_msg("refused: %s", error.message);
    }
    return p;
}

void playing_free(playing *p) {
    for (size_t i = 0; i < RESULTS; i++) {
        free(p->values[i]);
    }
}

bool playings_agree(const scenario *s, const playing *got, const playing *expected, double factor) {
    static const char *const names[RESULTS] = {"M", "J", "signal_re", "signal_im", "D_re", "D_im"};
    const tolerances t = factor > 0 ? scenario_tolerances(s) : (tolerances){0};
    for (size_t i = 0; i < RESULTS; i++) {
        assert_int_equal(got->counts[i], expected->counts[i]);
        for (size_t k = 0; k < got->counts[i]; k++) {
            const double limit = i == RESULT_M   ? t.M
                                 : i == RESULT_J ? t.J[k / 3 % 5]
                                 : i < D_RE
                                     ? t.signal
                                     : t.J[5 * k / got->counts[i]] * (double)got->sizes.spins;
            if (!all_near(names[i], &got->values[i][k], &expected->values[i][k], 1,
                          factor * limit)) {
                print_error(
                    "at entry %zu of %zu, with %zu spins, %zu steps, %zu repeats, steady %d\n", k,
                    got->counts[i], got->sizes.spins, got->sizes.steps, s->options.repeats,
                    s->options.steady);
                return false;
            }
        }
    }
    return true;
}
