#include "calculus.h"

#include "base/assertion.h"

size_t matrix_bytes(const layout *l, size_t parameters, matrix_size size) {
    const size_t vectors[] = {[OF_STATE] = l->vectors,
                              [OF_VALUES] = l->size,
                              [OF_ALL_PLANES] = (1 + parameters) * l->size};
    return sizeof(matrix) + vectors[size] * sizeof(vec);
}

void start_calculus(calculus *c, calculus_mode mode, void *memory, size_t bytes) {
    c->mode = mode;
    c->unused = memory;
    c->end = c->unused + bytes;
    for (size_t size = 0; size < MATRIX_SIZES; size++) {
        c->free[size] = NULL;
    }
    c->tape = NULL;
    c->effort = 0;
}

matrix *take_matrix(calculus *c, matrix_size size) {
    matrix *m = c->free[size];
    if (m != NULL) {
        c->free[size] = m->earlier;
    } else {
        m = (void *)c->unused;
        c->unused += matrix_bytes(&c->layout, c->parameters, size);
        BLOCH_ASSERT(c->unused <= c->end);
    }
    m->owners = 1;
    m->size = size;
    m->made_by = GIVEN;
    m->is_taped = false;
    m->adjoint = NULL;
    return m;
}

matrix *zero_matrix(calculus *c, matrix_size size) {
    matrix *m = take_matrix(c, size);
    memset(m->planes, 0, matrix_bytes(&c->layout, c->parameters, size) - sizeof *m);
    return m;
}

static void put_on_tape(calculus *c, matrix *m) {
    m->earlier = c->tape;
    m->is_taped = true;
    c->tape = share(m);
}

void clear_tape(calculus *c) {
    while (c->tape != NULL) {
        matrix *m = c->tape;
        c->tape = m->earlier;
        m->is_taped = false;
        release(c, m);
    }
}

/* Notes how `m` was made, if there is a tape. The caller adds the rest of what the sweep needs. */
INLINE matrix *record(calculus *c, matrix *m, origin made_by, size_t count, matrix *const *in) {
    c->effort += live_planes(c);
    if (c->mode != REVERSE) {
        return m;
    }
    m->made_by = made_by;
    m->count = count;
    for (size_t i = 0; i < count; i++) {
        m->in[i] = in[i];
        if (in[i] != NULL && !in[i]->is_taped) {
            BLOCH_ASSERT(in[i]->made_by == GIVEN);
            put_on_tape(c, in[i]);
        }
    }
    put_on_tape(c, m);
    if ((size_t)(c->end - c->unused) < c->reserve) {
        c->mode = VALUES;
    }
    return m;
}

/* The values of a product; `mirror` may be NULL. */
INLINE void multiply_values(const layout *l, const vec *mirror, vec *C, const vec *A, const vec *B,
                            const vec *first, const vec *second) {
    if (mirror != NULL) {
        multiply_mirrored(l, mirror, C, A, B, first, second);
    } else {
        multiply_add(l, l->entries - 1, C, A, B, first, second);
    }
}

matrix *product_of(calculus *c, matrix *A, matrix *B, matrix *addend, const vec *mirror) {
    const layout *l = &c->layout;
    matrix *m = take_matrix(c, live_size(c));
    multiply_values(l, mirror, m->planes, A->planes, B->planes,
                    addend == NULL ? NULL : addend->planes, NULL);
    for (size_t at = l->size; at < live_planes(c) * l->size; at += l->size) {
        vec *C = m->planes + at;
        multiply_values(l, NULL, C, A->planes + at, B->planes,
                        addend == NULL ? NULL : addend->planes + at, NULL);
        multiply_values(l, NULL, C, A->planes, B->planes + at, C, NULL);
    }
    return record(c, m, PRODUCT, 3, (matrix *[]){A, B, addend});
}

/* (I + F) (I + G) - I = F G + F + G */
matrix *chain_of(calculus *c, matrix *later, matrix *earlier, const vec *mirror) {
    const layout *l = &c->layout;
    const vec *F = later->planes;
    const vec *G = earlier->planes;
    matrix *m = take_matrix(c, live_size(c));
    multiply_values(l, mirror, m->planes, F, G, F, G);
    for (size_t at = l->size; at < live_planes(c) * l->size; at += l->size) {
        multiply_values(l, NULL, m->planes + at, F + at, G, F + at, NULL);
        multiply_values(l, NULL, m->planes + at, F, G + at, G + at, m->planes + at);
    }
    return record(c, m, CHAIN, 2, (matrix *[]){later, earlier});
}

matrix *tilted_map(calculus *c, matrix *map, const tilting *by) {
    const layout *l = &c->layout;
    matrix *m = take_matrix(c, live_size(c));
    for (size_t at = 0; at < live_planes(c) * l->size; at += l->size) {
        tilt(l, m->planes + at, map->planes + at, by);
    }
    m->by = *by;
    return record(c, m, TILTED, 1, &map);
}

