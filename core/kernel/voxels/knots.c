#include "knots.h"

/* With less than this, the knots cost more than they save. */
enum { FEWEST_SAMPLES = 3 * KNOTS, FEWEST_TERMS = 2 * KNOTS, FEWEST_VECTORS = 4 };

/* Lagrange's polynomials through the knots, as [knot][sample]. */
static void weigh_knots(const search *s, const size_t *knots, double *weights) {
    for (size_t i = 0; i < s->padded; i += LANES) {
        vec place = splat(0.0);
        for (size_t lane = 0; lane < LANES; lane++) {
            place[lane] = (double)(i + lane < s->r->count ? i + lane : s->r->count - 1);
        }
        for (size_t k = 0; k < KNOTS; k++) {
            vec above = splat(1.0);
            double below = 1.0;
            for (size_t j = 0; j < KNOTS; j++) {
                above = j == k ? above : above * (place - (double)knots[j]);
                below = j == k ? below : below * ((double)knots[k] - (double)knots[j]);
            }
            above /= below;
            memcpy(weights + k * READOUT_SAMPLES + i, &above, sizeof above);
        }
    }
}

/* How far the polynomial through its knots is from a term's weights. */
static double misfit(const search *s, const bundle *b, size_t term) {
    const double *polynomials = b->weights + b->terms * READOUT_SAMPLES;
    vec largest = splat(0.0);
    for (size_t i = 0; i < s->padded; i += LANES) {
        vec left = vec_load(b->weights + term * READOUT_SAMPLES + i);
        UNROLLED_FOR (k, KNOTS) {
            left -= b->at_knots[term][k] * vec_load(polynomials + k * READOUT_SAMPLES + i);
        }
        largest = vec_max(vec_abs(left), largest);
    }
    return max_of_lanes(largest);
}

void find_knots(const search *s, bundle *b) {
    b->has_knots = s->r->count >= FEWEST_SAMPLES && b->terms >= FEWEST_TERMS &&
                   s->e->vectors >= FEWEST_VECTORS && b->terms_each == 1;
    if (!b->has_knots) {
        return;
    }
    /* The extremes of a Chebyshev polynomial, on a scale from 0 to 1. */
    static const double places[KNOTS] = {0.0, 0.05, 0.19, 0.39, 0.61, 0.81, 0.95, 1.0};
    size_t knots[KNOTS];
    for (size_t k = 0; k < KNOTS; k++) {
        knots[k] = (size_t)round(places[k] * (double)(s->r->count - 1));
    }
    weigh_knots(s, knots, b->weights + b->terms * READOUT_SAMPLES);
    for (const emitter *source = b->emitters; source < b->emitters + b->count; source++) {
        for (size_t term = source->first_term; term < source->first_term + source->powers; term++) {
            for (size_t k = 0; k < KNOTS; k++) {
                b->at_knots[term][k] = b->weights[term * READOUT_SAMPLES + knots[k]];
            }
            b->is_smooth[term] =
                misfit(s, b, term) * source->strength <= 0.01 * s->e->faintest * b->largest[term];
        }
    }
}
