/* Seeded random sequences on random crowds of voxels. A call may warn, but it may never miss its
 * tolerance in silence; and so that a warning is no way out, few calls may warn in vain. */
#include "simd.h"
#include "voxel_oracles.h"
#include "voxel_scans.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_VOXELS = 700, CHECKED_VOXELS = 3 };
#define TICK 2e-5

typedef struct trial {
    scan scan;
    size_t repeats;
    voxel voxels[MOST_VOXELS];
    size_t count;
    double quantum; /* of its moments, if it diffuses in a slice */
} trial;

typedef struct family {
    const char *name;
    void (*draw)(rng *r, trial *t);
    trace (*oracle)(const trial *t, const voxel *v, double accuracy);
    double least_tolerance;
    size_t cases;
    double most_false_alarms; /* the share of the calls that may warn while within the tolerance */
} family;

static double ticks(rng *r, double low, double high) {
    return TICK * round(log_uniform(r, low, high) / TICK);
}

static double complex draw_flip(rng *r) {
    const double usual[] = {M_PI / 2, M_PI, 2.6, 0.2};
    return (chance(r, 0.4) ? usual[below(r, COUNT(usual))] : uniform(r, 0.05, 3.3)) *
           cexp(I * (chance(r, 0.5) ? M_PI / 2 * (double)below(r, 4) : uniform(r, -M_PI, M_PI)));
}

static void draw_tissue(rng *r, voxel *v) {
    v->T2 = log_uniform(r, 0.01, 2.5);
    v->T1 = v->T2 * log_uniform(r, 1, 20);
    v->offset = chance(r, 0.2) ? uniform(r, -4000, 4000) : uniform(r, -200, 200);
    v->b1 = uniform(r, -0.4, 0.3) + (chance(r, 0.3) ? I * uniform(r, -0.4, 0.4) : 0);
}

/* The crowd is often all alike, but for the first few voxels. Those are the ones that are checked,
 * and the library is unlikely to take them as probes. */
static void draw_crowd(rng *r, voxel like, trial *t) {
    const size_t counts[] = {1, 3, 20, 20, 40, MOST_VOXELS};
    t->count = counts[below(r, chance(r, 0.3) ? COUNT(counts) : COUNT(counts) - 1)];
    const bool is_uniform = chance(r, 0.5);
    const bool is_tipped = chance(r, 0.25);
    const double depth = chance(r, 0.5) ? 4e-3 : 0;
    for (size_t p = 0; p < t->count; p++) {
        voxel *v = &t->voxels[p];
        *v = p > CHECKED_VOXELS && is_uniform ? v[-1] : like;
        v->position[0] = uniform(r, -0.01, 0.01);
        if (p > CHECKED_VOXELS && is_uniform) {
            continue;
        }
        draw_tissue(r, v);
        v->position[2] = uniform(r, -depth, depth);
        v->line *= chance(r, 0.1) ? 0 : uniform(r, 0.2, 1);
        v->diffusion *= chance(r, 0.1) ? 0 : uniform(r, 0.2, 1);
        v->size[2] *= p < CHECKED_VOXELS && chance(r, 0.3) ? uniform(r, 0.7, 1.3) : 1;
        if (is_tipped && chance(r, 0.5)) {
            random_vector(r, 1, v->start);
            v->start[2] -= 1;
        }
    }
}

/* Blocks, sincs and chirps, some lopsided, with a gradient that may swing, and samples within. */
static scan_block draw_pulse(rng *r, scan *s, double duration, const double *moment) {
    const size_t steps = chance(r, 0.25) ? 1 : 4 + below(r, 20);
    scan_step step = {.dt = TICK * ceil(duration / (double)steps / TICK)};
    step.rf = (steps == 1 ? 1 : 4) / (step.dt * (double)steps);
    step.frequency = chance(r, 0.2) ? uniform(r, -6, 6) / duration : 0;
    for (size_t axis = 0; axis < 3; axis++) {
        step.grad[axis] = moment[axis] / (step.dt * (double)steps);
    }
    scan_block block = scan_store_sinc(s, step, steps, chance(r, 0.2) ? 0.5 : 0);
    block.count -= chance(r, 0.3) ? steps / 3 : 0;
    const bool swings = chance(r, 0.2);
    const bool listens = chance(r, 0.15);
    for (size_t k = 0; k < block.count; k++) {
        scan_step *stored = &s->steps[block.first + k];
        stored->grad[2] *= swings ? cos(7.0 * (double)k / (double)steps) : 1;
        stored->rf *= k > 0 && chance(r, 0.05) ? 0 : 1;
        stored->adc = listens && chance(r, 0.4);
    }
    return block;
}