matrix *blend_of(calculus *c, size_t count, matrix *const *terms, const double *weights,
                 double odd) {
    const layout *l = &c->layout;
    matrix *m = take_matrix(c, live_size(c));
    for (size_t at = 0; at < live_planes(c) * l->size; at += l->size) {
        const vec *planes[MOST_TERMS];
        for (size_t i = 0; i < count; i++) {
            planes[i] = terms[i]->planes + at;
        }
        sum_weighted(l, m->planes + at, count, planes, weights, odd);
    }
    for (size_t i = 0; c->mode == REVERSE && i < count; i++) {
        m->weight[i] = weights[i];
    }
    m->odd = odd;
    return record(c, m, BLEND, count, terms);
}

matrix *weighed_sum(calculus *c, matrix *addend, const varying *weight, const vec *constant) {
    const layout *l = &c->layout;
    matrix *m = take_matrix(c, live_size(c));
    add_scaled(l, m->planes, addend->planes, weight->value, constant);
    if (c->mode == FORWARD) {
        memcpy(m->planes + l->size, addend->planes + l->size,
               c->parameters * l->size * sizeof(vec));
    }
    for (size_t i = 0; i < weight->count; i++) {
        m->parameter[i] = weight->parameter[i];
        m->weight[i] = weight->slope[i];
        if (c->mode == FORWARD) {
            vec *plane = m->planes + (1 + weight->parameter[i]) * l->size;
            add_scaled(l, plane, plane, weight->slope[i], constant);
        }
    }
    m->constant = constant;
    record(c, m, WEIGHED, 1, &addend)->count = weight->count;
    return m;
}

/* (I + T) (I + F) - I = (I + T) F + T */
matrix *turned_map(calculus *c, matrix *map, bloch_phasor turn) {
    const layout *l = &c->layout;
    matrix *m = take_matrix(c, live_size(c));
    turn_rows(l, m->planes, map->planes, live_planes(c) * l->entries, turn);
    for (size_t x = 0; x < l->transverse; x += 2) {
        *entry_of(l, m->planes, x, x) += turn.re;
        *entry_of(l, m->planes, x + 1, x) += turn.im;
        *entry_of(l, m->planes, x, x + 1) -= turn.im;
        *entry_of(l, m->planes, x + 1, x + 1) += turn.re;
    }
    m->turn = turn;
    return record(c, m, TURNED, 1, &map);
}

static void record_state(calculus *c, origin made_by, matrix *map, bloch_phasor turn) {
    c->effort++;
    if (c->mode != REVERSE) {
        return;
    }
    matrix *m = take_matrix(c, OF_STATE);
    for (size_t row = 0; row < c->layout.vectors; row++) {
        m->planes[row] = c->state[0].v[row];
    }
    m->turn = turn;
    release(c, record(c, m, made_by, 1, &map));
}

void clear_state(calculus *c) {
    for (size_t plane = 0; plane <= c->parameters; plane++) {
        for (size_t row = 0; row < c->layout.vectors; row++) {
            c->state[plane].v[row] = c->carry[plane].v[row] = splat(0.0);
        }
    }
}

/* Kahan's summation: the carry keeps what the sum cannot hold. */
INLINE void add_carry(const layout *l, column *sum, column *carry) {
    for (size_t row = 0; row < l->vectors; row++) {
        const vec before = sum->v[row];
        sum->v[row] += carry->v[row];
        carry->v[row] -= sum->v[row] - before;
    }
}

void apply_to_state(calculus *c, matrix *map) {
    const layout *l = &c->layout;
    record_state(c, APPLIED, map, (bloch_phasor){0.0, 0.0});
    for (size_t plane = live_planes(c); plane-- > 0;) {
        add_image(l, &c->carry[plane], map->planes, &c->state[plane]);
        if (plane > 0) {
            add_image(l, &c->carry[plane], map->planes + plane * l->size, &c->state[0]);
        }
        add_carry(l, &c->state[plane], &c->carry[plane]);
    }
}

void turn_state(calculus *c, bloch_phasor turn) {
    record_state(c, STATE_TURNED, NULL, turn);
    for (size_t plane = 0; plane < live_planes(c); plane++) {
        turn_rows(&c->layout, c->state[plane].v, c->state[plane].v, 1, turn);
        turn_rows(&c->layout, c->carry[plane].v, c->carry[plane].v, 1, turn);
    }
}

/* Solves F x + `extra` = 0 for all of x but its last entry, with one round of refinement. */
static void solve_plane(const calculus *c, const vec *F, const column *extra, column *x) {
    const size_t last = c->layout.entries - 1;
    memset(x->at, 0, last * sizeof *x->at);
    for (size_t round = 0; round < 2; round++) {
        column change = *extra;
        add_image(&c->layout, &change, F, x);
        solve_factored(&c->layout, &c->fixed, &change);
        for (size_t i = 0; i < last; i++) {
            x->at[i] += change.at[i];
        }
    }
}

double settle_state(calculus *c, matrix *F, double least_scale) {
    const layout *l = &c->layout;
    const double least_pivot = factorise(l, F->planes, least_scale, &c->fixed);
    for (size_t plane = 0; least_pivot > 0.0 && plane < live_planes(c); plane++) {
        column extra = {{{0}}};
        if (plane > 0) {
            add_image(l, &extra, F->planes + plane * l->size, &c->state[0]);
        }
        solve_plane(c, F->planes, &extra, &c->state[plane]);
    }
    record_state(c, SETTLED, F, (bloch_phasor){0.0, 0.0});
    return least_pivot;
}
