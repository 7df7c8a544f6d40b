#include "single_spin.h"

#include <math.h>

/* Spin `lane` of vector `v` of a tile, with its numbers in every lane. */
typedef struct single_spin {
    spin_vector spin;
    const bloch_plan *plan;
    const tile *tile;
    size_t v, lane;
} single_spin;

INLINE vec3 spread(vec3 a, size_t lane) {
    return (vec3){splat(a.x[lane]), splat(a.y[lane]), splat(a.z[lane])};
}

static void pick_spin(const bloch_plan *plan, const tile *t, size_t p, single_spin *s) {
    const spin_vector *from = &t->spins[p / LANES];
    s->plan = plan;
    s->tile = t;
    s->v = p / LANES;
    s->lane = p % LANES;
    s->spin.R = spread(from->R, s->lane);
    s->spin.position = spread(from->position, s->lane);
    s->spin.velocity = spread(from->velocity, s->lane);
    s->spin.offset = splat(from->offset[s->lane]);
    s->spin.M0 = splat(from->M0[s->lane]);
}

/* A vector of one number from each lane's step. */
#if LANES == 8
#define OF_STEPS(at, member)                                                                       \
    ((vec){(at)[0]->member, (at)[1]->member, (at)[2]->member, (at)[3]->member, (at)[4]->member,    \
           (at)[5]->member, (at)[6]->member, (at)[7]->member})
#elif LANES == 4
#define OF_STEPS(at, member)                                                                       \
    ((vec){(at)[0]->member, (at)[1]->member, (at)[2]->member, (at)[3]->member})
#else
#define OF_STEPS(at, member) ((vec){(at)[0]->member, (at)[1]->member})
#endif

/* Where first + lane stride < count. */
INLINE mask lanes_below(size_t first, size_t stride, size_t count) {
    static const double lane_numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return (double)first + (double)stride * vec_load(lane_numbers) < (double)count;
}

INLINE complex_vec add_channel(const single_spin *s, size_t channel, complex_vec rf,
                               complex_vec drive) {
    if (s->tile->b1 == NULL) {
        return rf;
    }
    const complex_vec *b1 = &s->tile->b1[channel * INTERLEAVE + s->v];
    return complex_multiply_add(rf, (complex_vec){splat(b1->re[s->lane]), splat(b1->im[s->lane])},
                                drive);
}

/* The length and the field of a step in each lane. */
typedef struct step_vector {
    vec dt;
    vec3 w;
    complex_vec turn;
} step_vector;

/* Actions first, first + stride, and so on. Those from `count` on get no length. */
INLINE step_vector read_actions(const single_spin *s, const bloch_action *steps, size_t first,
                                size_t stride, size_t count, bool has_frames) {
    const bool moving = s->plan->experiment->moving;
    const bloch_action *at[LANES];
    UNROLLED_FOR (lane, LANES) {
        at[lane] = steps + (first + lane * stride < count ? first + lane * stride : 0);
    }
    complex_vec drive = {splat(0.0), splat(0.0)};
    complex_vec turn = drive;
    for (size_t channel = 0; channel < s->plan->columns.channels; channel++) {
        const complex_vec rf = {OF_STEPS(at, rf[channel].re), OF_STEPS(at, rf[channel].im)};
        drive = add_channel(s, channel, rf, drive);
    }
    const vec3 position =
        position_at(&s->spin, moving, moving ? OF_STEPS(at, midpoint) : splat(0.0));
    const vec3 grad = {OF_STEPS(at, grad[0]), OF_STEPS(at, grad[1]), OF_STEPS(at, grad[2])};
    const mask exists = lanes_below(first, stride, count);
    if (has_frames) {
        turn = (complex_vec){zero_unless(exists, OF_STEPS(at, turn.re)),
                             zero_unless(exists, OF_STEPS(at, turn.im))};
    }
    return (step_vector){
        zero_unless(exists, OF_STEPS(at, dt)),
        {drive.re, drive.im, longitudinal_field(&s->spin, OF_STEPS(at, offset), grad, position)},
        turn};
}