/* Some trains repeat their gaps, so that echoes form; others never do, or only nearly. */
static void draw_train(rng *r, trial *t, const scan_block *pulses, size_t count,
                       const double *scale, double longest) {
    scan *s = &t->scan;
    const size_t regularity = below(r, 4);
    const double period = ticks(r, longest / 10, longest);
    const bool is_steady = chance(r, 0.4);
    const double complex steady_flip = draw_flip(r);
    double moment[3] = {0};
    for (size_t n = 0; n < count; n++) {
        for (size_t axis = 0; axis < 3; axis++) {
            moment[axis] = n == 0 || regularity == 0 ? scale[axis] * uniform(r, -1, 1)
                           : regularity == 1         ? moment[axis] * uniform(r, 0.998, 1.002)
                                                     : moment[axis];
        }
        const double share = regularity == 3 ? (n == 0 ? 0.5 : 1) : 1 + (chance(r, 0.2) ? 1 : 0);
        const double complex flip = is_steady && n > 0 ? steady_flip : draw_flip(r);
        if (pulses == NULL) {
            play_instant(s, flip);
        } else {
            play_scaled(s, pulses[chance(r, 0.25)], flip);
        }
        const double time =
            8 * share * (regularity == 0 ? ticks(r, longest / 10, longest) : period);
        play_gap(s, time, share * moment[0], share * moment[1], share * moment[2],
                 chance(r, 0.8) ? 4 : 0);
        scan_step *last = &s->steps[s->step_count - 1];
        last->spoil = chance(r, 0.05);
        last->reset = pulses != NULL && chance(r, 0.02);
        last->offset = chance(r, 0.1) ? 500 : 0;
        last->adc_phase = chance(r, 0.3) ? carg(flip) : 0;
    }
}

static void draw_boxes(rng *r, trial *t) {
    const bool is_column = chance(r, 0.6);
    const voxel like = {.size = {is_column ? 0 : log_uniform(r, 5e-4, 4e-3), 0,
                                 chance(r, 0.9) || is_column ? log_uniform(r, 2e-4, 1e-2) : 0}};
    scan_block pulses[2];
    for (size_t i = 0; i < COUNT(pulses); i++) {
        const double moment[] = {chance(r, 0.15) ? 1500 : 0, 0,
                                 chance(r, 0.7) ? log_uniform(r, 500, 8000) : 0};
        pulses[i] = draw_pulse(r, &t->scan, log_uniform(r, 2e-4, 5e-3), moment);
    }
    t->repeats = chance(r, 0.25) ? 2 + below(r, 3) : 1;
    t->scan.channels = chance(r, 0.15) ? 2 : 1;
    draw_train(r, t, pulses, 1 + below(r, (is_column ? 50 : 18) / t->repeats),
               (double[]){3000, 1000, log_uniform(r, 300, 1e4)}, 2e-3);
    draw_crowd(r, like, t);
}

static trace mean_of_box(const trial *t, const voxel *v, double accuracy) {
    const bloch_sequence *seq = &t->scan.compact;
    return grid_mean(seq, t->repeats, v, converged_grid(seq, t->repeats, v, accuracy));
}

static void draw_lines(rng *r, trial *t) {
    scan_block pulses[2];
    for (size_t i = 0; i < COUNT(pulses); i++) {
        pulses[i] = draw_pulse(r, &t->scan, log_uniform(r, 2e-4, chance(r, 0.2) ? 1e-2 : 2e-3),
                               (double[]){0, 0, chance(r, 0.4) ? 2000 : 0});
    }
    draw_train(r, t, pulses, 1 + below(r, 8), (double[]){0, 0, 1000}, 1e-3);
    draw_crowd(r, (voxel){.line = log_uniform(r, 0.5, 60)}, t);
}

