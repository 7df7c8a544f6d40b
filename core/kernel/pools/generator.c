#include "generator.h"

#include <float.h>
#include <math.h>

enum { X, Y, Z };

#define PI (0.5 * BLOCH_TWO_PI)

#define EACH_POOL(p, set)                                                                          \
    for (size_t p = 0; (set) >> (p) != 0; (p)++)                                                   \
        if ((set) >> (p)&1U)

static bool is_full(const equations *e, size_t p) {
    return (e->full >> p & 1U) != 0;
}

static size_t entry_for(const layout *l, const equations *e, size_t p, size_t axis) {
    return axis == Z ? l->transverse + p : e->x_entry[p] + axis;
}

/* The children of `p` that have this component. */
static pool_set children_of(const equations *e, size_t p, size_t axis) {
    return axis == Z ? e->children[p] : e->children[p] & e->full;
}

/* ---- Clusters -------------------------------------------------------------------------------- */

/* A full pool leads rather than a semisolid, so that the parent of a full pool is full. Otherwise
 * the larger cluster leads, whose M loses least by being a difference. */
static void join_clusters(equations *e, size_t *leader, double *size, size_t a, size_t b) {
    const bool b_leads = is_full(e, a) == is_full(e, b) ? size[b] > size[a] : is_full(e, b);
    const size_t parent = b_leads ? b : a;
    const size_t child = b_leads ? a : b;
    size[parent] += size[child];
    e->children[parent] |= 1U << child;
    e->roots &= ~(1U << child);
    for (size_t p = 0; p < e->tissue.count; p++) {
        if (leader[p] == child) {
            leader[p] = parent;
            e->ancestors[p] |= 1U << parent;
        }
    }
}

/* To rounding, each flow at equilibrium equals the one back. */
static bool is_in_balance(const bloch_tissue *t) {
    bool is_so = true;
    for (size_t p = 1; p < t->count; p++) {
        is_so &= t->fraction[p] > 1e-30 && t->fraction[p] < 1e30;
        for (size_t q = 0; q < p; q++) {
            const double flow = t->k[p][q] * t->fraction[p];
            is_so &= fabs(t->k[q][p] * t->fraction[q] - flow) <= 0x1p-51 * flow;
        }
    }
    return is_so;
}

/* Without clusters, rounding moves M by 2^-53 each time that all of it has changed its pool, until
 * relaxation forgets it. */
#define MOST_TURNOVERS 8.0

static bool is_slow(const equations *e, bool is_balanced, double total) {
    const bloch_tissue *t = &e->tissue;
    double turnover = 0.0;
    double forgetting = HUGE_VAL;
    for (size_t p = 0; p < t->count; p++) {
        forgetting = t->R1[p] < forgetting ? t->R1[p] : forgetting;
        forgetting = t->R2[p] < forgetting ? t->R2[p] : forgetting;
        for (size_t q = 0; q < p; q++) {
            turnover += is_balanced ? t->k[p][q] * t->fraction[p] / total : t->k[p][q] + t->k[q][p];
        }
    }
    return turnover <= MOST_TURNOVERS * (forgetting + 1.0 / e->duration);
}

static void find_clusters(equations *e, bool is_balanced) {
    const bloch_tissue *t = &e->tissue;
    size_t leader[BLOCH_MAX_POOLS] = {0};
    double *size = e->share;
    double total = 0.0;
    for (size_t p = 0; p < t->count; p++) {
        total += t->fraction[p];
    }
    size_t transverse = 0;
    e->full = e->roots = 0;
    for (size_t p = 0; p < t->count; p++) {
        leader[p] = p;
        size[p] = t->fraction[p] / total;
        e->ancestors[p] = 1U << p;
        e->children[p] = 0;
        e->roots |= 1U << p;
        e->x_entry[p] = transverse;
        if (t->line[p] == BLOCH_LINE_NONE) {
            e->full |= 1U << p;
            transverse += 2;
        }
    }
    if (is_slow(e, is_balanced, total)) {
        return;
    }
    for (;;) {
        double fastest = 0.0;
        size_t a = 0;
        size_t b = 0;
        for (size_t p = 1; p < t->count; p++) {
            for (size_t q = 0; q < p; q++) {
                if (leader[p] != leader[q] && t->k[p][q] + t->k[q][p] > fastest) {
                    fastest = t->k[p][q] + t->k[q][p];
                    a = leader[q];
                    b = leader[p];
                }
            }
        }
        if (fastest == 0.0) {
            return;
        }
        join_clusters(e, leader, size, a, b);
    }
}

/* ---- The terms of A -------------------------------------------------------------------------- */

