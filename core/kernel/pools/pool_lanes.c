#include "pool_lanes.h"

#include "plan/pool_ways.h"
#include "plan/segment.h"

#include <math.h>

enum { X, Y, Z, ROWS = 3 * BLOCH_MAX_POOLS };

/* A step as the lanes see it, in the frame of its RF. */
typedef struct lane_step {
    vec w[3];
    vec power; /* |rf|^2 */
} lane_step;

static player *player_in(const pool_lanes *l, size_t lane) {
    return l->players[lane < l->count ? lane : 0];
}

/* ---- Loading --------------------------------------------------------------------------------- */

static void load_gain(const pool_lanes *l, size_t channel, vec *gain) {
    const bloch_complex_list b1 = l->players[0]->experiment->spins.b1;
    gain[0] = splat(1.0);
    gain[1] = splat(0.0);
    for (size_t lane = 0; b1.re != NULL && lane < LANES; lane++) {
        const size_t spin = player_in(l, lane)->out.spin;
        gain[0][lane] = bloch_rows(b1.re, b1, spin)[channel];
        gain[1][lane] = b1.im == NULL ? 0.0 : bloch_rows(b1.im, b1, spin)[channel];
    }
}

static void load_spin(pool_lanes *l, size_t lane) {
    const player *own = player_in(l, lane);
    const bloch_spins *spins = &own->experiment->spins;
    const bloch_tissue *t = &own->equations.tissue;
    const bloch_tissue_bounds *b = &own->equations.bounds;
    const size_t spin = own->out.spin;
    const double M0 = spins->M0.data == NULL ? 1.0 : *bloch_item(spins->M0, 1, spin);
    for (size_t p = 0; p < l->pools; p++) {
        lane_pool *pool = &l->pool[p];
        pool->R2[lane] = t->R2[p];
        pool->R1[lane] = t->R1[p];
        pool->offset[lane] = t->offset[p];
        pool->source[lane] = t->R1[p] * (t->fraction[p] * M0);
        pool->k_out[lane] = t->k[p][0];
        pool->k_in[lane] = t->k[0][p];
        pool->is_full = t->line[p] == BLOCH_LINE_NONE;
    }
    l->offset[lane] = bloch_scalar_or_zero(spins->offset, spin);
    for (size_t axis = 0; spins->position.data != NULL && axis < 3; axis++) {
        l->position[axis][lane] = bloch_item(spins->position, 3, spin)[axis];
    }
    l->rates[lane] = b->decay + (b->high_offset > -b->low_offset ? b->high_offset : -b->low_offset);
}

void load_lanes(pool_lanes *l, player *const *players, size_t count) {
    l->players = players;
    l->count = count;
    l->pools = players[0]->equations.tissue.count;
    memset(l->pool, 0, l->pools * sizeof *l->pool);
    l->offset = l->rates = l->highest_loss = splat(0.0);
    l->position[X] = l->position[Y] = l->position[Z] = splat(0.0);
    l->absorbing_wz = splat(NAN);
    for (size_t lane = 0; lane < LANES; lane++) {
        load_spin(l, lane);
    }
    load_gain(l, 0, l->gain);
    l->links = 0;
    for (size_t p = 2; p < l->pools; p++) {
        for (size_t q = 1; q < p; q++) {
            lane_link link = {.from = p, .to = q};
            for (size_t lane = 0; lane < LANES; lane++) {
                link.forth[lane] = player_in(l, lane)->equations.tissue.k[p][q];
                link.back[lane] = player_in(l, lane)->equations.tissue.k[q][p];
            }
            if (any(link.forth + link.back > 0.0)) {
                l->link[l->links++] = link;
            }
        }
    }
}

/* ---- Between the players and the lanes ------------------------------------------------------- */

static void take_states(pool_lanes *l) {
    double M[LANES][ROWS];
    for (size_t lane = 0; lane < LANES; lane++) {
        player *p = player_in(l, lane);
        face_axis(&p->calculus, &p->state, X_AXIS);
        pools_of_state(&p->calculus.layout, &p->equations, p->calculus.state, M[lane]);
    }
    for (size_t row = 0; row < 3 * l->pools; row++) {
        l->M[row] = vec_load_strided(M[0] + row, ROWS);
        l->carry[row] = splat(0.0);
    }
}

/* They are then still to be turned by `turn`. */
static void give_states(const pool_lanes *l, bloch_phasor turn, unsigned events) {
    for (size_t lane = 0; lane < l->count; lane++) {
        player *p = l->players[lane];
        calculus *c = &p->calculus;
        double M[ROWS];
        for (size_t row = 0; row < 3 * l->pools; row++) {
            M[row] = l->M[row][lane];
        }
        const double M0 = c->state[0].at[c->layout.entries - 1];
        clear_state(c);
        state_of_pools(&c->layout, &p->equations, M, M0, c->state);
        p->state.owed = turn;
        play_pool_events(p, &p->state, events);
    }
}

