/* One step backwards. The costate is the derivative of the cost by M; a step takes it from its end
 * to its start, and gives the derivative by its own field on the way. */
#ifndef BLOCH_KERNEL_PULLBACK_H
#define BLOCH_KERNEL_PULLBACK_H

#include "stepper.h"

typedef struct pullback {
    vec3 costate; /* at the start of the step */
    vec3 by_w;    /* the derivative of the cost by w dt */
} pullback;

/* The derivative of the step is written out in tangents.h. Here it is dotted with the costate l,
 * using a . (dA b) = dw . (b x a). */
INLINE pullback series_pullback(const stepper *st, size_t v, vec3 M, vec3 l) {
    const generator g = step_generator(st, v);
    const generator transposed = reversed(g);
    const weights p = st->phi[v];
    const weights r = st->quotient[v];
    const vec3 u = dM_dt(g, M, st->rates[v].source);
    const vec3 Au = times_A(g, u);
    const vec3 l1 = times_A(transposed, l);
    const vec3 l2 = times_A(transposed, l1);
    const vec3 inner = scale_add3(p.w2, l1, scale3(p.w1, l));
    const vec3 y = scale_add3(p.w2, l2, scale_add3(p.w1, l1, scale3(p.w0, l))); /* p(A)' l */

    /* dchi = 2 (R w . dw) + 2 (w . dw) x */
    const vec3 reduced = scale_add3(r.w2, l2, scale_add3(r.w1, l1, scale3(r.w0, l)));
    const vec constant = dot3(reduced, u);
    const vec linear = dot3(reduced, Au);
    const vec3 slope = lower3(scale3(constant, g.R), -linear);
    const vec3 through_cubic = scale3(splat(-2.0), multiply3(g.w, slope));

    return (pullback){
        add3(l, times_A(transposed, y)),
        cross_add3(M, y, cross_add3(u, inner, scale_add3(p.w2, cross3(Au, l), through_cubic)))};
}

INLINE pullback closed_pullback(const stepper *st, size_t v, vec M0, vec3 M, vec3 l) {
    const jacobian *d = &st->derivatives[v];
    return (pullback){apply(transpose(d->value.E), l),
                      {dot3(l, evolved(&d->by_w[0], M, M0)), dot3(l, evolved(&d->by_w[1], M, M0)),
                       dot3(l, evolved(&d->by_w[2], M, M0))}};
}

#endif
