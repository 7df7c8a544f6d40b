/* Hard cases of exchange, and the way from one to a call. */
#include "oracle_pools.h"
#include "simulate/perform.h"

#include <math.h>

enum { SLOW, FAST, NETWORK, TINY, STIFF, SEMISOLID, EQUAL_ROOTS, ZERO_RATES, TRAIN, SHORT };

const char *const pool_family_names[POOL_FAMILIES] = {
    "slow exchange", "fast exchange", "networks",   "tiny fractions", "stiff pools",
    "semisolids",    "equal roots",   "zero rates", "long trains",    "short steps"};

static void draw_pool(rng *r, pool_case *c, size_t p, size_t family) {
    c->fraction[p] = family == TINY ? log_uniform(r, 1e-9, 1e-4) : log_uniform(r, 1e-3, 2);
    c->R1[p] = log_uniform(r, 0.2, 5);
    c->R2[p] = log_uniform(r, 2, 200);
    c->offset[p] = uniform(r, -1, 1) * (p == 0 ? 100 : 3000);
    c->is_balanced[p] = chance(r, 0.6);
    for (size_t q = 0; q < p && (q == 0 || family == NETWORK || family == FAST); q++) {
        const double k = family == FAST      ? log_uniform(r, 1e4, 1e9)
                         : family == NETWORK ? log_uniform(r, 1e-2, 1e8)
                         : family == SLOW    ? log_uniform(r, 1e-3, 30)
                                             : log_uniform(r, 10, 1e4);
        c->k[p][q] = q + 1 == p || chance(r, 0.7) ? k : 0;
        c->k[q][p] = chance(r, 0.2) ? 0 : c->k[p][q] * c->fraction[p] * uniform(r, 0.5, 2);
    }
    if (p > 0 && (family == STIFF || family == SEMISOLID)) {
        c->R2[p] = log_uniform(r, 1e4, 3e5);
        c->line[p] = family == SEMISOLID && (p == 1 || chance(r, 0.5)) ? 1 + below(r, 3) : 0;
    }
    if (family == ZERO_RATES) {
        c->R1[p] *= chance(r, 0.4);
        c->R2[p] *= chance(r, 0.4);
        c->k[p][0] *= chance(r, 0.7);
        c->fraction[p] *= chance(r, 0.7);
    }
}

/* Twin pools, at the coalescence of their lines or at critical damping. */
static void make_roots_equal(rng *r, pool_case *c) {
    c->pools = 2;
    c->steps = 1;
    c->fraction[1] = 1;
    c->is_balanced[1] = true;
    c->R1[1] = c->R1[0];
    c->R2[1] = c->R2[0];
    c->dt[0] = log_uniform(r, 1e-3, 0.1);
    c->rf_im[0] = c->frequency[0] = c->step_offset[0] = 0;
    const bool coalesces = chance(r, 0.5);
    c->offset[0] = coalesces ? -c->k[1][0] : 0;
    c->offset[1] = coalesces ? 2 * c->k[1][0] : 0;
    c->rf_re[0] = coalesces ? 0 : fabs(c->R2[0] - c->R1[0]) / 2;
}

/* A shaped pulse, long enough to be tabulated, and a gap. */
static void draw_train(rng *r, pool_case *c, size_t steps) {
    const double dt = log_uniform(r, 1e-5, 5e-4);
    const double peak = log_uniform(r, 1e-3, 0.5) / dt;
    const double frequency = chance(r, 0.5) ? uniform(r, -4000, 4000) : 0;
    const double offset = uniform(r, -3000, 3000);
    c->steps = steps + 1;
    c->repeats = (size_t)log_uniform(r, 10, 3000);
    const bool is_symmetric = chance(r, 0.5);
    for (size_t k = 0; k < steps; k++) {
        const double x = ((double)k + 0.5 - 0.5 * (double)steps) / (double)steps;
        const double amplitude = peak * (is_symmetric ? cos(3 * x) : sin(3.5 * (x + 0.5)));
        c->dt[k] = dt;
        c->rf_re[k] = amplitude * cos(frequency * dt * (double)k);
        c->rf_im[k] = amplitude * sin(frequency * dt * (double)k);
        c->frequency[k] = frequency;
        c->step_offset[k] = offset;
        c->spoil[k] = 0;
    }
    c->dt[steps] = log_uniform(r, 1e-3, 3e-2);
    c->spoil[steps] = chance(r, 0.5);
}

/* Steps in which no rate acts for long, and which no table serves. */
static void shorten_steps(rng *r, pool_case *c) {
    double fastest = 1e4;
    for (size_t p = 0; p < c->pools; p++) {
        fastest = fmax(fastest, c->R2[p]);
        for (size_t q = 0; q < p; q++) {
            fastest = fmax(fastest, c->k[p][q] + c->k[q][p]);
        }
    }
    c->steady = false;
    for (size_t k = 0; k < c->steps; k++) {
        c->dt[k] = log_uniform(r, 1e-3, 2) / fastest;
    }
}