/* Hard pulses, spin locks and saturation, back to back, on and off resonance. */
static void draw_composites(rng *r, trial *t) {
    scan *s = &t->scan;
    scan_block pulses[2];
    for (size_t i = 0; i < COUNT(pulses); i++) {
        pulses[i] = (scan_block){
            .first = s->step_count, .count = 1 + below(r, 3), .rf = 1, .grad = {1, 1, 1}};
        for (size_t k = 0; k < pulses[i].count; k++) {
            scan_step step = {.dt = chance(r, 0.35) ? 1e-20 : ticks(r, 2e-4, 0.02)};
            step.rf = log_uniform(r, 0.01, 6) * cexp(I * M_PI / 2 * below(r, 4)) / step.dt;
            step.frequency = step.dt > TICK && chance(r, 0.4)
                                 ? uniform(r, -1, 1) * fmin(2e4, log_uniform(r, 1, 300) / step.dt)
                                 : 0;
            (void)scan_store(s, step, 1);
        }
    }
    draw_train(r, t, pulses, 1 + below(r, 4), (double[]){0, 0, 0}, 2e-3);
    draw_crowd(r, (voxel){.line = log_uniform(r, 0.03, 40)}, t);
}

static trace mean_of_line(const trial *t, const voxel *v, double accuracy) {
    (void)accuracy;
    const bloch_sequence *seq = &t->scan.flat.seq;
    grid g = {{1, 1, 1}, TICK, 1};
    for (size_t k = 0; k < seq->dt.count; k++) {
        g.ticks += (size_t)lround(seq->dt.data[k] / TICK);
    }
    return grid_mean(seq, 1, v, g);
}

static void draw_instants(rng *r, trial *t) {
    voxel like = {.line = chance(r, 0.6) ? log_uniform(r, 1, 200) : 0,
                  .diffusion = chance(r, 0.6) ? 3e-9 : 0};
    double scale[3];
    for (size_t axis = 0; axis < 3; axis++) {
        like.size[axis] = chance(r, 0.7) ? log_uniform(r, 1e-4, 5e-3) : 0;
        scale[axis] = log_uniform(r, 100, 2e5);
    }
    play_gap(&t->scan, 1e-3, 300, 0, 0, 1);
    draw_train(r, t, NULL, 1 + below(r, 8), scale, 4e-3);
    draw_crowd(r, like, t);
}

static trace sum_of_pathways(const trial *t, const voxel *v, double accuracy) {
    (void)accuracy;
    return pathway_sum(&t->scan.flat.seq, v);
}

static void draw_diffusing_slices(rng *r, trial *t) {
    enum { STEPS = 16 };
    const double thickness = log_uniform(r, 5e-4, 1e-2);
    const scan_block pulse =
        store_slice_pulse(&t->scan, log_uniform(r, 5e-4, 4e-3), STEPS, thickness);
    t->quantum = sinc_moment(thickness) / STEPS / 2;
    const double crusher = (double)STEPS * (double)below(r, 8);
    const double time = log_uniform(r, 2e-3, 0.05);
    const bool refocuses = chance(r, 0.5);
    const double complex flip = draw_flip(r);
    for (size_t n = 0, count = 1 + below(r, 12); n < count; n++) {
        play_scaled(&t->scan, pulse, refocuses && n == 0 ? M_PI / 2 : flip);
        const bool rewinds = !refocuses || n == 0;
        play_gap(&t->scan, time, 0, 0, t->quantum * (rewinds ? -STEPS : crusher), 1);
        play_gap(&t->scan, time * (chance(r, 0.1) ? 10 : 1), 0, 0, t->quantum * crusher, 1);
    }
    draw_crowd(r,
               (voxel){.diffusion = 3e-9,
                       .size[2] = chance(r, 0.2) ? 0 : log_uniform(r, 0.1, 3) * thickness},
               t);
    for (size_t p = 0; p < t->count; p++) {
        t->voxels[p].position[2] *= thickness / 6e-3;
        t->voxels[p].offset /= 10;
    }
}