/* Adds rate M(p, from_axis) to the derivative of the entries `sums`, on `to_axis`. */
static void add_term(const layout *l, const equations *e, vec *A, pool_set sums, size_t to_axis,
                     size_t p, size_t from_axis, double rate) {
    const pool_set children = children_of(e, p, from_axis);
    EACH_POOL(i, sums) {
        const size_t row = entry_for(l, e, i, to_axis);
        *entry_of(l, A, row, entry_for(l, e, p, from_axis)) += rate;
        EACH_POOL(j, children) {
            *entry_of(l, A, row, entry_for(l, e, j, from_axis)) -= rate;
        }
    }
}

/* Within a full pool: M(to) gains rate M(from), and M(from) loses rate M(to). */
static void add_rotation(const layout *l, const equations *e, vec *A, size_t p, size_t from,
                         size_t to, double rate) {
    if (is_full(e, p)) {
        add_term(l, e, A, e->ancestors[p], to, p, from, rate);
        add_term(l, e, A, e->ancestors[p], from, p, to, -rate);
    }
}

static void add_decay(const layout *l, const equations *e, vec *A, size_t p, double R2, double R1) {
    for (size_t axis = is_full(e, p) ? X : Z; axis <= Z; axis++) {
        add_term(l, e, A, e->ancestors[p], axis, p, axis, axis == Z ? -R1 : -R2);
    }
}

static void add_source(const layout *l, const equations *e, vec *A, size_t p, double rate) {
    EACH_POOL(i, e->ancestors[p]) {
        *entry_of(l, A, entry_for(l, e, i, Z), l->entries - 1) += rate;
    }
}

/* A sum that has both pools does not change. */
static void add_flow(const layout *l, const equations *e, vec *A, size_t from, size_t to,
                     double rate) {
    for (size_t axis = is_full(e, from) && is_full(e, to) ? X : Z; rate != 0.0 && axis <= Z;
         axis++) {
        add_term(l, e, A, e->ancestors[from] & ~e->ancestors[to], axis, from, axis, -rate);
        add_term(l, e, A, e->ancestors[to] & ~e->ancestors[from], axis, from, axis, rate);
    }
}

static void fill_still(const layout *l, const equations *e, vec *A) {
    const bloch_tissue *t = &e->tissue;
    for (size_t p = 0; p < t->count; p++) {
        add_decay(l, e, A, p, t->R2[p], t->R1[p]);
        add_source(l, e, A, p, t->R1[p] * t->fraction[p]);
        add_rotation(l, e, A, p, X, Y, t->offset[p]);
    }
    for (size_t p = 0; p < t->count; p++) {
        for (size_t q = 0; q < t->count; q++) {
            add_flow(l, e, A, p, q, t->k[p][q]);
        }
    }
}

/* `planes` are the derivatives by pool p's five parameters. The rate back from an earlier pool q
 * is by default k[p][q] fraction[p] / fraction[q], and follows all three. */
static void fill_slopes(const layout *l, const equations *e, size_t p, vec *planes) {
    const bloch_tissue *t = &e->tissue;
    add_decay(l, e, planes + BLOCH_BY_R2 * l->size, p, 1.0, 0.0);
    add_decay(l, e, planes + BLOCH_BY_R1 * l->size, p, 0.0, 1.0);
    add_source(l, e, planes + BLOCH_BY_R1 * l->size, p, t->fraction[p]);
    if (p == 0) {
        memcpy(planes + BLOCH_BY_OFFSET * l->size, e->precession->planes, l->size * sizeof(vec));
        return;
    }
    vec *by_k = planes + BLOCH_BY_K * l->size;
    vec *by_fraction = planes + BLOCH_BY_FRACTION * l->size;
    add_rotation(l, e, planes + BLOCH_BY_OFFSET * l->size, p, X, Y, 1.0);
    add_flow(l, e, by_k, p, 0, 1.0);
    add_flow(l, e, by_k, 0, p, t->is_balanced[p] ? t->fraction[p] : 0.0);
    add_source(l, e, by_fraction, p, t->R1[p]);
    for (size_t q = 0; q < t->count; q++) {
        if (q < p && t->is_balanced[p] && t->k[p][q] != 0.0) {
            add_flow(l, e, by_fraction, q, p, t->k[p][q] / t->fraction[q]);
        } else if (q > p && t->is_balanced[q] && t->k[p][q] != 0.0) {
            add_flow(l, e, by_fraction, p, q, -t->k[p][q] / t->fraction[p]);
        }
    }
}

