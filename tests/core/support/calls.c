#include "calls.h"

#include <stdlib.h>
#include <string.h>

#include "random.h"

static bloch_status rates(batch *b) {
    return bloch_rates(b->n, b->in[0], b->in[1], b->out[0], &b->error);
}

static bloch_status propagator(batch *b) {
    return bloch_propagator(b->n, b->in[0], b->in[1], b->in[2], b->out[0], b->out[1], &b->options,
                            &b->error);
}

static bloch_status evolve(batch *b) {
    return bloch_evolve(b->n, b->in[0], b->in[1], b->in[2], b->in[3], b->in[4], b->out[0],
                        &b->options, &b->error);
}

static bloch_status steady(batch *b) {
    return bloch_steady(b->n, b->in[0], b->in[1], b->in[2], b->out[0], &b->options, &b->error);
}

static bloch_damping_result damping_outputs(double *const *out) {
    return (bloch_damping_result){sizeof(bloch_damping_result),
                                  out[0],
                                  out[1],
                                  out[2],
                                  out[3],
                                  out[4],
                                  out[5],
                                  out[6],
                                  out[7]};
}

static bloch_status damping(batch *b) {
    const bloch_damping_result result = damping_outputs(b->out);
    return bloch_damping(b->n, b->in[0], b->in[1], &result, &b->options, &b->error);
}

static bloch_status eigenbasis(batch *b) {
    double *const *out = b->out;
    const bloch_eigenbasis_result basis = {sizeof basis, out[0], out[1], out[2],
                                           out[3],       out[4], out[5]};
    const bloch_damping_result roots = damping_outputs(out + 6);
    return bloch_eigenbasis(b->n, b->in[0], b->in[1], &basis, &roots, &b->options, &b->error);
}

static bloch_status critical(batch *b) {
    return bloch_critical(b->n, b->in[0], b->in[1], b->out[0], &b->error);
}

static bloch_status isorate(batch *b) {
    return bloch_isorate(b->n, b->in[0], b->in[1], b->in[2], b->out[0], &b->error);
}

static bloch_status vectors(batch *b) {
    return bloch_vectors(b->n, b->in[0], b->in[1], b->in[2], b->in[3], b->out[0], b->out[1],
                         &b->options, &b->error);
}

static bloch_status oscillators(batch *b) {
    return bloch_oscillators(b->n, b->in[0], b->in[1], b->out[0], b->out[1], b->out[2], &b->error);
}

static bloch_status jacobian(batch *b) {
    return bloch_jacobian(b->n, b->in[0], b->in[1], b->in[2], b->out[0], b->out[1], &b->options,
                          &b->error);
}

#define FIELD                                                                                      \
    { "w", 3, ANY_SIGN, false }
#define OFFSET                                                                                     \
    { "w3", 1, ANY_SIGN, false }
#define RATES                                                                                      \
    { "R", 3, NOT_NEGATIVE, false }
#define TIME                                                                                       \
    { "t", 1, NOT_NEGATIVE, false }
#define EQUILIBRIUM                                                                                \
    { "M0", 1, ANY_SIGN, true }

const call calls[] = {
    {"rates",
     rates,
     {{"T1", 1, POSITIVE_OR_INFINITE, false}, {"T2", 1, POSITIVE_OR_INFINITE, false}},
     {3}},
    {"propagator", propagator, {FIELD, RATES, TIME}, {9, 3}},
    {"evolve", evolve, {FIELD, RATES, TIME, {"M_start", 3, ANY_SIGN, true}, EQUILIBRIUM}, {3}},
    {"steady", steady, {FIELD, RATES, EQUILIBRIUM}, {3}},
    {"damping", damping, {FIELD, RATES}, {3, 3, 3, 1, 1, 1, 1, 1}},
    {"eigenbasis", eigenbasis, {FIELD, RATES}, {9, 9, 9, 3, 1, 1, 3, 3, 3, 1, 1, 1, 1, 1}},
    {"critical", critical, {OFFSET, RATES}, {2}},
    {"isorate", isorate, {OFFSET, RATES, {"rate", 1, NOT_NEGATIVE, false}}, {1}},
    {"vectors", vectors, {FIELD, RATES, TIME, {"m", 3, ANY_SIGN, false}}, {9, 3}},
    {"oscillators", oscillators, {FIELD, RATES}, {9, 9, 9}},
    {"jacobian", jacobian, {FIELD, RATES, TIME}, {63, 21}},
};
const size_t call_count = COUNT(calls);

/* Rx = Ry is above 30 and Rz below 5, so the curves exist for every offset and rate drawn here. */
static void draw_item(rng *r, const argument *a, double *item) {
    if (strcmp(a->name, "R") == 0) {
        item[0] = item[1] = log_uniform(r, 30, 3e3);
        item[2] = log_uniform(r, 0.1, 5);
    } else if (a->width == 3) {
        random_vector(r, log_uniform(r, 0.1, 1e4), item);
    } else if (strcmp(a->name, "rate") == 0) {
        *item = uniform(r, 6, 29);
    } else {
        *item = a->rule == ANY_SIGN ? uniform(r, -4, 4) : log_uniform(r, 1e-5, 1);
    }
}

batch batch_make(const call *which, size_t n) {
    batch b = {.call = which, .n = n, .options.struct_size = sizeof b.options};
    for (size_t i = 0; which->arguments[i].name; i++) {
        const argument *a = &which->arguments[i];
        rng r = rng_stream(test_seed(), i);
        b.values[i] = new_output(n * a->width);
        b.in[i] = (bloch_list){b.values[i], n};
        for (size_t k = 0; k < n; k++) {
            draw_item(&r, a, b.values[i] + k * a->width);
        }
    }
    for (size_t i = 0; which->widths[i]; i++) {
        b.out[i] = new_output(n * which->widths[i] + GUARD);
    }
    return b;
}

void batch_free(batch *b) {
    for (size_t i = 0; i < MOST_ARGUMENTS; i++) {
        free(b->values[i]);
    }
    for (size_t i = 0; i < MOST_OUTPUTS; i++) {
        free(b->out[i]);
    }
}

void batch_run(batch *b) {
    if (b->call->run(b) != BLOCH_OK) {
        fail_msg("%s: %s", b->call->name, b->error.message);
    }
    for (size_t i = 0; b->call->widths[i]; i++) {
        if (b->out[i] && !is_unwritten(b->out[i] + b->n * b->call->widths[i], GUARD)) {
            fail_msg("%s wrote past output %zu of %zu items", b->call->name, i, b->n);
        }
    }
}

bool same_items(const batch *a, size_t first_a, const batch *b, size_t first_b, size_t count) {
    for (size_t i = 0; a->call->widths[i]; i++) {
        const size_t width = a->call->widths[i];
        if (a->out[i] && b->out[i] &&
            !all_near(a->call->name, a->out[i] + first_a * width, b->out[i] + first_b * width,
                      count * width, 0)) {
            print_error("in output %zu, from item %zu of %zu\n", i, first_a, a->n);
            return false;
        }
    }
    return true;
}

bool outputs_unwritten(const batch *b) {
    for (size_t i = 0; b->call->widths[i]; i++) {
        if (!is_unwritten(b->out[i], b->n * b->call->widths[i] + GUARD)) {
            return false;
        }
    }
    return true;
}
