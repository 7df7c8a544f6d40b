/* The constant-field calls, a block of vectors at a time. */
#include "expansion.h"
#include "jacobian.h"
#include "kernel/entry_points.h"
#include "kernel/simd/lanes.h"

typedef struct block {
    size_t count; /* of vectors */
    lanes at[BLOCK];
    generator g[BLOCK]; /* times t */
    vec nan_if_masked[BLOCK];
} block;

INLINE generator load_generator(const bloch_batch *batch, lanes at) {
    return (generator){load_vectors(batch->w, zero3(), at), load_vectors(batch->R, zero3(), at)};
}

/* Loads the items from `*next` on, and returns false if there are none. */
static bool load_block(const bloch_batch *batch, size_t *next, size_t end, block *b) {
    for (b->count = 0; b->count < BLOCK && *next < end; b->count++, *next += LANES) {
        const lanes at = lanes_at(*next, end);
        const generator g =
            scale_generator(load_scalars(batch->t, 0.0, at), load_generator(batch, at));
        b->at[b->count] = at;
        b->g[b->count] = g;
        b->nan_if_masked[b->count] = nan_if_nan(sum3(g.w) + sum3(g.R));
    }
    return b->count > 0;
}

/* A block's results are written in a burst, which would wait for memory in a large batch. */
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

/* M = Gamma^-1 (0, 0, Rz M0), which does not depend on the unit of time. */
size_t KERNEL_SYMBOL(steady)(const bloch_batch *batch, size_t first, size_t end) {
    for (; first < end; first += LANES) {
        const lanes at = lanes_at(first, end);
        const generator given = load_generator(batch, at);
        const vec M0 = load_scalars(batch->M0, 1.0, at);
        const vec nan_if_masked =
            nan_if_any_nan(given.w) + nan_if_any_nan(given.R) + nan_if_nan(M0);
        /* The largest entry goes to 2^300, so that a product of three underflows last. */
        const vec size = power_of_two_below(vec_max(max3(abs3(given.w)), max3(given.R)));
        const generator g = scale_generator(splat(0x1p300), scale_generator(1.0 / size, given));
        const mask singular = determinant(g) + nan_if_masked < 0x1p-1022;
        if (any(singular)) {
            return first + first_lane(singular) + 1;
        }
        store_vectors(batch->vectors, at, scale3(M0, steady_response(g, g.R.z)), nan_if_masked);
    }
    return 0;
}

/* exp(A) as p0 + p1 Y + p2 Y^2. Where the roots are apart, that is Newton's interpolation: the
 * pair's line C + S k, plus the multiple of k^2 + v^2 that reaches the isolated root. */
INLINE weights power_weights(const expansion *e) {
    const weights f = e->exp;
    const vec v2 = e->roots.frequency_squared;
    const vec centre = e->cubic.mean - e->roots.centre; /* k = z - centre */
    const vec p2 = second_difference(e, f);
    const weights p = {f.w1 - centre * f.w2 + p2 * (centre * centre + v2), f.w2 - 2.0 * centre * p2,
                       p2};
    return choose_weights(e->clustered, f, p);
}

/* V = [m, G m, G^2 m] and E m = V a, where Y = -G t. */
size_t KERNEL_SYMBOL(vectors)(const bloch_batch *batch, size_t first, size_t end) {
    for (block b; load_block(batch, &first, end, &b);) {
        expansion e[BLOCK];
        expand(b.count, b.g, e);
        for (size_t i = 0; i < b.count; i++) {
            const vec t = load_scalars(batch->t, 0.0, b.at[i]);
            const vec3 m = load_vectors(batch->M, zero3(), b.at[i]);
            const vec nan_if_masked = b.nan_if_masked[i] + nan_if_any_nan(m);
            const cubic q = cubic_of(load_generator(batch, b.at[i]));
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
            const generator g = load_generator(batch, b.at[i]);
            const mat3 E = d[i].value.E;
            const affine by_t = {A_times_matrix(g, E), scale3(g.R.z, E.z)};
            store_derivative(batch, &b, i, 6, splat(1.0), &by_t);
        }
    }
    return 0;
}
