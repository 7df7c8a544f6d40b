#include "pool_outputs.h"

#include "sweep.h"

#include <math.h>

size_t summed_planes(const bloch_pool_plan *plan) {
    const size_t parameters = BLOCH_SPIN_PARAMETERS * plan->listing.experiment->sizes.pools;
    return plan->results.D_re != NULL ? 1 + parameters : plan->results.signal_re != NULL;
}

/* A sweep costs what carrying one parameter forward does. */
static bool affords_sweeps(calculus *c, pool_outputs *out, size_t count) {
    out->sweeps += count;
    if (c->mode == REVERSE && out->sweeps > c->parameters) {
        c->mode = VALUES;
    }
    return c->mode == REVERSE;
}

static size_t row_of(const bloch_experiment *experiment, size_t index) {
    const bloch_list rows = experiment->options.rows;
    return rows.data == NULL ? index : (size_t)rows.data[index] - 1;
}

void put_pool_record(calculus *c, const equations *e, pool_outputs *out) {
    const bloch_experiment *experiment = out->plan->listing.experiment;
    const bloch_sizes *n = &experiment->sizes;
    const size_t item = out->record++ * n->spins + out->spin;
    if (out->plan->results.M != NULL) {
        pools_of_state(&c->layout, e, c->state, out->plan->results.M + 3 * n->pools * item);
    }
    if (out->plan->results.J == NULL) {
        return;
    }
    double *J = out->plan->results.J + n->rows * c->parameters * item;
    for (size_t i = 0; c->mode == FORWARD && i < c->parameters; i++) {
        double M[3 * BLOCH_MAX_POOLS];
        pools_of_state(&c->layout, e, &c->state[1 + i], M);
        for (size_t row = 0; row < n->rows; row++) {
            J[row + n->rows * i] = M[row_of(experiment, row)];
        }
    }
    for (size_t row = 0; row < n->rows && affords_sweeps(c, out, row == 0 ? n->rows : 0); row++) {
        column weights = {{{0}}};
        double slopes[MOST_PARAMETERS];
        weights_of_row(&c->layout, e, row_of(experiment, row), &weights);
        sweep_tape(c, &weights, slopes);
        for (size_t i = 0; i < c->parameters; i++) {
            J[row + n->rows * i] = slopes[i] + 0.0;
        }
    }
}

/* Mx + i My of all pools is that of the clusters that have no parent. */
static bloch_phasor transverse_sum(const equations *e, const column *state) {
    bloch_phasor sum = {0.0, 0.0};
    for (size_t p = 0; p < e->tissue.count; p++) {
        if ((e->roots & e->full) >> p & 1U) {
            sum.re += state->at[e->x_entry[p]];
            sum.im += state->at[e->x_entry[p] + 1];
        }
    }
    return sum;
}

static void add_to_coils(pool_outputs *out, size_t plane, bloch_phasor value) {
    const bloch_complex_list receive = out->plan->listing.experiment->spins.receive;
    const double *re = bloch_rows(receive.re, receive, out->spin);
    const double *im = bloch_rows(receive.im, receive, out->spin);
    bloch_phasor *sums = out->sums + (plane * out->task->samples + out->sample) * receive.rows;
    for (size_t coil = 0; coil < receive.rows; coil++) {
        const bloch_phasor gain = {re == NULL ? 1.0 : re[coil], im == NULL ? 0.0 : im[coil]};
        const bloch_phasor received = bloch_phasor_product(gain, value);
        sums[coil].re += received.re;
        sums[coil].im += received.im;
    }
}

void put_pool_sample(calculus *c, const equations *e, pool_outputs *out) {
    const bool has_slopes = out->plan->results.D_re != NULL;
    for (size_t plane = 0; plane < (has_slopes ? live_planes(c) : 1); plane++) {
        add_to_coils(out, plane, transverse_sum(e, &c->state[plane]));
    }
    if (has_slopes && affords_sweeps(c, out, 2)) {
        double slopes[2][MOST_PARAMETERS];
        for (size_t axis = 0; axis < 2; axis++) {
            column weights = {{{0}}};
            for (size_t p = 0; p < e->tissue.count; p++) {
                weights_of_row(&c->layout, e, 3 * p + axis, &weights);
            }
            sweep_tape(c, &weights, slopes[axis]);
        }
        for (size_t i = 0; i < c->parameters; i++) {
            add_to_coils(out, 1 + i, (bloch_phasor){slopes[0][i], slopes[1][i]});
        }
    }
    out->sample++;
}

void put_masked_records(const bloch_pool_plan *plan, size_t spin) {
    const bloch_sizes *n = &plan->listing.experiment->sizes;
    for (size_t record = 0; plan->listing.wishes.records && record < n->records; record++) {
        const size_t item = record * n->spins + spin;
        fill_with_nan(plan->results.M, item, 3 * n->pools);
        fill_with_nan(plan->results.J, item, n->rows * BLOCH_SPIN_PARAMETERS * n->pools);
    }
}

void add_pool_sums(const pool_outputs *out) {
    const bloch_sensitivity_result *results = &out->plan->results;
    const bloch_experiment *e = out->plan->listing.experiment;
    const bloch_sizes *n = &e->sizes;
    const size_t group =
        bloch_group_of(&e->spins, bloch_spin_at(&out->plan->listing, out->task->first_position));
    const size_t count = out->task->samples * n->coils;
    for (size_t plane = results->signal_re == NULL; plane < summed_planes(out->plan); plane++) {
        const size_t page = plane == 0 ? group : (plane - 1) * n->groups + group;
        const size_t first = (page * n->samples + out->task->first_sample) * n->coils;
        double *re = (plane == 0 ? results->signal_re : results->D_re) + first;
        double *im = (plane == 0 ? results->signal_im : results->D_im) + first;
        for (size_t i = 0; i < count; i++) {
            re[i] += out->sums[plane * count + i].re;
            im[i] += out->sums[plane * count + i].im;
        }
    }
}
