#include "trains.h"

#include "mixing.h"
#include "pulse_action.h"

enum { PRUNING_PERIODS = 4 };

/* The orders of one vector. F points at order 0, and moves down by one in each period. */
typedef struct ladder {
    complex_vec *F, *Z;
    int top, most;
    /* With every pulse about x and on resonance, F stays imaginary and Z real. About y, both are
     * real. */
    bool is_about_x, is_about_y;
} ladder;

/* What all vectors of a train share. */
typedef struct rungs {
    int most; /* the highest order that is kept */
    double reach_per_order;
    int emitters, order[2 * TRAIN_ORDERS]; /* those that the box lets out, from the lowest */
    double weight[2 * TRAIN_ORDERS];
    double peaks[TRAIN_ORDERS][BLOCH_STATE_PARTS]; /* squared */
} rungs;

static void weigh_orders(const ensemble *e, const train *t, rungs *g) {
    g->emitters = 0;
    for (int i = 0; t->samples > 0 && i <= 2 * g->most; i++) {
        const int order = i % 2 == 0 ? i / 2 : -(i + 1) / 2;
        double weight = 1.0;
        for (size_t axis = 0; axis < 3; axis++) {
            const double x = 0.5 * e->voxels->size[axis] * (order * t->unit[axis] + t->gain[axis]);
            weight *= x == 0.0 ? 1.0 : sin(x) / x;
        }
        g->order[g->emitters] = order;
        g->weight[g->emitters] = weight;
        g->emitters += fabs(weight) > 0.01 * e->faintest;
    }
}

/* The highest orders go while they are weak: in a trial lane by lane, and otherwise in all at once.
 */
INLINE void prune_ladder(const ensemble *e, const rungs *g, ladder *l) {
    const bloch_resolution *r = &e->run->resolution;
    mask stays = splat(0.0) > 0.0;
    for (int n = l->top; n > 0; n--) {
        complex_vec *const parts[] = {l->F + n, l->F - n, l->Z + n};
        const double least = bloch_least_amplitude(r, n * g->reach_per_order);
        stays |= vec_max(vec_max(square_of(*parts[0]), square_of(*parts[1])),
                         square_of(*parts[2])) >= least * least;
        if (e->run->is_trial ? !any(~stays) : any(stays)) {
            return;
        }
        UNROLLED_FOR (part, BLOCH_STATE_PARTS) {
            *parts[part] = (complex_vec){zero_unless(stays, parts[part]->re),
                                         zero_unless(stays, parts[part]->im)};
        }
        l->top -= !any(stays);
    }
}

/* What rounding leaves of a zero, such as the sine of pi. */
INLINE bool is_nothing(vec size) {
    return !any(size > 1e-13);
}

static ladder load_ladder(const amplitudes *a, const train *t, const rungs *g,
                          const complex_vec *row) {
    /* Every place that it can reach is cleared. */
    const int below = g->most + (int)t->count;
    ladder l = {
        .F = t->room + below, .Z = t->room + below + g->most + 1, .top = t->top, .most = g->most};
    memset(t->room, 0, (size_t)(below + 2 * g->most + 2) * sizeof *t->room);
    complex_vec F = {splat(0.0), splat(0.0)}; /* sums of sizes */
    vec Z_im = splat(0.0);
    for (size_t s = 0; s < a->graph.count; s++) {
        const int order = t->orders[s];
        complex_vec *const parts[] = {l.F + order, l.F - order, l.Z + abs(order)};
        UNROLLED_FOR (part, BLOCH_STATE_PARTS) {
            if (a->graph.states[s].size[part] > 0.0) {
                const complex_vec z = row[bloch_slot(s, part)];
                parts[part]->re += z.re;
                parts[part]->im += part == BLOCH_Z && order < 0 ? -z.im : z.im;
                F = part == BLOCH_Z ? F : (complex_vec){F.re + vec_abs(z.re), F.im + vec_abs(z.im)};
                Z_im = part == BLOCH_Z ? Z_im + vec_abs(z.im) : Z_im;
            }
        }
    }
    l.is_about_x = is_nothing(F.re + Z_im);
    l.is_about_y = is_nothing(F.im + Z_im);
    return l;
}

/* State n gets the key n `sense` unit. */
static void store_ladder(const ladder *l, int sense, rungs *g, complex_vec *row) {
    memset(row + bloch_slot((size_t)l->top + 1, 0), 0,
           (size_t)(g->most - l->top) * BLOCH_STATE_PARTS * sizeof *row);
    for (int n = 0; n <= l->top; n++) {
        const int order = sense * n;
        const complex_vec parts[] = {
            l->F[order], l->F[-order], {l->Z[n].re, (double)sense * l->Z[n].im}};
        UNROLLED_FOR (part, BLOCH_STATE_PARTS) {
            row[bloch_slot((size_t)n, part)] = parts[part];
            const vec square = square_of(parts[part]);
            if (any(square > g->peaks[n][part])) {
                g->peaks[n][part] = max_of_lanes(square);
            }
        }
    }
}

INLINE void mix_order(const affine *m, const ladder *l, int n) {
    const state_parts s = mix_parts(&m->E, n == 0 ? &m->c : NULL, l->F[n], l->F[-n], l->Z[n]);
    l->F[-n].re = s.of[BLOCH_F_MINUS].re;
    l->F[-n].im = s.of[BLOCH_F_MINUS].im;
    l->F[n].re = s.of[BLOCH_F_PLUS].re;
    l->F[n].im = s.of[BLOCH_F_PLUS].im;
    l->Z[n].re = s.of[BLOCH_Z].re;
    l->Z[n].im = s.of[BLOCH_Z].im;
}