pool_case draw_pool_case(rng *r, size_t family) {
    pool_case c = {.pools = 2 + below(r, family == TRAIN ? 2 : 3),
                   .steps = 1 + below(r, family == SHORT ? 8 : 3),
                   .repeats = chance(r, 0.3) ? 2 + below(r, 20) : 1,
                   .steady = family != ZERO_RATES && chance(r, 0.25),
                   .M0 = uniform(r, 0.5, 2),
                   .b1 = uniform(r, 0.7, 1.3)};
    const size_t pools_like = family == SHORT ? below(r, EQUAL_ROOTS) : family;
    for (size_t p = 0; p < c.pools; p++) {
        draw_pool(r, &c, p, pools_like);
    }
    for (size_t k = 0; k < c.steps; k++) {
        const double amplitude = chance(r, 0.8) ? log_uniform(r, 10, 3000) : 0;
        c.dt[k] = log_uniform(r, 1e-4, 5);
        c.rf_re[k] = amplitude * uniform(r, -1, 1);
        c.rf_im[k] = amplitude * uniform(r, -1, 1);
        c.frequency[k] = chance(r, 0.5) ? either_sign(r) * log_uniform(r, 100, 3e4) : 0;
        c.step_offset[k] = uniform(r, -500, 500);
        c.spoil[k] = chance(r, 0.15);
    }
    if (family == SHORT) {
        shorten_steps(r, &c);
    }
    if (family == EQUAL_ROOTS) {
        make_roots_equal(r, &c);
    }
    if (family == TRAIN || (family == SEMISOLID && c.pools == 2 && chance(r, 0.5))) {
        draw_train(r, &c, 16 + below(r, 2));
    }
    c.has_start = !c.steady && chance(r, 0.5);
    for (size_t i = 0; i < 3 * c.pools; i++) {
        const bool exists = c.line[i / 3] == BLOCH_LINE_NONE || i % 3 == 2;
        c.start[i] = exists ? uniform(r, -0.6, 0.6) * (i < 3 ? 1 : c.fraction[i / 3]) : 0;
    }
    return c;
}

typedef struct held_pools {
    double R[BLOCH_MAX_POOLS][3];
    double back[BLOCH_MAX_POOLS][BLOCH_MAX_POOLS];
    bloch_pool at[BLOCH_MAX_POOLS];
    const bloch_pool *each[BLOCH_MAX_POOLS];
} held_pools;

static void hold_pools(const pool_case *c, held_pools *held) {
    for (size_t p = 0; p < c->pools; p++) {
        held->R[p][0] = held->R[p][1] = c->R2[p];
        held->R[p][2] = c->R1[p];
        for (size_t q = 0; q < p; q++) {
            held->back[p][q] = c->k[q][p];
        }
        held->at[p] = (bloch_pool){.struct_size = sizeof *held->at,
                                   .fraction = {&c->fraction[p], 1},
                                   .R = {held->R[p], 1},
                                   .offset = {&c->offset[p], 1},
                                   .k = {c->k[p], 1},
                                   .k_back = {c->is_balanced[p] ? NULL : held->back[p], 1},
                                   .k_rows = p,
                                   .line = c->line[p]};
        held->each[p] = &held->at[p];
    }
}

bloch_status solve_pool_case(const pool_case *c, double *M, double *propagated) {
    held_pools held;
    hold_pools(c, &held);
    const bloch_pool *const *pools = held.each + 1;
    const size_t count = c->pools - 1;
    const bloch_list w = {(const double[]){c->rf_re[0], c->rf_im[0], c->offset[0]}, 1};
    const bloch_list R = {held.R[0], 1};
    const bloch_list t = {c->dt, 1};
    const bloch_list M0 = {&c->M0, 1};
    if (c->steady) {
        return bloch_pool_steady(1, w, R, M0, pools, count, M, NULL, NULL);
    }
    static double E[POOL_ROWS * POOL_ROWS];
    const bloch_status status =
        bloch_pool_propagator(1, w, R, t, pools, count, E, propagated, NULL, NULL);
    if (status != BLOCH_OK) {
        return status;
    }
    const size_t rows = 3 * c->pools;
    for (size_t i = 0; i < rows; i++) {
        propagated[i] *= c->M0;
        for (size_t j = 0; j < rows; j++) {
            propagated[i] += E[i + rows * j] * c->start[j];
        }
    }
    return bloch_pool_evolve(1, w, R, t, (bloch_list){c->start, 1}, M0, pools, count, M, NULL,
                             NULL);
}

bloch_status simulate_pool_case(const pool_case *c, bloch_plan_style style, double *M, double *J) {
    held_pools held;
    hold_pools(c, &held);
    const bloch_spins spins = {.struct_size = sizeof spins,
                               .R = {held.R[0], 1},
                               .offset = {c->offset, 1},
                               .b1 = {.re = &c->b1, .count = 1},
                               .M0 = {&c->M0, 1},
                               .M = {c->has_start ? c->start : NULL, 1},
                               .pools = held.each + 1,
                               .pool_count = c->pools - 1};
    const bloch_sequence seq = {.struct_size = sizeof seq,
                                .dt = {c->dt, c->steps},
                                .rf = {c->rf_re, c->rf_im, 1, c->steps},
                                .rf_frequency = {c->frequency, c->steps},
                                .offset = {c->step_offset, c->steps},
                                .spoil = {c->spoil, c->steps}};
    const bloch_options options = {
        .struct_size = sizeof options, .repeats = c->repeats, .steady = c->steady};
    return bloch_simulate_inspected(&seq, &spins, (bloch_sensitivity_result){.M = M, .J = J},
                                    &options, &(bloch_inspector){.style = style}, NULL);
}

double pool_error(const pool_case *c, const double *M, const double *exact, const double moved[2]) {
    double worst = 0;
    for (size_t i = 0; i < 3 * c->pools && !isnan(worst); i++) {
        const double error = fabs(M[i] - exact[i]) / moved[i % 3 == 2];
        worst = error <= worst ? worst : error;
    }
    return worst;
}