/* ---- The series ------------------------------------------------------------------------------ */

/* Each flow is found once, and leaves one pool as it enters the other. So fast exchange adds
 * nothing to the sum of the pools but the rounding of the flows, which near balance are small. */
INLINE void times_A(const pool_lanes *l, size_t pools, const lane_step *step, const vec *v,
                    vec *Av) {
    const vec *w = step->w;
    vec inflow[3] = {{0}};
    for (size_t p = pools; p-- > 0;) {
        const lane_pool *pool = &l->pool[p];
        const vec *m = v + 3 * p;
        vec flow[3];
        UNROLLED_FOR (axis, 3) {
            flow[axis] = p == 0 ? inflow[axis] : pool->k_in * v[axis] - pool->k_out * m[axis];
        }
        inflow[Z] -= flow[Z];
        if (p == 0 || pool->is_full) {
            const vec wz = w[Z] + pool->offset;
            inflow[X] -= flow[X];
            inflow[Y] -= flow[Y];
            Av[3 * p + X] = (w[Y] * m[Z] - wz * m[Y] - pool->R2 * m[X]) + flow[X];
            Av[3 * p + Y] = (wz * m[X] - w[X] * m[Z] - pool->R2 * m[Y]) + flow[Y];
            Av[3 * p + Z] = (w[X] * m[Y] - w[Y] * m[X] - pool->R1 * m[Z]) + flow[Z];
        } else {
            Av[3 * p + X] = Av[3 * p + Y] = splat(0.0);
            Av[3 * p + Z] = flow[Z] - (pool->R1 + pool->loss * step->power) * m[Z];
        }
    }
    for (const lane_link *link = l->link; pools > 2 && link < l->link + l->links; link++) {
        const bool are_full = l->pool[link->from].is_full && l->pool[link->to].is_full;
        for (size_t axis = are_full ? X : Z; axis <= Z; axis++) {
            const vec flow =
                link->forth * v[3 * link->from + axis] - link->back * v[3 * link->to + axis];
            Av[3 * link->from + axis] -= flow;
            Av[3 * link->to + axis] += flow;
        }
    }
}

/* M changes by dt (1 + A dt / 2 (1 + A dt / 3 (1 + ...))) dM/dt, and is then turned. */
INLINE void sum_on_M(pool_lanes *l, size_t pools, const lane_step *step, double dt, size_t terms,
                     bloch_phasor turn) {
    vec slope[ROWS];
    vec sum[ROWS];
    times_A(l, pools, step, l->M, slope);
    for (size_t p = 0; p < pools; p++) {
        slope[3 * p + Z] += l->pool[p].source;
        UNROLLED_FOR (axis, 3) {
            sum[3 * p + axis] = slope[3 * p + axis];
        }
    }
    for (size_t term = terms; term > 1; term--) {
        vec image[ROWS];
        const double share = dt / (double)(int)term;
        times_A(l, pools, step, sum, image);
        for (size_t p = 0; p < pools; p++) {
            UNROLLED_FOR (axis, 3) {
                sum[3 * p + axis] = slope[3 * p + axis] + share * image[3 * p + axis];
            }
        }
    }
    for (size_t p = 0; p < pools; p++) {
        vec *M = l->M + 3 * p;
        vec change[3];
        UNROLLED_FOR (axis, 3) {
            change[axis] = l->carry[3 * p + axis] + dt * sum[3 * p + axis];
        }
        if (!is_no_turn(turn)) {
            const vec x = M[X] + change[X];
            const vec y = M[Y] + change[Y];
            change[X] += turn.re * x - turn.im * y;
            change[Y] += turn.re * y + turn.im * x;
        }
        UNROLLED_FOR (axis, 3) {
            const vec before = M[axis];
            M[axis] += change[axis];
            l->carry[3 * p + axis] = change[axis] - (M[axis] - before);
        }
    }
}

/* Two or three pools stay in registers. */
static void advance(pool_lanes *l, const lane_step *step, double dt, size_t terms,
                    bloch_phasor turn) {
    if (l->pools == 2) {
        sum_on_M(l, 2, step, dt, terms, turn);
    } else if (l->pools == 3) {
        sum_on_M(l, 3, step, dt, terms, turn);
    } else {
        sum_on_M(l, l->pools, step, dt, terms, turn);
    }
}

/* ---- Steps ----------------------------------------------------------------------------------- */

