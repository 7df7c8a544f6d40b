#include "play.h"

#include <acb.h>

#include "step.h"

/* The matrices of this many latest steps are kept, to serve wherever their inputs recur. */
enum { KEPT_STEPS = 2048 };

typedef struct player {
    const experiment *ex;
    size_t spin;
    arb_t time;
} player;

/* x = value, moved if this is the knob that the experiment turns. */
static void load(arb_t x, double value, const player *p, knob which, size_t step, size_t row) {
    const nudge *n = &p->ex->nudge;
    arb_set_d(x, value);
    if (n->knob == which && n->step == step && n->row == row) {
        arb_mul_2exp_si(x, x, NUDGE_BITS);
        arb_add_si(x, x, n->sign, STEP_PRECISION);
        arb_mul_2exp_si(x, x, -NUDGE_BITS);
    }
}

static void load_gain(acb_t z, bloch_complex_list gains, size_t spin, size_t row) {
    acb_set_d_d(z, complex_value(gains, spin, row, 0, 1), complex_value(gains, spin, row, 1, 1));
}

static void transverse_field(arb_ptr inputs, const player *p, size_t step) {
    const bloch_complex_list rf = p->ex->seq->rf;
    acb_ptr z = _acb_vec_init(3);
    acb_ptr sum = z;
    acb_ptr drive = z + 1;
    acb_ptr gain = z + 2;
    for (size_t c = 0; c < p->ex->sizes.channels; c++) {
        load(acb_realref(drive), complex_value(rf, step, c, 0, 0), p, RF_REAL, step, c);
        load(acb_imagref(drive), complex_value(rf, step, c, 1, 0), p, RF_IMAGINARY, step, c);
        load_gain(gain, p->ex->spins->b1, p->spin, c);
        acb_addmul(sum, drive, gain, STEP_PRECISION);
    }
    load(acb_realref(gain), 1, p, TRANSMIT_SCALE, 0, 0);
    acb_mul_arb(sum, sum, acb_realref(gain), STEP_PRECISION);
    acb_get_real(inputs + WX, sum);
    acb_get_imag(inputs + WY, sum);
    _acb_vec_clear(z, 3);
}

static void longitudinal_field(arb_ptr inputs, const player *p, size_t step) {
    const bloch_sequence *seq = p->ex->seq;
    const bloch_spins *spins = p->ex->spins;
    arb_ptr x = _arb_vec_init(3);
    arb_ptr midpoint = x;
    arb_ptr position = x + 1;
    arb_ptr term = x + 2;
    arb_mul_2exp_si(midpoint, inputs + LENGTH, -1);
    arb_add(midpoint, midpoint, p->time, STEP_PRECISION);
    load(inputs + WZ, list_value(seq->offset, step, 1, 0, 0), p, STEP_OFFSET, step, 0);
    load(term, list_value(spins->offset, p->spin, 1, 0, 0), p, SPIN_OFFSET, 0, 0);
    arb_add(inputs + WZ, inputs + WZ, term, STEP_PRECISION);
    for (size_t axis = 0; axis < 3; axis++) {
        arb_set_d(position, list_value(spins->position, p->spin, 3, axis, 0));
        arb_set_d(term, list_value(spins->velocity, p->spin, 3, axis, 0));
        arb_addmul(position, term, midpoint, STEP_PRECISION);
        load(term, list_value(seq->grad, step, 3, axis, 0), p, GRADIENT, step, axis);
        arb_addmul(inputs + WZ, term, position, STEP_PRECISION);
    }
    _arb_vec_clear(x, 3);
}

static bool is_kept(const player *p, size_t slot, arb_srcptr inputs) {
    for (size_t i = 0; i < STEP_INPUTS; i++) {
        if (!arf_equal(arb_midref(inputs + i),
                       arb_midref(p->ex->kept_inputs + slot * STEP_INPUTS + i))) {
            return false;
        }
    }
    return true;
}

/* Takes each column of `state`, an (M, M0), through a step, short of its spoiling. */
static void advance(player *p, size_t step, arb_mat_t state) {
    const bloch_sequence *seq = p->ex->seq;
    arb_ptr inputs = _arb_vec_init(STEP_INPUTS);
    load(inputs + LENGTH, list_value(seq->dt, step, 1, 0, 0), p, STEP_LENGTH, step, 0);
    arb_set_d(inputs + FREQUENCY, list_value(seq->rf_frequency, step, 1, 0, 0));
    transverse_field(inputs, p, step);
    longitudinal_field(inputs, p, step);
    for (size_t axis = 0; axis < 3; axis++) {
        load(inputs + RX + axis, list_value(p->ex->spins->R, p->spin, 3, axis, 0), p,
             axis < 2 ? TRANSVERSE_RATE : LONGITUDINAL_RATE, 0, 0);
    }
    const size_t slot = step % p->ex->kept;
    const size_t before = (slot + p->ex->kept - 1) % p->ex->kept;
    if (!is_kept(p, slot, inputs)) {
        if (is_kept(p, before, inputs)) {
            arb_mat_set(p->ex->kept_matrices + slot, p->ex->kept_matrices + before);
        } else {
            step_matrix(p->ex->kept_matrices + slot, inputs);
        }
        _arb_vec_set(p->ex->kept_inputs + slot * STEP_INPUTS, inputs, STEP_INPUTS);
    }
    arb_mat_mul(state, p->ex->kept_matrices + slot, state, STEP_PRECISION);
    arb_mat_get_mid(state, state);
    arb_add(p->time, p->time, inputs + LENGTH, STEP_PRECISION);
    _arb_vec_clear(inputs, STEP_INPUTS);
}

