#include "exponential.h"

#include <math.h>

/* Rounding moves M by about 2^-53 of the angle that it turns before it decays: here by 1e-6. */
#define LARGEST_EXACT_ANGLE 1e10

/* The Taylor series of exp(A) - I to degree 4 s, from the powers up to A^s and two more products
 * (Sastre's form). With sums of those powers as their coefficients say,
 *
 *     Y = A^s (top),    series = (Y + left) (Y + right) + weight Y + low.
 *
 * The coefficients solve the equations that match the two sides. Of the solutions these are all
 * positive, so nothing cancels that does not in the series itself. Each list ends with Y's. */
typedef struct series {
    size_t s;
    double largest_norm; /* up to which what is left out is under 2^-53 of the first term */
    double top[4], left[5], right[4], low[5]; /* `right` starts at A^2 */
} series;

static const series degree_8 = {.s = 2,
                                .largest_norm = 0.035,
                                .top = {0.019920476822239894, 0.004980119205559973},
                                .left = {0.8765009801785554, 0.07665265321119147, 1.0},
                                .right = {0.12255211501120747, 1.0},
                                .low = {1.0, 0.5, 2.9743072048476265}};

static const series degree_16 = {
    .s = 4,
    .largest_norm = 0.78,
    .top = {2.1337327385069214e-4, 1.9238573871783716e-5, 1.748961261071247e-6,
            2.1862015763390587e-7},
    .left = {1.982734419071074, 0.31558124064077736, 0.031006134342073655, 0.003101256372003726,
             1.0},
    .right = {0.013755160663982727, 0.010493218460624893, 0.001341105231117241, 1.0},
    .low = {1.0, 0.5, 0.1393938361783356, 0.01652053059040081, 9.07480368789244}};

static matrix *sum_series(calculus *c, const series *form, matrix *A, const vec *mirror) {
    const size_t s = form->s;
    matrix *terms[5] = {A};
    for (size_t i = 1; i < s; i++) {
        terms[i] = product_of(c, terms[i / 2], terms[(i - 1) / 2], NULL, mirror);
    }
    matrix *top = blend_of(c, s, terms, form->top, 1.0);
    terms[s] = product_of(c, terms[s - 1], top, NULL, mirror);
    release(c, top);
    matrix *parts[] = {blend_of(c, s + 1, terms, form->left, 1.0),
                       blend_of(c, s, terms + 1, form->right, 1.0),
                       blend_of(c, s + 1, terms, form->low, 1.0)};
    matrix *sum = product_of(c, parts[0], parts[1], parts[2], mirror);
    for (size_t i = 0; i < 3; i++) {
        release(c, parts[i]);
    }
    for (size_t i = 1; i <= s; i++) {
        release(c, terms[i]);
    }
    return sum;
}

/* A mode that decays fast is gone long before the end of a step that is squared this often, so the
 * series need only be exact for those that turn. Rounding grows as exp(norm), which sets the limit.
 * It is lower with clusters, where that rounding falls on M that lasts. */
enum { HALVINGS_THAT_DAMP = 6 };

static double largest_damped_norm(const equations *e) {
    return has_clusters(e) ? 1.9 : 3.4;
}

/* What the series leaves out of a mode that turns grows as the 16th power of its angle, and then
 * decays with it, at half of R2 or more. So the angle may be larger by exp(R2 time / 32). */
static double largest_damped_turning(const equations *e, double time) {
    const double x = e->bounds.least_R2 * time / 32.0;
    return degree_16.largest_norm * (x < 0.7 ? 1.0 + x + 0.5 * x * x : 2.0);
}

typedef struct scaling {
    size_t halvings;
    double time; /* after them */
    const series *form;
} scaling;

/* Each pool's field turns it, and relaxation and exchange only shrink it. So no eigenvalue's
 * imaginary part is past `turning`, nor its real part past `decay`. */