/* A over the pools' fractions is symmetric but for the turning, whose sign a flip of y mends. */
static matrix *mirror_of(calculus *c, equations *e) {
    const layout *l = &c->layout;
    column weight = {{{0}}};
    for (size_t p = 0; p < e->tissue.count; p++) {
        for (size_t axis = is_full(e, p) ? X : Z; axis <= Z; axis++) {
            weight.at[entry_for(l, e, p, axis)] = (axis == Y ? -1.0 : 1.0) * e->tissue.fraction[p];
        }
    }
    e->weight = weight;
    matrix *mirror = take_matrix(c, OF_VALUES);
    for (size_t j = 0; j + 1 < l->entries; j++) {
        for (size_t row = j / LANES; row < l->vectors; row++) {
            mirror->planes[j * l->vectors + row] = weight.v[row] / weight.at[j];
        }
    }
    return mirror;
}

/* Roughly the R2 and the offset that a pool's line has, with exchange. Of what flows to a partner,
 * the share k_back / (k_back + R2 - i offset) returns, and the partner holds some of the M
 * meanwhile. */
static bloch_phasor apparent_line(const bloch_tissue *t, size_t p) {
    bloch_phasor added = {0.0, 0.0};
    double held = 1.0;
    for (size_t q = 0; q < t->count; q++) {
        if (t->k[p][q] > 0.0 && t->line[q] == BLOCH_LINE_NONE) {
            const bloch_phasor leaving = {t->k[q][p] + t->R2[q] + DBL_MIN,
                                          t->offset[p] - t->offset[q]};
            const bloch_phasor returned =
                bloch_phasor_quotient((bloch_phasor){t->k[q][p], 0.0}, leaving);
            added.re += t->k[p][q] * (1.0 - returned.re);
            added.im += t->k[p][q] * returned.im;
            held += t->k[p][q] * bloch_magnitude(returned) / bloch_magnitude(leaving);
        }
    }
    return (bloch_phasor){(t->R2[p] + added.re) / held, t->offset[p] + added.im / held};
}

void start_equations(equations *e, const bloch_quadrature *quadrature, double duration) {
    e->duration = duration;
    e->quadrature = quadrature;
    e->still = e->precession = e->nutation = e->mirror = NULL;
    for (size_t p = 0; p < BLOCH_MAX_POOLS; p++) {
        e->saturation[p] = NULL;
    }
    e->is_inexact = false;
}

void load_equations(calculus *c, equations *e, const bloch_spins *spins, size_t spin) {
    const layout *l = &c->layout;
    const bloch_tissue *t = &e->tissue;
    bloch_tissue_of(spins, spin, &e->tissue);
    const bool is_balanced = is_in_balance(t);
    find_clusters(e, is_balanced);
    const bool is_mirrored = is_balanced && !has_clusters(e);
    replace(c, &e->mirror, is_mirrored ? mirror_of(c, e) : NULL);
    replace(c, &e->still, zero_matrix(c, c->parameters > 0 ? OF_ALL_PLANES : OF_VALUES));
    replace(c, &e->precession, zero_matrix(c, OF_VALUES));
    replace(c, &e->nutation, zero_matrix(c, OF_VALUES));
    e->bounds = bloch_bounds_of_tissue(t);
    e->absorbing_wz = NAN;
    memset(e->apparent, 0, sizeof e->apparent);
    for (size_t p = 0; p < t->count; p++) {
        if (is_full(e, p)) {
            *entry_of(l, e->precession->planes, e->x_entry[p] + Y, e->x_entry[p] + X) = 1.0;
            *entry_of(l, e->precession->planes, e->x_entry[p] + X, e->x_entry[p] + Y) = -1.0;
            add_rotation(l, e, e->nutation->planes, p, Y, Z, 1.0);
            e->apparent[p] = apparent_line(t, p);
        } else {
            replace(c, &e->saturation[p], zero_matrix(c, OF_VALUES));
            add_decay(l, e, e->saturation[p]->planes, p, 0.0, 1.0);
        }
    }
    fill_still(l, e, e->still->planes);
    for (size_t p = 0; c->parameters > 0 && p < t->count; p++) {
        fill_slopes(l, e, p, e->still->planes + (1 + BLOCH_SPIN_PARAMETERS * p) * l->size);
    }
    c->effort += 1 + c->parameters;
}

/* ---- States ---------------------------------------------------------------------------------- */

void state_of_pools(const layout *l, const equations *e, const double *M, double M0,
                    column *state) {
    for (size_t p = e->tissue.count; p-- > 0;) {
        for (size_t axis = is_full(e, p) ? X : Z; axis <= Z; axis++) {
            const pool_set sums = M[3 * p + axis] == 0.0 ? 0 : e->ancestors[p];
            EACH_POOL(i, sums) {
                state->at[entry_for(l, e, i, axis)] += M[3 * p + axis];
            }
        }
    }
    state->at[l->entries - 1] = M0;
}

