/* The oracle for sequences. Its derivatives are central differences in multiple precision. */
#include "oracle.h"
#include "play.h"
#include "step.h"

static experiment prepare(const bloch_sequence *seq, const bloch_spins *spins,
                          const bloch_options *options) {
    return experiment_open(seq, spins, options, oracle_sizes(seq, spins, options));
}

void oracle_simulate(const bloch_sequence *seq, const bloch_spins *spins,
                     const bloch_options *options, double *M, double *signal_re,
                     double *signal_im) {
    experiment ex = prepare(seq, spins, options);
    const bloch_sizes n = ex.sizes;
    /* One more than needed, since Arb cannot allocate nothing. */
    const slong record_count = (slong)(3 * n.records + 1);
    const slong signal_count = (slong)(2 * n.coils * n.samples + 1);
    arb_ptr records = _arb_vec_init(record_count);
    arb_ptr signal = _arb_vec_init(signal_count);
    for (size_t spin = 0; spin < n.spins; spin++) {
        play_spin(&ex, spin, records, signal_re ? signal : NULL);
        for (size_t i = 0; M && i < 3 * n.records; i++) {
            M[i % 3 + 3 * (spin + n.spins * (i / 3))] = nearest_double(records + i);
        }
    }
    for (size_t i = 0; signal_re && i < n.coils * n.samples; i++) {
        signal_re[i] = nearest_double(signal + 2 * i);
        signal_im[i] = nearest_double(signal + 2 * i + 1);
    }
    _arb_vec_clear(records, record_count);
    _arb_vec_clear(signal, signal_count);
    experiment_close(&ex);
}

/* Overwrites `ahead`. */
static double slope(arb_t ahead, const arb_t behind) {
    arb_sub(ahead, ahead, behind, STEP_PRECISION);
    arb_mul_2exp_si(ahead, ahead, NUDGE_BITS - 1);
    return nearest_double(ahead);
}

void oracle_sensitivity(const bloch_sequence *seq, const bloch_spins *spins,
                        const bloch_options *options, double *J) {
    experiment ex = prepare(seq, spins, options);
    const bloch_sizes n = ex.sizes;
    const slong record_count = (slong)(3 * n.records + 1);
    arb_ptr ahead = _arb_vec_init(record_count);
    arb_ptr behind = _arb_vec_init(record_count);
    for (size_t spin = 0; spin < n.spins; spin++) {
        for (size_t column = 0; column < 5; column++) {
            ex.nudge = (nudge){.knob = (knob)(TRANSVERSE_RATE + column), .sign = 1};
            play_spin(&ex, spin, ahead, NULL);
            ex.nudge.sign = -1;
            play_spin(&ex, spin, behind, NULL);
            for (size_t i = 0; i < 3 * n.records; i++) {
                J[i % 3 + 3 * column + 15 * (spin + n.spins * (i / 3))] =
                    slope(ahead + i, behind + i);
            }
        }
    }
    _arb_vec_clear(ahead, record_count);
    _arb_vec_clear(behind, record_count);
    experiment_close(&ex);
}

void oracle_signal_slopes(const bloch_sequence *seq, const bloch_spins *spins,
                          const bloch_options *options, double *D_re, double *D_im) {
    experiment ex = prepare(seq, spins, options);
    const size_t count = ex.sizes.coils * ex.sizes.samples;
    ex.options.record = BLOCH_RECORD_NONE;
    for (size_t column = 0; column < 5; column++) {
        arb_ptr signals = _arb_vec_init((slong)(4 * count + 1));
        for (size_t i = 0; i < 2 * ex.sizes.spins; i++) {
            ex.nudge = (nudge){.knob = (knob)(TRANSVERSE_RATE + column), .sign = i % 2 ? -1 : 1};
            play_spin(&ex, i / 2, NULL, signals + 2 * count * (i % 2));
        }
        for (size_t i = 0; i < 2 * count; i++) {
            (i % 2 ? D_im : D_re)[column * count + i / 2] =
                slope(signals + i, signals + 2 * count + i);
        }
        _arb_vec_clear(signals, (slong)(4 * count + 1));
    }
    experiment_close(&ex);
}

static void find_cost(arb_t cost, const experiment *ex, const bloch_objective *objective) {
    const size_t width = objective->weight_rows == 3 ? 3 : 1;
    arb_ptr M = _arb_vec_init(4);
    arb_ptr number = M + 3;
    arb_zero(cost);
    for (size_t spin = 0; spin < ex->sizes.spins; spin++) {
        play_spin(ex, spin, M, NULL);
        for (size_t i = 0; i < 3; i++) {
            arb_set_d(number, list_value(objective->target, spin, 3, i, 0));
            arb_sub(M + i, M + i, number, STEP_PRECISION);
            arb_sqr(M + i, M + i, STEP_PRECISION);
            arb_set_d(number, list_value(objective->weight, spin, width, i % width, 1) / 2);
            arb_addmul(cost, M + i, number, STEP_PRECISION);
        }
    }
    _arb_vec_clear(M, 4);
}

/* Fills the `rows` entries of one step in one array of the gradient. */
static void cost_slopes(experiment ex, const bloch_objective *objective, knob which, size_t step,
                        size_t rows, double *slopes) {
    arb_ptr costs = _arb_vec_init(2);
    for (size_t row = 0; slopes && row < rows; row++) {
        ex.nudge = (nudge){which, step, row, 1};
        find_cost(costs, &ex, objective);
        ex.nudge.sign = -1;
        find_cost(costs + 1, &ex, objective);
        slopes[row + rows * step] = slope(costs, costs + 1);
    }
    _arb_vec_clear(costs, 2);
}

void oracle_gradient(const bloch_sequence *seq, const bloch_spins *spins,
                     const bloch_objective *objective, const size_t *steps, size_t count,
                     const bloch_gradient_result *gradient) {
    experiment ex = prepare(seq, spins, NULL);
    if (gradient->cost) {
        arb_t cost;
        arb_init(cost);
        find_cost(cost, &ex, objective);
        *gradient->cost = nearest_double(cost);
        arb_clear(cost);
    }
    for (size_t i = 0; i < count; i++) {
        const size_t step = steps ? steps[i] : i;
        cost_slopes(ex, objective, RF_REAL, step, ex.sizes.channels, gradient->rf_re);
        cost_slopes(ex, objective, RF_IMAGINARY, step, ex.sizes.channels, gradient->rf_im);
        cost_slopes(ex, objective, GRADIENT, step, 3, gradient->grad);
        cost_slopes(ex, objective, STEP_OFFSET, step, 1, gradient->offset);
        cost_slopes(ex, objective, STEP_LENGTH, step, 1, gradient->dt);
    }
    experiment_close(&ex);
}
