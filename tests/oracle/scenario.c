#include "scenario.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "random.h"

/* Each part of the field is up to this many rad/s, and spins lie within this many metres. */
#define FIELD 1000.0
#define REACH 0.1

double *scenario_array(scenario *s, size_t count) {
    double *array = calloc(count + 1, sizeof *array);
    if (!array || s->array_count == SCENARIO_ARRAYS) {
        abort();
    }
    return s->arrays[s->array_count++] = array;
}

void scenario_free(scenario *s) {
    while (s->array_count > 0) {
        free(s->arrays[--s->array_count]);
    }
}

static bool uses(const scenario *s, unsigned features) {
    return (s->recipe.features & features) == features;
}

static double *random_array(scenario *s, rng *r, size_t count, double low, double high) {
    double *array = scenario_array(s, count);
    for (size_t i = 0; i < count; i++) {
        array[i] = uniform(r, low, high);
    }
    return array;
}

/* The list, if the recipe asks for it, perhaps cut down to its first item. */
static bloch_list offer(const scenario *s, rng *r, unsigned feature, const double *data,
                        size_t count) {
    const bool broadcast = chance(r, 0.3) && uses(s, USE_BROADCAST);
    return uses(s, feature) ? (bloch_list){data, broadcast ? 1 : count} : (bloch_list){0};
}

static bloch_complex_list as_complex(const scenario *s, bloch_list re, const double *im,
                                     size_t rows) {
    const bool has_im = re.data && uses(s, USE_IMAGINARY);
    return (bloch_complex_list){re.data, has_im ? im : NULL, re.data ? rows : 0, re.count};
}

static double step_length(rng *r, step_kind kind, size_t step) {
    if (kind == WIDE_STEPS) {
        static const double ends[] = {1e-9, 1e3};
        return step == 1 || step == 2 ? ends[step - 1]
                                      : log_uniform(r, 1e-9, step % 4 ? 1e-2 : 1e3);
    }
    if (kind == MIXED_STEPS && chance(r, 0.1)) {
        return 0;
    }
    const bool is_long = kind == LONG_STEPS || (kind != SHORT_STEPS && chance(r, 0.3));
    return (is_long ? log_uniform(r, 0.3, 30) : log_uniform(r, 1e-3, 0.1)) / FIELD;
}

static void copy_step(double *array, size_t width, size_t step) {
    memcpy(array + step * width, array + (step - 1) * width, width * sizeof *array);
}

static void make_sequence(scenario *s, rng *r, size_t channels) {
    const size_t T = s->recipe.steps;
    const step_kind kind = s->recipe.kind;
    double *dt = scenario_array(s, T);
    double *rf_re = random_array(s, r, channels * T, -FIELD, FIELD);
    double *rf_im = random_array(s, r, channels * T, -FIELD, FIELD);
    double *frequency = random_array(s, r, T, -FIELD, FIELD);
    double *grad = random_array(s, r, 3 * T, -FIELD / REACH / 2, FIELD / REACH / 2);
    double *offset = random_array(s, r, T, -FIELD, FIELD);
    double *phase = random_array(s, r, T, -7, 7);
    double *adc = scenario_array(s, T);
    double *spoil = scenario_array(s, T);
    const double free_chance[STEP_KINDS] = {
        [FREE_STEPS] = 0.85, [HELD_STEPS] = 0.5, [MIXED_STEPS] = 0.3, [WIDE_STEPS] = 0.2};
    const double hold_chance[STEP_KINDS] = {[HELD_STEPS] = 0.9, [MIXED_STEPS] = 0.3};
    const double sample_chance = (double[]){0.03, 0.2, 0.4, 0.9}[below(r, 4)];
    for (size_t step = 0; step < T; step++) {
        dt[step] = step_length(r, kind, step);
        adc[step] = chance(r, sample_chance) || step == T / 2;
        spoil[step] = chance(r, fmin(0.2, 2.0 / (double)T)) && step + 1 < T;
        frequency[step] = chance(r, 0.2) ? 0 : frequency[step];
        if (chance(r, free_chance[kind]) && step > 0) {
            memset(rf_re + step * channels, 0, channels * sizeof *rf_re);
            memset(rf_im + step * channels, 0, channels * sizeof *rf_im);
        }
        if (chance(r, hold_chance[kind]) && step > 0) {
            /* Now and then one input differs, which must end the run. */
            double *const inputs[] = {dt, rf_re, rf_im, frequency, grad, offset};
            const size_t widths[] = {1, channels, channels, 1, 3, 1};
            const size_t differing = below(r, 60);
            for (size_t i = 0; i < 6; i++) {
                /* Of several axes or channels it is one alone. */
                double *one = inputs[i] + step * widths[i] + step % widths[i];
                const double own = *one;
                copy_step(inputs[i], widths[i], step);
                *one = i == differing ? own : *one;
            }
        }
    }
    /* One list always keeps its full length, which sets T. */
    const bool constant_dt = uses(s, USE_BROADCAST | USE_ADC) && chance(r, 0.3);
    s->seq = (bloch_sequence){sizeof s->seq, .dt = {dt, constant_dt ? 1 : T}};
    s->seq.rf = as_complex(s, offer(s, r, USE_RF, rf_re, T), rf_im, channels);
    s->seq.rf_frequency = offer(s, r, USE_RF_FREQUENCY, frequency, T);
    s->seq.grad = offer(s, r, USE_GRADIENT, grad, T);
    s->seq.offset = offer(s, r, USE_STEP_OFFSET, offset, T);
    s->seq.adc = constant_dt ? (bloch_list){adc, T} : offer(s, r, USE_ADC, adc, T);
    s->seq.adc_phase = offer(s, r, USE_ADC_PHASE, phase, T);
    s->seq.spoil = offer(s, r, USE_SPOIL, spoil, T);
}