static void find_losses(pool_lanes *l, vec wz) {
    l->absorbing_wz = wz;
    for (size_t lane = 0; lane < LANES; lane++) {
        equations *e = &player_in(l, lane)->equations;
        l->highest_loss[lane] = saturation_rate(e, wz[lane], 1.0);
        for (size_t p = 1; p < l->pools; p++) {
            l->pool[p].loss[lane] =
                l->pool[p].is_full ? 0.0 : 0.5 * BLOCH_TWO_PI * e->absorption[p].g;
        }
    }
}

static lane_step see_step(pool_lanes *l, const bloch_step *step, double frequency,
                          bloch_phasor phase) {
    const player *first = l->players[0];
    lane_step seen = {.w[Z] = (step->offset - frequency) + l->offset};
    UNROLLED_FOR (axis, 3) {
        seen.w[Z] += step->grad[axis] * l->position[axis];
    }
    for (size_t channel = 0; step->driven && channel < first->experiment->sizes.channels;
         channel++) {
        const bloch_phasor rf = bloch_phasor_product(phase, first->stretch.rf[channel]);
        vec gain[2] = {l->gain[0], l->gain[1]};
        if (channel > 0) {
            load_gain(l, channel, gain);
        }
        seen.w[X] += gain[0] * rf.re - gain[1] * rf.im;
        seen.w[Y] += gain[0] * rf.im + gain[1] * rf.re;
    }
    seen.power = seen.w[X] * seen.w[X] + seen.w[Y] * seen.w[Y];
    if (step->driven && first->experiment->pools.semisolids > 0 &&
        any(seen.w[Z] != l->absorbing_wz)) {
        find_losses(l, seen.w[Z]);
    }
    return seen;
}

static void take_step(pool_lanes *l, const lane_step *step, double dt, bloch_phasor turn) {
    const vec field = vec_abs(step->w[X]) + vec_abs(step->w[Y]) + vec_abs(step->w[Z]);
    const double norm = dt * max_of_lanes(l->rates + field + l->highest_loss * step->power);
    if (norm <= BLOCH_LARGEST_SERIES_NORM) {
        advance(l, step, dt, bloch_series_terms(norm), turn);
        return;
    }
    const double parts = ceil(norm / BLOCH_LARGEST_SERIES_NORM);
    for (size_t left = (size_t)parts; left > 0; left--) {
        advance(l, step, dt / parts, bloch_series_terms(norm / parts),
                left == 1 ? turn : (bloch_phasor){0.0, 0.0});
    }
}

bool play_in_lanes(pool_lanes *l, size_t index) {
    player *first = l->players[0];
    const bloch_plan *listing = &first->plan->listing;
    const bloch_view *view = &first->experiment->view;
    const bloch_operation *operation = bloch_operation_at(listing, index);
    const bloch_piece *pulse =
        operation->kind == BLOCH_PLAY_MAP
            ? (const bloch_piece *)first->plan->pulses.items + operation->map.first
            : NULL;
    const size_t steps = pulse != NULL ? pulse->steps : operation->count;
    const bloch_phasor phase = pulse != NULL ? operation->map.phase : X_AXIS;
    const double work = bloch_pool_work(first->plan, index) * (double)l->count /
                        (pulse != NULL ? (double)steps : 1.0);
    bloch_reader reader = bloch_reader_at(view, pulse != NULL ? pulse->place : operation->steps);
    const double frequency = pulse != NULL ? bloch_move_to_pulse(&reader, pulse) : 0.0;
    const bloch_phasor no_turn = {0.0, 0.0};
    bloch_sum clock = {0.0, 0.0};
    double angle = 0.0;
    bloch_phasor turn = no_turn;
    take_states(l);
    for (size_t k = 0; k < steps; k++) {
        const bloch_step step = bloch_read_step(&reader, first->stretch.rf);
        const double own_frequency = step.driven ? step.rf_frequency : 0.0;
        if (own_frequency * step.dt != angle) {
            angle = own_frequency * step.dt;
            turn = bloch_turn_change(angle);
        }
        const lane_step seen = see_step(l, &step, own_frequency + frequency, phase);
        take_step(l, &seen, step.dt, turn);
        bloch_add(&clock, step.dt);
        const unsigned events =
            pulse != NULL ? 0 : bloch_events_of(listing, step.adc, step.spoil, step.reset);
        if (events != 0) {
            give_states(l, no_turn, events);
        }
        if (events & (BLOCH_SPOILS | BLOCH_RESETS)) {
            take_states(l);
        }
        first->calculus.effort += LANES;
        if (!goes_on(first, work)) {
            return false;
        }
    }
    give_states(l, frequency == 0.0 ? no_turn : bloch_turn_change(frequency * bloch_total(clock)),
                pulse != NULL ? operation->events : 0);
    return true;
}