/* mix_parts on the orders from 1, without the terms that are zero. */
INLINE void mix_symmetric_orders(const mat3 *E, const ladder *l, bool is_about_x) {
    for (int n = 1; n <= l->top; n++) {
        vec *plus = is_about_x ? &l->F[n].im : &l->F[n].re;
        vec *minus = is_about_x ? &l->F[-n].im : &l->F[-n].re;
        const vec sum = *plus + *minus;
        const vec z = l->Z[n].re;
        const vec along = (is_about_x ? E->x.x : E->y.y) * (*plus - *minus);
        const vec across = is_about_x ? E->y.y * sum + E->z.y * z : E->x.x * sum + E->z.x * z;
        l->Z[n].re = (is_about_x ? E->y.z : E->x.z) * sum + E->z.z * z;
        *plus = across + along;
        *minus = across - along;
    }
}

INLINE void mix_ladder(const affine *m, ladder *l) {
    const mat3 *E = &m->E;
    const vec turn = vec_abs(E->x.y) + vec_abs(E->y.x);
    l->is_about_x =
        l->is_about_x && is_nothing(turn + vec_abs(E->x.z) + vec_abs(E->z.x) + vec_abs(m->c.x));
    l->is_about_y =
        l->is_about_y && is_nothing(turn + vec_abs(E->y.z) + vec_abs(E->z.y) + vec_abs(m->c.y));
    l->F--;
    l->top += l->top < l->most;
    mix_order(m, l, 0);
    if (l->is_about_x) {
        mix_symmetric_orders(E, l, true);
    } else if (l->is_about_y) {
        mix_symmetric_orders(E, l, false);
    } else {
        for (int n = 1; n <= l->top; n++) {
            mix_order(m, l, n);
        }
    }
}

INLINE complex_vec mean_of_ladder(const rungs *g, const ladder *l) {
    complex_vec sum = {splat(0.0), splat(0.0)};
    for (int i = 0; i < g->emitters && abs(g->order[i]) <= l->top; i++) {
        sum.re += g->weight[i] * l->F[g->order[i]].re;
        sum.im += g->weight[i] * l->F[g->order[i]].im;
    }
    return sum;
}

static ladder play_periods(const ensemble *e, const train *t, const rungs *g, size_t vector,
                           ladder l, complex_vec *samples) {
    const voxel_vector *v = &e->of[vector];
    const affine *maps = e->maps + vector * e->run->script->maps.count;
    complex_vec to_pulse = {splat(0.0), splat(0.0)};
    complex_vec to_sample = to_pulse;
    vec relaxed = splat(0.0);
    for (const period *p = t->periods; p < t->periods + t->count; p++) {
        if (!p->recurs) {
            to_pulse = precession_over(v, &p->to_pulse);
            to_sample = scaled_by(v->scale, precession_over(v, &p->to_sample));
            relaxed = decay(v->R1 * p->to_pulse.time);
        }
        if (p->has_sample) {
            *samples++ = complex_product(mean_of_ladder(g, &l), to_sample);
        }
        const affine m = map_over_period(e->run->script, p->pulse, maps, to_pulse, relaxed, v->M0);
        mix_ladder(&m, &l);
        if ((p - t->periods) % PRUNING_PERIODS == PRUNING_PERIODS - 1) {
            prune_ladder(e, g, &l);
        }
    }
    return l;
}

bool play_train(const ensemble *e, amplitudes *a, train *t, outbox *box) {
    rungs g;
    const bloch_resolution *r = &e->run->resolution;
    const bloch_state first = {.key = {t->unit[0], t->unit[1], t->unit[2]}};
    const int sense = bloch_sense_of(r, first.key);
    g.reach_per_order = bloch_reach_of(r, &first);
    g.most = t->top + (int)fmax(0.0, fmin((double)t->count, r->reach / g.reach_per_order - t->top));
    if (t->room == NULL) {
        t->room = bloch_allocate_aligned(3 * TRAIN_ORDERS + TRAIN_PERIODS, sizeof *t->room);
    }
    if (t->room == NULL ||
        !reserve_slots(e, a, bloch_slot((size_t)g.most + 1, 0), bloch_slot(a->graph.count, 0))) {
        return false;
    }
    memset(g.peaks, 0, (size_t)(g.most + 1) * sizeof *g.peaks);
    weigh_orders(e, t, &g);
    int top = 0;
    for (size_t vector = 0; vector < e->vectors; vector++) {
        complex_vec *row = row_at(e, a, vector);
        const ladder l = play_periods(e, t, &g, vector, load_ladder(a, t, &g, row),
                                      box->transverse + vector * SAMPLE_ROOM + box->count);
        store_ladder(&l, sense, &g, row);
        top = l.top > top ? l.top : top;
    }
    box->count += t->samples;
    a->dephasing =
        bloch_piece_at(e->run->script, t->periods[t->count - 1].pulse->pulse.piece)->after;
    if (!bloch_clear_graph(&a->graph, (size_t)top + 1)) {
        return false;
    }
    for (int n = 0; n <= top; n++) {
        for (size_t i = 0; i < 3; i++) {
            a->graph.states[n].key[i] = sense * n * t->unit[i];
            a->graph.states[n].size[i] = sqrt(g.peaks[n][i]);
        }
    }
    return true;
}