static scaling scaling_of(equations *e, double time, double wz, double amplitude) {
    const double low = fabs(wz + e->bounds.low_offset);
    const double high = fabs(wz + e->bounds.high_offset);
    double turning = time * bloch_magnitude((bloch_phasor){low > high ? low : high, amplitude});
    const double decay = time * (e->bounds.decay + saturation_rate(e, wz, amplitude));
    e->is_inexact |= turning > LARGEST_EXACT_ANGLE * (1.0 + e->bounds.least_R2 * time);
    double norm = turning + decay;
    double radius = bloch_magnitude((bloch_phasor){decay, turning});
    const double most_turning = largest_damped_turning(e, time);
    size_t halvings = 0;
    for (; radius > 64.0; halvings += 4) {
        time *= 0x1p-4;
        norm *= 0x1p-4;
        turning *= 0x1p-4;
        radius *= 0x1p-4;
    }
    for (; norm > degree_16.largest_norm; halvings++) {
        if (halvings >= HALVINGS_THAT_DAMP && turning <= most_turning &&
            radius <= largest_damped_norm(e)) {
            break;
        }
        time *= 0.5;
        norm *= 0.5;
        turning *= 0.5;
        radius *= 0.5;
    }
    return (scaling){halvings, time, norm <= degree_8.largest_norm ? &degree_8 : &degree_16};
}

/* M along a pool's field decays slowly while the rest turns fast about it. Rounding would mix the
 * two, and move that M by 2^-53 of the angle times sin^2 of the field's tilt. In a basis that has
 * the field as its z it does not. Below this error, in roundings of the whole M, that is not worth
 * it. */
#define TOLERATED_ROUNDINGS 6.0

static size_t find_tilts(const calculus *c, const equations *e, double time, double wz,
                         double amplitude, tilting *tilts) {
    size_t count = 0;
    for (size_t p = 0; amplitude * time > TOLERATED_ROUNDINGS && p < e->tissue.count; p++) {
        const bloch_phasor field = {wz + e->apparent[p].im, amplitude};
        /* By the time that the error has grown to the field over R2, M itself has decayed. */
        if ((e->full >> p & 1U) &&
            e->share[p] * (fabs(field.re) + amplitude) > TOLERATED_ROUNDINGS * e->apparent[p].re &&
            e->share[p] * amplitude * time * amplitude > TOLERATED_ROUNDINGS * fabs(field.re)) {
            const bloch_phasor along = bloch_direction(field);
            tilts[count++] = (tilting){e->x_entry[p], c->layout.transverse + p, along.re, along.im};
        }
    }
    return count;
}

/* The map of the step over 2^spared. */
static matrix *scale_and_square(calculus *c, equations *e, double time, double wz, double amplitude,
                                scaling by, size_t spared) {
    const vec *mirror = e->mirror == NULL ? NULL : e->mirror->planes;
    tilting tilts[BLOCH_MAX_POOLS];
    const size_t count = find_tilts(c, e, time, wz, amplitude, tilts);
    matrix *F = generator_of(c, e, by.time, wz, amplitude);
    for (size_t i = 0; i < count; i++) {
        replace(c, &F, tilted_map(c, F, &tilts[i]));
    }
    replace(c, &F, sum_series(c, by.form, F, mirror));
    for (size_t left = by.halvings; left > spared; left--) {
        replace(c, &F, chain_of(c, F, F, mirror));
    }
    for (size_t i = 0; i < count; i++) {
        tilts[i].sine = -tilts[i].sine;
        replace(c, &F, tilted_map(c, F, &tilts[i]));
    }
    return F;
}

matrix *exponential_of(calculus *c, equations *e, double time, double wz, double amplitude) {
    return scale_and_square(c, e, time, wz, amplitude, scaling_of(e, time, wz, amplitude), 0);
}

/* A squaring costs about as much as applying the map to a third as many states as it has columns.
 */
matrix *root_of_step(calculus *c, equations *e, double time, double wz, double amplitude,
                     size_t *times) {
    const scaling by = scaling_of(e, time, wz, amplitude);
    size_t spared = 0;
    for (*times = 1; spared < by.halvings && 4 * *times < c->layout.entries; spared++) {
        *times *= 2;
    }
    return scale_and_square(c, e, time, wz, amplitude, by, spared);
}