INLINE vec gather_column(bloch_column column, const size_t *k, size_t i) {
    vec x = splat(bloch_stored(column, k[0], i));
    if (column.stride != 0) {
        UNROLLED_FOR (lane, LANES) {
            x[lane] = bloch_stored(column, k[lane], i);
        }
    }
    return x;
}

/* The same for the stored steps of one action. With `rf_only`, wz and dt are not read. */
INLINE step_vector read_stored(const single_spin *s, const bloch_action *action, size_t first,
                               size_t stride, size_t count, bool rf_only) {
    const bloch_columns *columns = &s->plan->columns;
    const complex_vec zero = {splat(0.0), splat(0.0)};
    size_t k[LANES];
    UNROLLED_FOR (lane, LANES) {
        k[lane] = action->stored.first +
                  (rf_only || first + lane * stride < count ? first + lane * stride : 0);
    }
    complex_vec drive = zero;
    for (size_t channel = 0; channel < columns->channels; channel++) {
        const complex_vec rf = {gather_column(columns->of[BLOCH_RF], k, channel),
                                gather_column(columns->rf_im, k, channel)};
        drive = add_channel(s, channel, complex_multiply_add(rf, splat_phasor(*action->rf), zero),
                            drive);
    }
    step_vector step = {splat(0.0), {drive.re, drive.im, splat(0.0)}, zero};
    if (!rf_only) {
        const bloch_column g = columns->of[BLOCH_GRAD];
        const vec3 grad =
            multiply3(splat3(action->grad), (vec3){gather_column(g, k, 0), gather_column(g, k, 1),
                                                   gather_column(g, k, 2)});
        step.w.z = longitudinal_field(&s->spin, gather_column(columns->of[BLOCH_OFFSET], k, 0),
                                      grad, s->spin.position);
        step.dt = zero_unless(lanes_below(first, stride, count),
                              gather_column(columns->of[BLOCH_DT], k, 0));
    }
    return step;
}

/* Loads step k of every slice into the stepper. */
INLINE void load_steps(const single_spin *s, stepper *st, const bloch_action *steps, size_t count,
                       size_t length, size_t k, bool has_frames, complex_vec *turn) {
    const size_t stride = INTERLEAVE * length;
    const bool is_stored = steps->operation != NULL;
    for (size_t v = 0; v < INTERLEAVE; v++) {
        const size_t first = v * length + k;
        if (is_stored && steps->stored.is_uniform && k > 0 &&
            first + (LANES - 1) * stride < count) {
            const vec3 w = read_stored(s, steps, first, stride, count, true).w;
            const double dt = bloch_stored(s->plan->columns.of[BLOCH_DT], steps->stored.first, 0);
            st->w[v].x = dt * w.x;
            st->w[v].y = dt * w.y;
            continue;
        }
        const step_vector step = is_stored
                                     ? read_stored(s, steps, first, stride, count, false)
                                     : read_actions(s, steps, first, stride, count, has_frames);
        st->w[v] = scale3(step.dt, step.w);
        st->rates[v] = scale_rates(&s->spin, step.dt);
        turn[v] = step.turn;
    }
}

/* Cuts the steps into a slice of `length` for each lane of a tile, and composes each. Slice i is in
 * lane i / INTERLEAVE of maps[i % INTERLEAVE]. Those past the end do nothing. */
static void compose_slices(const single_spin *s, stepper *restrict st, const bloch_action *steps,
                           size_t count, size_t length, spin_map *restrict maps) {
    const bool has_frames = bloch_has_frames(&s->plan->experiment->view);
    complex_vec turn[INTERLEAVE];
    EACH_VECTOR (v) {
        turn[v] = (complex_vec){splat(0.0), splat(0.0)};
        maps[v] = identity_map();
    }
    for (size_t k = 0; k < length; k++) {
        load_steps(s, st, steps, count, length, k, has_frames, turn);
        prepare_general(st, FOR_VALUES);
        for (size_t v = 0; v < INTERLEAVE; v++) {
            if (st->form == SERIES) {
                follow_by_series(st, v, &maps[v]);
            } else {
                follow_by(&maps[v], &st->map[v]);
            }
            if (has_frames) {
                follow_by_turn(&maps[v], turn[v]);
            }
            if (length > 1 && (st->terms > MOST_TERMS / 2 || k % 4 == 3)) {
                rebalance(&maps[v]);
            }
        }
    }
}