void pools_of_state(const layout *l, const equations *e, const column *state, double *M) {
    for (size_t p = 0; p < e->tissue.count; p++) {
        M[3 * p + X] = M[3 * p + Y] = 0.0;
        for (size_t axis = is_full(e, p) ? X : Z; axis <= Z; axis++) {
            const pool_set children = children_of(e, p, axis);
            double others = 0.0;
            EACH_POOL(j, children) {
                others += state->at[entry_for(l, e, j, axis)];
            }
            M[3 * p + axis] = state->at[entry_for(l, e, p, axis)] - others + 0.0;
        }
    }
}

void weights_of_row(const layout *l, const equations *e, size_t row, column *weights) {
    const size_t p = row / 3;
    const size_t axis = row % 3;
    if (axis == Z || is_full(e, p)) {
        const pool_set children = children_of(e, p, axis);
        weights->at[entry_for(l, e, p, axis)] += 1.0;
        EACH_POOL(j, children) {
            weights->at[entry_for(l, e, j, axis)] -= 1.0;
        }
    }
}

/* A start that is given depends on no parameter. Equilibrium follows M0 and the fractions. */
void start_state(calculus *c, const equations *e, const bloch_spins *spins, size_t spin) {
    const layout *l = &c->layout;
    const bloch_tissue *t = &e->tissue;
    const double M0 = spins->M0.data == NULL ? 1.0 : *bloch_item(spins->M0, 1, spin);
    clear_state(c);
    if (spins->M.data != NULL) {
        state_of_pools(l, e, bloch_item(spins->M, 3 * t->count, spin), M0, c->state);
    }
    c->state[0].at[l->entries - 1] = M0;
    if (c->parameters > 0) {
        c->state[1 + BLOCH_BY_M0].at[l->entries - 1] = 1.0;
    }
    for (size_t p = t->count; spins->M.data == NULL && p-- > 0;) {
        EACH_POOL(i, e->ancestors[p]) {
            const size_t z = entry_for(l, e, i, Z);
            c->state[0].at[z] += M0 * t->fraction[p];
            if (c->parameters > 0) {
                c->state[1 + BLOCH_BY_M0].at[z] += t->fraction[p];
            }
            if (c->parameters > 0 && p > 0) {
                c->state[1 + BLOCH_SPIN_PARAMETERS * p + BLOCH_BY_FRACTION].at[z] = M0;
            }
        }
    }
}

/* ---- Steps ----------------------------------------------------------------------------------- */

double saturation_rate(equations *e, double wz, double amplitude) {
    const bloch_tissue *t = &e->tissue;
    double highest = 0.0;
    if (amplitude == 0.0) {
        return 0.0;
    }
    for (size_t p = 0; p < t->count; p++) {
        if (is_full(e, p)) {
            continue;
        }
        if (wz != e->absorbing_wz) {
            e->absorption[p] =
                bloch_absorption_of(t->line[p], wz + t->offset[p], t->R2[p], e->quadrature);
        }
        highest = fmax(highest, e->absorption[p].g);
    }
    e->absorbing_wz = wz;
    return PI * highest * amplitude * amplitude;
}

matrix *generator_of(calculus *c, equations *e, double time, double wz, double amplitude) {
    if (c->mode == VALUES && e->full + 1 == 1U << e->tissue.count) {
        return blend_of(c, 3, (matrix *[]){e->still, e->precession, e->nutation},
                        (double[]){time, wz * time, amplitude * time}, 1.0);
    }
    matrix *A = blend_of(c, 1, &e->still, &time, 1.0);
    if (wz != 0.0) {
        replace(c, &A, weighed_sum(c, A, &(varying){.value = wz * time}, e->precession->planes));
    }
    if (amplitude == 0.0) {
        return A;
    }
    const double angle = amplitude * time;
    const varying nutation = {
        .value = angle, .count = 1, .parameter = {BLOCH_BY_B1}, .slope = {angle}};
    replace(c, &A, weighed_sum(c, A, &nutation, e->nutation->planes));
    (void)saturation_rate(e, wz, amplitude);
    for (size_t p = 0; p < e->tissue.count; p++) {
        if (!is_full(e, p)) {
            const bloch_absorption *line = &e->absorption[p];
            const double power = PI * amplitude * angle;
            const size_t own = BLOCH_SPIN_PARAMETERS * p;
            const varying loss = {.value = power * line->g,
                                  .count = 4,
                                  .parameter = {BLOCH_BY_B1, BLOCH_BY_OFFSET, own + BLOCH_BY_OFFSET,
                                                own + BLOCH_BY_R2},
                                  .slope = {2.0 * power * line->g, power * line->by_detuning,
                                            power * line->by_detuning, power * line->by_R2}};
            replace(c, &A, weighed_sum(c, A, &loss, e->saturation[p]->planes));
        }
    }
    return A;
}
