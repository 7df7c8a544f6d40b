/* The forms of a step that are too long or too rare to be compiled into every player. */
#include "stepper.h"

#include "kernel/field/expansion.h"

_Static_assert(INTERLEAVE <= (int)BLOCK, "a tile must fit one call of the closed form");

INLINE decay decay_over(vec rate) {
    const mask small = rate < SMALL_DECAY;
    vec lost = rate * phi1_of_small_decay(rate);
    vec factor = 1.0 - lost;
    if (any(~small)) {
        factor = choose(small, factor, vec_exp(-rate));
        lost = choose(small, lost, 1.0 - factor);
    }
    return (decay){zero_unless(small, splat(1.0)), choose(small, -lost, factor), factor, lost};
}

void prepare_free(stepper *st, const tile *t, double time, double z_time) {
    for (size_t v = 0; st->time != time && v < INTERLEAVE; v++) {
        st->transverse[v] = decay_over(time * t->spins[v].R.x);
        st->own_free[v].kept_xy = st->transverse[v].kept;
    }
    for (size_t v = 0; st->z_time != z_time && v < INTERLEAVE; v++) {
        const decay d = decay_over(z_time * t->spins[v].R.z);
        st->own_free[v].kept_z = d.kept;
        st->own_free[v].change_z = d.change;
        st->own_free[v].lost_z = d.lost;
    }
    st->time = time;
    st->z_time = z_time;
    st->form = FREE;
    st->free = st->own_free;
    for (size_t v = 0; v < INTERLEAVE; v++) {
        /* By the half angle, which keeps the digits of cos - 1. */
        vec sine;
        vec cosine;
        vec_sincos(0.5 * st->w[v].z, &sine, &cosine);
        const vec twice = 2.0 * st->transverse[v].factor * sine;
        st->own_free[v].turn =
            (complex_vec){st->transverse[v].change - twice * sine, twice * cosine};
    }
}

/* A lane whose own step is short takes the series, as it would alone. The closed form would round
 * its E, and so let a far-off neighbour cost it digits at every step. */
static void use_series_where_short(stepper *st) {
    weights cubic[INTERLEAVE];
    mask is_short[INTERLEAVE];
    mask some = {0};
    EACH_VECTOR (v) {
        const weights c = cubic_of_step(st, v);
        is_short[v] = size_of_step(st, v, c) <= series_reach[MOST_TERMS];
        cubic[v] = choose_weights(is_short[v], c, (weights){splat(0.0), splat(0.0), splat(0.0)});
        some |= is_short[v];
    }
    if (!any(some)) {
        return;
    }
    sum_series(st, cubic, FOR_VALUES);
    for (size_t v = 0; v < INTERLEAVE; v++) {
        spin_map series = identity_map();
        spin_map *m = &st->own_map[v];
        follow_by_series(st, v, &series);
        *m = (spin_map){choose_matrix(is_short[v], series.D, m->D),
                        choose3(is_short[v], series.c, m->c),
                        zero_unless3(is_short[v], series.kept)};
    }
}

void prepare_closed(stepper *st, purpose use) {
    generator g[INTERLEAVE];
    affine closed[INTERLEAVE];
    EACH_VECTOR (v) {
        g[v] = step_generator(st, v);
    }
    if (use == FOR_VALUES) {
        propagate(INTERLEAVE, g, closed);
    } else {
        differentiate(INTERLEAVE, g, st->derivatives);
    }
    for (size_t v = 0; v < INTERLEAVE; v++) {
        const affine *value = use == FOR_VALUES ? &closed[v] : &st->derivatives[v].value;
        st->own_map[v] = (spin_map){value->E, scale3(st->rates[v].M0, value->c), zero3()};
    }
    st->form = CLOSED;
    st->terms = MOST_TERMS;
    st->map = st->own_map;
    if (use != FOR_FIELD_DERIVATIVES) {
        use_series_where_short(st);
    }
}