static void spoil(const player *p, size_t step, arb_mat_t state) {
    if (list_value(p->ex->seq->spoil, step, 1, 0, 0) != 0) {
        _arb_vec_zero(arb_mat_entry(state, 0, 0), arb_mat_ncols(state));
        _arb_vec_zero(arb_mat_entry(state, 1, 0), arb_mat_ncols(state));
    }
}

/* Solves (pass - I) state = 0, with the last row saying what M0 is. */
static void start_steady(player *p, arb_mat_t state) {
    arb_mat_t pass;
    arb_mat_init(pass, 4, 4);
    arb_mat_one(pass);
    for (size_t step = 0; step < p->ex->sizes.steps; step++) {
        advance(p, step, pass);
        spoil(p, step, pass);
    }
    for (slong i = 0; i < 3; i++) {
        arb_sub_si(arb_mat_entry(pass, i, i), arb_mat_entry(pass, i, i), 1, STEP_PRECISION);
        arb_zero(arb_mat_entry(state, i, 0));
    }
    arb_mat_approx_solve(state, pass, state, STEP_PRECISION);
    arb_zero(p->time);
    arb_mat_clear(pass);
}

static void start(player *p, arb_mat_t state) {
    const bloch_spins *spins = p->ex->spins;
    load(arb_mat_entry(state, 3, 0), list_value(spins->M0, p->spin, 1, 0, 1), p, EQUILIBRIUM, 0, 0);
    if (p->ex->options.steady) {
        start_steady(p, state);
    } else if (spins->M.data) {
        for (size_t i = 0; i < 3; i++) {
            arb_set_d(arb_mat_entry(state, i, 0), list_value(spins->M, p->spin, 3, i, 0));
        }
    } else {
        arb_set(arb_mat_entry(state, 2, 0), arb_mat_entry(state, 3, 0));
    }
}

static arb_ptr record(arb_ptr records, const arb_mat_t state) {
    for (slong i = 0; i < 3; i++) {
        arb_set(records++, arb_mat_entry(state, i, 0));
    }
    return records;
}

static arb_ptr sample(arb_ptr signal, const player *p, size_t step, const arb_mat_t state) {
    acb_ptr z = _acb_vec_init(2);
    acb_ptr seen = z;
    acb_ptr term = z + 1;
    acb_set_d_d(term, 0, -list_value(p->ex->seq->adc_phase, step, 1, 0, 0));
    acb_exp(term, term, STEP_PRECISION);
    acb_set_arb_arb(seen, arb_mat_entry(state, 0, 0), arb_mat_entry(state, 1, 0));
    acb_mul(seen, seen, term, STEP_PRECISION);
    for (size_t coil = 0; coil < p->ex->sizes.coils; coil++, signal += 2) {
        load_gain(term, p->ex->spins->receive, p->spin, coil);
        acb_mul(term, term, seen, STEP_PRECISION);
        arb_add(signal, signal, acb_realref(term), STEP_PRECISION);
        arb_add(signal + 1, signal + 1, acb_imagref(term), STEP_PRECISION);
    }
    _acb_vec_clear(z, 2);
    return signal;
}

static void play(player *p, arb_ptr records, arb_ptr signal) {
    const experiment *ex = p->ex;
    const bloch_record what = ex->options.record;
    arb_mat_t state;
    arb_mat_init(state, 4, 1);
    start(p, state);
    for (size_t played = 0; played < ex->sizes.steps * pass_count(&ex->options); played++) {
        const size_t step = played % ex->sizes.steps;
        advance(p, step, state);
        if (list_value(ex->seq->adc, step, 1, 0, 0) != 0) {
            records = what == BLOCH_RECORD_ADC ? record(records, state) : records;
            signal = signal ? sample(signal, p, step, state) : NULL;
        }
        spoil(p, step, state);
        if (list_value(ex->seq->reset, step, 1, 0, 0) != 0) {
            arb_mat_zero(state);
            start(p, state);
        }
        records = what == BLOCH_RECORD_ALL ? record(records, state) : records;
    }
    if (what == BLOCH_RECORD_FINAL) {
        record(records, state);
    }
    arb_mat_clear(state);
}

void play_spin(const experiment *ex, size_t spin, arb_ptr records, arb_ptr signal) {
    player p = {.ex = ex, .spin = spin};
    arb_init(p.time);
    play(&p, records, signal);
    arb_clear(p.time);
}

experiment experiment_open(const bloch_sequence *seq, const bloch_spins *spins,
                           const bloch_options *options, bloch_sizes sizes) {
    experiment ex = {.seq = seq, .spins = spins, .sizes = sizes};
    if (options) {
        ex.options = *options;
    }
    ex.kept = sizes.steps < KEPT_STEPS ? sizes.steps + 1 : KEPT_STEPS;
    /* Inputs of zero and the identity belong together, so every slot starts out valid. */
    ex.kept_inputs = _arb_vec_init((slong)ex.kept * STEP_INPUTS);
    ex.kept_matrices = flint_malloc(ex.kept * sizeof *ex.kept_matrices);
    for (size_t slot = 0; slot < ex.kept; slot++) {
        arb_mat_init(ex.kept_matrices + slot, 4, 4);
        arb_mat_one(ex.kept_matrices + slot);
    }
    return ex;
}

void experiment_close(experiment *ex) {
    for (size_t slot = 0; slot < ex->kept; slot++) {
        arb_mat_clear(ex->kept_matrices + slot);
    }
    flint_free(ex->kept_matrices);
    _arb_vec_clear(ex->kept_inputs, (slong)ex->kept * STEP_INPUTS);
}