/* Leaves consecutive stretches of the steps in the lanes of maps[0]. */
static void compose_into_lanes(const single_spin *s, stepper *st, const bloch_action *steps,
                               size_t count, spin_map *maps) {
    compose_slices(s, st, steps, count, (count + TILE_SPINS - 1) / TILE_SPINS, maps);
    for (size_t v = 1; v < INTERLEAVE; v++) {
        follow_by(&maps[0], &maps[v]);
    }
}

void map_single_spins(const chunk *c, stepper *st, const tile *t, const bloch_action *steps,
                      size_t count) {
    enum { NUMBERS = sizeof(spin_map) / sizeof(vec) };
    spin_map all[INTERLEAVE] = {0};
    for (size_t p = 0; p < c->spins; p++) {
        single_spin s;
        spin_map maps[INTERLEAVE];
        spin_map whole = identity_map();
        pick_spin(c->plan, t, p, &s);
        compose_into_lanes(&s, st, steps, count, maps);
        for (size_t lane = 0; lane < LANES; lane++) {
            const spin_map *m = &maps[0];
            const spin_map next = {
                {spread(m->D.x, lane), spread(m->D.y, lane), spread(m->D.z, lane)},
                spread(m->c, lane),
                spread(m->kept, lane)};
            follow_by(&whole, &next);
        }
        for (size_t i = 0; i < NUMBERS; i++) {
            ((vec *)&all[s.v])[i][s.lane] = ((const vec *)&whole)[i][0];
        }
    }
    reset_stepper(st);
    memcpy(st->own_map, all, sizeof all);
    st->form = MAPPED;
    st->map = st->own_map;
}

typedef struct triple {
    double x, y, z;
} triple;

/* Paired so that few operations stand between one M and the next. */
#define ROW_TIMES(m, row, lane, M)                                                                 \
    ((m)->kept.row[lane] * (M).row + (((m)->c.row[lane] + (m)->D.x.row[lane] * (M).x) +            \
                                      ((m)->D.y.row[lane] * (M).y + (m)->D.z.row[lane] * (M).z)))

INLINE triple apply_lane(const spin_map *m, size_t lane, triple M) {
    return (triple){ROW_TIMES(m, x, lane, M), ROW_TIMES(m, y, lane, M), ROW_TIMES(m, z, lane, M)};
}

INLINE void record_spin(const chunk *c, const single_spin *s, size_t record, triple M) {
    const spin_vector *own = &s->tile->spins[s->v];
    const size_t item = (c->segment->start.records + record) * c->plan->experiment->sizes.spins;
    double *to = c->call->results.M + 3 * (item + own->index[s->lane]);
    to[0] = M.x + own->nan_if_masked[s->lane];
    to[1] = M.y + own->nan_if_masked[s->lane];
    to[2] = M.z + own->nan_if_masked[s->lane];
}

INLINE void sample_spin(const receiver *r, const single_spin *s, size_t sample, triple M) {
    const tile *t = s->tile;
    if (t->group != BLOCH_NONE && t->receive == NULL) {
        r->totals[sample].re += M.x;
        r->totals[sample].im += M.y;
        return;
    }
    const size_t group = bloch_group_of(&s->plan->experiment->spins, t->spins[s->v].index[s->lane]);
    for (size_t coil = 0; coil < r->coils; coil++) {
        const complex_vec *gains =
            t->receive == NULL ? NULL : &t->receive[coil * INTERLEAVE + s->v];
        const bloch_phasor gain = gains == NULL
                                      ? (bloch_phasor){1.0, 0.0}
                                      : (bloch_phasor){gains->re[s->lane], gains->im[s->lane]};
        deliver(r, group, sample, coil, bloch_phasor_product(gain, (bloch_phasor){M.x, M.y}));
    }
}

