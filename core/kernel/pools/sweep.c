/* The adjoint W of a matrix A is held transposed: the output changes by trace(W dA). The adjoints
 * of a product are then plain products. */
#include "sweep.h"

/* The adjoint of `m`, and in `so_far` the same, or NULL if nothing has been added to it yet. */
static vec *adjoint_of(calculus *c, matrix *m, const vec **so_far) {
    *so_far = m->adjoint == NULL ? NULL : m->adjoint->planes;
    if (m->adjoint == NULL) {
        m->adjoint = take_matrix(c, OF_VALUES);
    }
    return m->adjoint->planes;
}

static void add_multiple(calculus *c, matrix *m, double weight, const vec *W) {
    const vec *so_far = NULL;
    vec *sum = adjoint_of(c, m, &so_far);
    add_scaled(&c->layout, sum, so_far, weight, W);
}

static void add_product(calculus *c, matrix *m, const vec *A, const vec *B, const vec *addend) {
    const vec *so_far = NULL;
    vec *sum = adjoint_of(c, m, &so_far);
    multiply_add(&c->layout, c->layout.entries, sum, A, B, addend, so_far);
}

static void add_outer_product(calculus *c, matrix *m, const vec *state, const column *weights) {
    const size_t stride = c->layout.vectors;
    const size_t entries = c->layout.entries;
    const vec *so_far = NULL;
    vec *sum = adjoint_of(c, m, &so_far);
    for (size_t row = 0; row < stride; row++) {
        const vec x = state[row];
        for (size_t j = 0; j < entries; j++) {
            const size_t at = j * stride + row;
            sum[at] = so_far == NULL ? x * weights->at[j] : so_far[at] + x * weights->at[j];
        }
    }
}

static double dot(const vec *a, const vec *b, size_t count) {
    vec sum[2] = {{0}};
    size_t i = 0;
    for (; i + 1 < count; i += 2) {
        sum[0] += a[i] * b[i];
        sum[1] += a[i + 1] * b[i + 1];
    }
    return sum_of_lanes(i < count ? sum[0] + sum[1] + a[i] * b[i] : sum[0] + sum[1]);
}

static void transpose(const layout *l, vec *A) {
    for (size_t j = 1; j < l->entries; j++) {
        for (size_t i = 0; i < j; i++) {
            const double above = entry_at(l, A, i, j);
            *entry_of(l, A, i, j) = entry_at(l, A, j, i);
            *entry_of(l, A, j, i) = above;
        }
    }
}

/* W becomes W (I + T). */
static void turn_columns(const layout *l, vec *W, bloch_phasor turn) {
    for (size_t j = 0; j < l->transverse; j += 2) {
        vec *x = W + j * l->vectors;
        vec *y = x + l->vectors;
        for (size_t row = 0; row < l->vectors; row++) {
            const vec old_x = x[row];
            x[row] += turn.re * old_x + turn.im * y[row];
            y[row] += turn.re * y[row] - turn.im * old_x;
        }
    }
}

static void undo_matrix(calculus *c, const matrix *m, vec *W, double *slopes) {
    const layout *l = &c->layout;
    if (m->made_by == PRODUCT || m->made_by == CHAIN) {
        const vec *addend = m->made_by == CHAIN ? W : NULL;
        add_product(c, m->in[0], m->in[1]->planes, W, addend);
        add_product(c, m->in[1], W, m->in[0]->planes, addend);
        if (m->made_by == PRODUCT && m->in[2] != NULL) {
            add_multiple(c, m->in[2], 1.0, W);
        }
    } else if (m->made_by == BLEND) {
        if (m->odd != 1.0) {
            static const double one = 1.0;
            const vec *itself = W;
            sum_weighted(l, W, 1, &itself, &one, m->odd);
        }
        for (size_t i = 0; i < m->count; i++) {
            add_multiple(c, m->in[i], m->weight[i], W);
        }
    } else if (m->made_by == TURNED) {
        turn_columns(l, W, m->turn);
        add_multiple(c, m->in[0], 1.0, W);
    } else if (m->made_by == TILTED) {
        matrix *back = take_matrix(c, OF_VALUES);
        tilt(l, back->planes, W, &(tilting){m->by.x, m->by.z, m->by.cosine, -m->by.sine});
        add_multiple(c, m->in[0], 1.0, back->planes);
        release(c, back);
    } else if (m->made_by == WEIGHED) {
        add_multiple(c, m->in[0], 1.0, W);
        if (m->count > 0) {
            transpose(l, W);
            const double by_weight = dot(W, m->constant, l->size);
            for (size_t i = 0; i < m->count; i++) {
                slopes[m->parameter[i]] += m->weight[i] * by_weight;
            }
        }
    } else if (m->size == OF_ALL_PLANES) {
        transpose(l, W);
        for (size_t i = 0; i < c->parameters; i++) {
            slopes[i] += dot(W, m->planes + (1 + i) * l->size, l->size);
        }
    }
}

static void undo_state(calculus *c, const matrix *m, column *weights) {
    const layout *l = &c->layout;
    const size_t last = l->entries - 1;
    if (m->made_by == STATE_TURNED) {
        turn_rows(l, weights->v, weights->v, 1, (bloch_phasor){m->turn.re, -m->turn.im});
        return;
    }
    const vec *F = m->in[0]->planes;
    if (m->made_by == SETTLED) {
        solve_transposed(l, &c->fixed, weights);
        add_outer_product(c, m->in[0], m->planes, weights);
        weights->at[last] += dot(F + last * l->vectors, weights->v, l->vectors);
        memset(weights->at, 0, last * sizeof *weights->at);
        return;
    }
    add_outer_product(c, m->in[0], m->planes, weights);
    step_back(l, F, weights);
}

void sweep_tape(calculus *c, column *weights, double *slopes) {
    memset(slopes, 0, c->parameters * sizeof *slopes);
    for (matrix *m = c->tape; m != NULL; m = m->earlier) {
        c->effort += 2;
        if (m->size == OF_STATE) {
            undo_state(c, m, weights);
        } else if (m->adjoint != NULL) {
            undo_matrix(c, m, m->adjoint->planes, slopes);
            replace(c, &m->adjoint, NULL);
        }
    }
    for (size_t i = 0; i < c->parameters; i++) {
        slopes[i] += dot(weights->v, c->state[1 + i].v, c->layout.vectors);
    }
}