/* The textbook cuts a pulse into instants, so it gives only what diffusion changes. Its error falls
 * as the square of the cuts, and is extrapolated away. */
static trace mean_with_diffusion(const trial *t, const voxel *v, double accuracy) {
    voxel still = *v;
    still.diffusion = 0;
    const trace sum = mean_of_box(t, &still, accuracy);
    const double weights[] = {-1.0 / 3, 1.0 / 3, 4.0 / 3, -4.0 / 3};
    for (size_t i = 0; i < COUNT(weights); i++) {
        const size_t cuts = i < 2 ? 2 : 4;
        const trace part = textbook_graph(&t->scan.flat.seq, i % 2 == 0 ? v : &still,
                                          t->quantum / (double)cuts, cuts);
        for (size_t k = 0; k < sum.count; k++) {
            sum.values[k] += weights[i] * part.values[k];
        }
        free(part.values);
    }
    return sum;
}

typedef struct finding {
    double error; /* over the tolerance */
    bool warned;
} finding;

static finding run_case(const family *f, size_t index) {
    static trial t;
    static trace got[MOST_VOXELS];
    rng r = rng_stream(test_seed(), index);
    t = (trial){.scan.channels = 1, .repeats = 1};
    f->draw(&r, &t);
    scan_finish(&t.scan);
    const double tolerance = chance(&r, 0.5) ? 1e-3 : log_uniform(&r, f->least_tolerance, 1e-2);
    const bloch_sequence *seq = chance(&r, 0.5) ? &t.scan.compact : &t.scan.flat.seq;
    const warning_log log = trace_voxels(seq, t.repeats, t.voxels, t.count, tolerance, got);
    finding found = {.warned = log.count > 0};
    for (size_t p = 0; p < t.count; p++) {
        if (p < CHECKED_VOXELS) {
            const trace expected = f->oracle(&t, &t.voxels[p], 0.02 * tolerance);
            const double error = trace_distance(got[p], expected) / tolerance;
            found.error = error > found.error || isnan(error) ? error : found.error;
            free(expected.values);
        }
        free(got[p].values);
    }
    scan_free(&t.scan);
    return found;
}

static void no_miss_is_silent(void **state) {
    const family *f = *state;
    const size_t cases = scaled(f->cases);
    size_t silent_misses = 0;
    size_t warnings = 0;
    size_t false_alarms = 0;
    double worst = 0;
    for (size_t index = 0, set = 0; index < cases; index++) {
        if (!use_instruction_set(set++)) {
            set = use_instruction_set(0);
        }
        const finding found = run_case(f, index);
        if (!found.warned && !(found.error <= 1)) {
            print_error("case %zu is off by %.3g times its tolerance\n", index, found.error);
            silent_misses++;
        }
        worst = found.warned ? worst : fmax(worst, found.error);
        warnings += found.warned;
        false_alarms += found.warned && found.error < 0.1;
    }
    print_message(
        "%zu cases: %zu warn, %zu of them in vain; the others reach %.2f of the tolerance\n", cases,
        warnings, false_alarms, worst);
    assert_int_equal(silent_misses, 0);
    assert_true(false_alarms <= 2 + f->most_false_alarms * cases);
}

int main(void) {
    static const family families[] = {
        {"boxes under shaped pulses", draw_boxes, mean_of_box, 1e-6, 60, 0.02},
        {"lines under shaped pulses", draw_lines, mean_of_line, 3e-4, 40, 0.25},
        {"lines under composite pulses", draw_composites, mean_of_line, 3e-4, 120, 0.05},
        {"instant pulses", draw_instants, sum_of_pathways, 1e-8, 200, 0.0},
        {"diffusion in slices", draw_diffusing_slices, mean_with_diffusion, 1e-4, 40, 0.25}};
    struct CMUnitTest tests[COUNT(families)];
    for (size_t i = 0; i < COUNT(families); i++) {
        tests[i] = (struct CMUnitTest){families[i].name, no_miss_is_silent,
                                       .initial_state = (void *)&families[i]};
    }
    return run_once(tests, COUNT(tests));
}