INLINE triple play_events(const receiver *r, const single_spin *s, unsigned events, triple M,
                          output_count *done) {
    if (events & BLOCH_SAMPLES) {
        sample_spin(r, s, done->samples++, M);
    }
    if (events & BLOCH_RECORDS_BEFORE) {
        record_spin(r->chunk, s, done->records++, M);
    }
    if (events & (BLOCH_SPOILS | BLOCH_RESETS)) {
        const vec3 after = after_events(events, (vec3){splat(M.x), splat(M.y), splat(M.z)},
                                        spread(s->tile->spins[s->v].start, s->lane));
        M = (triple){after.x[0], after.y[0], after.z[0]};
    }
    if (events & BLOCH_RECORDS_AFTER) {
        record_spin(r->chunk, s, done->records++, M);
    }
    return M;
}

static triple play_spin(const receiver *r, const single_spin *s, stepper *st,
                        const bloch_action *steps, size_t count, triple M, output_count *done) {
    spin_map maps[INTERLEAVE];
    output_count outputs = *done;
    for (size_t taken = 0; count > 0; steps += taken, count -= taken) {
        taken = count_steps(steps, count, ~0U);
        if (taken >= BLOCH_FEWEST_SLICED_STEPS) {
            compose_into_lanes(s, st, steps, taken, maps);
            for (size_t lane = 0; lane < LANES; lane++) {
                M = apply_lane(&maps[0], lane, M);
            }
            M = play_events(r, s, steps[taken - 1].events, M, &outputs);
            continue;
        }
        taken = count < TILE_SPINS ? count : TILE_SPINS;
        compose_slices(s, st, steps, taken, 1, maps);
        for (size_t i = 0; i < taken; i++) {
            M = apply_lane(&maps[i % INTERLEAVE], i / INTERLEAVE, M);
            M = steps[i].events == 0 ? M : play_events(r, s, steps[i].events, M, &outputs);
        }
    }
    *done = outputs;
    return M;
}

/* The same for the stored steps of a busy action. */
static triple play_spin_stored(const receiver *r, const single_spin *s, stepper *st,
                               bloch_action rest, triple M, output_count *done) {
    spin_map maps[INTERLEAVE];
    output_count outputs = *done;
    for (const size_t end = rest.stored.first + rest.stored.count; rest.stored.first < end;
         rest.stored.first += TILE_SPINS) {
        const size_t left = end - rest.stored.first;
        const size_t taken = left < TILE_SPINS ? left : TILE_SPINS;
        compose_slices(s, st, &rest, taken, 1, maps);
        for (size_t i = 0; i < taken; i++) {
            M = apply_lane(&maps[i % INTERLEAVE], i / INTERLEAVE, M);
            M = play_events(r, s, bloch_stored_events(s->plan, rest.stored.first + i), M, &outputs);
        }
    }
    *done = outputs;
    return M;
}

void play_single_spins(const receiver *r, stepper *st, tile *t, const bloch_action *steps,
                       size_t count, output_count *done) {
    const output_count before = *done;
    for (size_t p = 0; p < r->chunk->spins; p++) {
        single_spin s;
        pick_spin(r->chunk->plan, t, p, &s);
        vec3 *M = &t->M[s.v];
        *done = before;
        const triple start = {M->x[s.lane], M->y[s.lane], M->z[s.lane]};
        const triple end = steps->operation == NULL
                               ? play_spin(r, &s, st, steps, count, start, done)
                               : play_spin_stored(r, &s, st, *steps, start, done);
        M->x[s.lane] = end.x;
        M->y[s.lane] = end.y;
        M->z[s.lane] = end.z;
    }
    reset_stepper(st);
}