static bloch_list random_list(scenario *s, rng *r, unsigned feature, size_t width, double low,
                              double high) {
    const double *data = random_array(s, r, width * s->recipe.spins, low, high);
    return offer(s, r, feature, data, s->recipe.spins);
}

static bloch_complex_list random_gains(scenario *s, rng *r, unsigned feature, size_t rows) {
    const double *im = random_array(s, r, rows * s->recipe.spins, -0.7, 0.7);
    return as_complex(s, random_list(s, r, feature, rows, -0.7, 1), im, rows);
}

static void make_spins(scenario *s, rng *r, size_t channels) {
    const size_t P = s->recipe.spins;
    double *R = scenario_array(s, 3 * P);
    double *offset = random_array(s, r, P, -FIELD, FIELD);
    for (size_t spin = 0; spin < P; spin++) {
        double *rates = R + 3 * spin;
        const size_t wildness = uses(s, USE_WILD_SPINS) ? below(r, 8) : SIZE_MAX;
        const bool unequal = uses(s, USE_UNEQUAL_RATES) && !uses(s, USE_RF_FREQUENCY);
        rates[0] = wildness == 0 ? log_uniform(r, 1e3, 1e6) : log_uniform(r, 5, 300);
        rates[1] = rates[0] * (unequal && (spin == 0 || chance(r, 0.7)) ? uniform(r, 0.7, 1.4) : 1);
        rates[2] = log_uniform(r, 1, 20);
        offset[spin] *= wildness == 1 ? 100 : 1;
        if (wildness == 2) {
            rates[0] = rates[1] = rates[2] = 0;
        }
    }
    const bool constant_R = uses(s, USE_BROADCAST | USE_SPIN_OFFSET) && chance(r, 0.4);
    /* Over the longest sequences a spin stays within a few times its reach. */
    const double speed = s->recipe.kind == WIDE_STEPS ? 1e-4 : 0.3;
    s->spins = (bloch_spins){sizeof s->spins, .R = {R, constant_R ? 1 : P}};
    s->spins.offset =
        constant_R ? (bloch_list){offset, P} : offer(s, r, USE_SPIN_OFFSET, offset, P);
    s->spins.position = random_list(s, r, USE_POSITION, 3, -REACH, REACH);
    s->spins.velocity = random_list(s, r, USE_VELOCITY, 3, -speed, speed);
    s->spins.b1 = random_gains(s, r, USE_B1, channels);
    s->spins.receive = random_gains(s, r, USE_RECEIVE, uses(s, USE_COILS) ? 2 + below(r, 4) : 1);
    s->spins.M0 = random_list(s, r, USE_M0, 1, 0.5, 1.5);
    s->spins.M = random_list(s, r, USE_START, 3, -0.8, 0.8);
}

scenario scenario_make(recipe how) {
    scenario s = {.recipe = how, .options.struct_size = sizeof s.options};
    rng r = rng_stream(how.seed, 0);
    const size_t channels = uses(&s, USE_B1 | USE_CHANNELS) ? 2 + below(&r, 2) : 1;
    make_sequence(&s, &r, channels);
    make_spins(&s, &r, channels);
    s.objective = (bloch_objective){sizeof s.objective, .weight_rows = chance(&r, 0.5) ? 3 : 1};
    s.objective.target = random_list(&s, &r, 0, 3, -1, 1);
    if (chance(&r, 0.8)) {
        s.objective.weight = random_list(&s, &r, 0, s.objective.weight_rows, 0, 2);
    }
    return s;
}

static void slice_list(bloch_list *list, size_t width, size_t first, size_t count) {
    if (list->data && list->count != 1) {
        *list = (bloch_list){list->data + first * width, count};
    }
}

static void slice_gains(bloch_complex_list *list, size_t first, size_t count) {
    if (list->re && list->count != 1) {
        list->re += first * list->rows;
        list->im = list->im ? list->im + first * list->rows : NULL;
        list->count = count;
    }
}

scenario scenario_slice(const scenario *s, size_t first, size_t count) {
    scenario part = *s;
    part.array_count = 0;
    slice_list(&part.spins.R, 3, first, count);
    slice_list(&part.spins.offset, 1, first, count);
    slice_list(&part.spins.position, 3, first, count);
    slice_list(&part.spins.velocity, 3, first, count);
    slice_gains(&part.spins.b1, first, count);
    slice_gains(&part.spins.receive, first, count);
    slice_list(&part.spins.M0, 1, first, count);
    slice_list(&part.spins.M, 3, first, count);
    slice_list(&part.objective.target, 3, first, count);
    slice_list(&part.objective.weight, part.objective.weight_rows, first, count);
    return part;
}

void scenario_print(FILE *file, const scenario *s) {
    const recipe *how = &s->recipe;
    fprintf(file,
            "scenario_make((recipe){%" PRIu64 "U, %zu, %zu, %d, 0x%x}), record %d, repeats %zu, "
            "steady %d\n",
            how->seed, how->steps, how->spins, (int)how->kind, how->features,
            (int)s->options.record, s->options.repeats, s->options.steady);
}
