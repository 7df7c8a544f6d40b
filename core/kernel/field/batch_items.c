/* The entry points of the constant-field calls that take a time. Each loads a block of items,
 * expands exp(-Gamma t) for them, and stores what its call returns. */
#include "expansion.h"
#include "jacobian.h"
#include "kernel/entry_points.h"
#include "span.h"

typedef struct block {
    size_t count; /* of vectors */
    lanes at[BLOCK];
    generator g[BLOCK]; /* w t and R t */
    vec nan_if_masked[BLOCK];
} block;

/* Loads the items from `*next` on, and returns false if there are none. */
static bool load_block(const bloch_batch *batch, size_t *next, size_t end, block *b) {
    for (b->count = 0; b->count < BLOCK && *next < end; b->count++, *next += LANES) {
        const lanes at = lanes_at(*next, end);
        const generator g = scale_generator(load_scalars(batch->t, 0.0, at),
                                            load_generator(batch->w, batch->R, at));
        b->at[b->count] = at;
        b->g[b->count] = g;
        b->nan_if_masked[b->count] = nan_if_nan(sum3(g.w) + sum3(g.R));
    }
    return b->count > 0;
}

/* A block's results are all written at once. In a large batch that would stall on memory, so the
 * cache lines are asked for before the arithmetic starts. */
INLINE void prefetch_output(const double *data, size_t width, const block *b) {
    enum { LINE_DOUBLES = 8 };
    const lanes last = b->at[b->count - 1];
    const size_t end = data == NULL ? 0 : (last.first + last.count) * width;
    for (size_t i = b->at[0].first * width; i < end; i += LINE_DOUBLES) {
        __builtin_prefetch(data + i, 1);
    }
}

size_t KERNEL_SYMBOL(propagator)(const bloch_batch *batch, size_t first, size_t end) {
    for (block b; load_block(batch, &first, end, &b);) {
        affine map[BLOCK];
        prefetch_output(batch->matrices, 9, &b);
        prefetch_output(batch->vectors, 3, &b);
        propagate(b.count, b.g, map);
        for (size_t i = 0; i < b.count; i++) {
            store_matrices(batch->matrices, 0, 1, b.at[i], map[i].E, b.nan_if_masked[i]);
            store_vectors(batch->vectors, b.at[i], map[i].c, b.nan_if_masked[i]);
        }
    }
    return 0;
}

/* M(t) = E M(0) + c M0. A NaN in either reaches all of M through the products. */
size_t KERNEL_SYMBOL(evolve)(const bloch_batch *batch, size_t first, size_t end) {
    for (block b; load_block(batch, &first, end, &b);) {
        affine map[BLOCK];
        propagate(b.count, b.g, map);
        for (size_t i = 0; i < b.count; i++) {
            const vec M0 = load_scalars(batch->M0, 1.0, b.at[i]);
            const vec3 start = load_vectors(batch->M, (vec3){splat(0.0), splat(0.0), M0}, b.at[i]);
            store_vectors(batch->vectors, b.at[i], evolved(&map[i], start, M0), b.nan_if_masked[i]);
        }
    }
    return 0;
}

/* The weight S of K grows with t if the pair is slow, and V a then cancels. Where K is zero, as
 * without a field at a double root, S has no effect on E and is better left out. */
INLINE vec useful_weight_of_K(const expansion *e) {
    const vec S = e->exp.w2;
    const mask large = ~e->clustered & (vec_abs(S * (e->roots.isolated - e->roots.centre)) > 0x1p8);
    if (!any(large)) {
        return S;
    }
    const mat3 K = modal_basis(e).m2;
    const vec size = max3(add3(add3(abs3(K.x), abs3(K.y)), abs3(K.z)));
    return zero_unless(~(large & (vec_abs(S) * size < 0x1p-53)), S);
}

/* exp(A) as p0 + p1 Y + p2 Y^2. Where the roots are apart, that is Newton's interpolation: the
 * pair's line C + S k, plus the multiple of k^2 + v^2 that reaches the isolated root. */
INLINE weights power_weights(const expansion *e) {
    const weights f = {e->exp.w0, e->exp.w1, useful_weight_of_K(e)};
    const vec v2 = e->roots.frequency_squared;
    const vec centre = e->cubic.mean - e->roots.centre; /* k = z - centre */
    const vec p2 = second_difference(e, f);
    const weights p = {f.w1 - centre * f.w2 + p2 * (centre * centre + v2), f.w2 - 2.0 * centre * p2,
                       p2};
    return choose_weights(e->clustered, f, p);
}

/* V = [m, G m, G^2 m] and E m = V a, where Y = -G t (the paper's "Alternative vector model"). */
size_t KERNEL_SYMBOL(vectors)(const bloch_batch *batch, size_t first, size_t end) {
    for (block b; load_block(batch, &first, end, &b);) {
        expansion e[BLOCK];
        expand(b.count, b.g, e);
        for (size_t i = 0; i < b.count; i++) {
            const vec t = load_scalars(batch->t, 0.0, b.at[i]);
            const vec3 m = load_vectors(batch->M, zero3(), b.at[i]);
            const vec nan_if_masked = b.nan_if_masked[i] + nan_if_any_nan(m);
            const cubic q = cubic_of(load_generator(batch->w, batch->R, b.at[i]));
            const mat3 G = gamma_matrix(traceless(&q));
            const vec3 once = apply(G, m);
            const weights p = power_weights(&e[i]);
            store_matrices(batch->matrices, 0, 1, b.at[i], (mat3){m, once, apply(G, once)},
                           nan_if_masked);
            store_vectors(batch->vectors, b.at[i], (vec3){p.w0, -p.w1 * t, p.w2 * t * t},
                          nan_if_masked);
        }
    }
    return 0;
}

enum { INPUTS = 7 }; /* wx, wy, wz, Rx, Ry, Rz, t */

static void store_derivative(const bloch_batch *batch, const block *b, size_t i, size_t input,
                             vec factor, const affine *d) {
    store_matrices(batch->matrices, input, INPUTS, b->at[i], scale_matrix(factor, d->E),
                   b->nan_if_masked[i]);
    store_column(batch->vectors, input, INPUTS, b->at[i], scale3(factor, d->c),
                 b->nan_if_masked[i]);
}

size_t KERNEL_SYMBOL(jacobian)(const bloch_batch *batch, size_t first, size_t end) {
    for (block b; load_block(batch, &first, end, &b);) {
        jacobian d[BLOCK];
        differentiate(b.count, b.g, d);
        for (size_t i = 0; i < b.count; i++) {
            const vec t = load_scalars(batch->t, 0.0, b.at[i]);
            for (size_t axis = 0; axis < 3; axis++) {
                store_derivative(batch, &b, i, axis, t, &d[i].by_w[axis]);
                store_derivative(batch, &b, i, 3 + axis, t, &d[i].by_R[axis]);
            }
            /* dE/dt = -Gamma E and dc/dt = Rz E z */
            const generator g = load_generator(batch->w, batch->R, b.at[i]);
            const mat3 E = d[i].value.E;
            const affine by_t = {A_times_matrix(g, E), scale3(g.R.z, E.z)};
            store_derivative(batch, &b, i, 6, splat(1.0), &by_t);
        }
    }
    return 0;
}
