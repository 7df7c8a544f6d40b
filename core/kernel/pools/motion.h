/* What steps act on: the state, or a map that is being composed.
 *
 * Every map is solved with its RF along x. Turns about z commute with all the rest, so they are
 * put off: the true M is what is held, turned by `owed` and then to `axis`. The turn is paid only
 * when RF comes along another axis, or when M is read. */
#ifndef BLOCH_KERNEL_POOLS_MOTION_H
#define BLOCH_KERNEL_POOLS_MOTION_H

#include "calculus.h"
#include "plan/segment.h"

typedef struct motion {
    bool is_map;
    matrix *map;        /* NULL while it is the identity */
    bloch_phasor entry; /* the axis in which the map takes its state */
    bloch_phasor axis;  /* of unit length */
    bloch_phasor owed;  /* a turn */
} motion;

#define X_AXIS ((bloch_phasor){1.0, 0.0})

INLINE motion start_motion(bool is_map) {
    return (motion){.is_map = is_map, .entry = X_AXIS, .axis = X_AXIS};
}

INLINE bool is_no_turn(bloch_phasor turn) {
    return turn.re == 0.0 && turn.im == 0.0;
}

/* (1 + a) (1 + b) - 1 */
INLINE void owe_turn(motion *m, bloch_phasor turn) {
    const bloch_phasor both = bloch_phasor_product(m->owed, turn);
    m->owed = (bloch_phasor){m->owed.re + (turn.re + both.re), m->owed.im + (turn.im + both.im)};
}

static inline void pay_turn(calculus *c, motion *m, bloch_phasor turn) {
    if (!m->is_map) {
        turn_state(c, turn);
        return;
    }
    m->map = m->map == NULL ? zero_matrix(c, live_size(c)) : m->map;
    replace(c, &m->map, turned_map(c, m->map, turn));
}

/* A large angle is not rounded, and a small one keeps its own digits. */
INLINE bloch_phasor turn_after(double rate, bloch_sum time) {
    if (fabs(rate * time.rounded) <= 1.0) {
        return bloch_turn_change(rate * bloch_total(time));
    }
    const bloch_phasor whole = bloch_turn_over(rate, time);
    return (bloch_phasor){whole.re - 1.0, whole.im};
}

/* a / b - 1. A small one comes from a - b, which keeps its rounding small too. */
INLINE bloch_phasor turn_between(bloch_phasor a, bloch_phasor b) {
    const bloch_phasor change = {a.re - b.re, a.im - b.im};
    if (fabs(change.re) + fabs(change.im) < 0.5) {
        return bloch_phasor_quotient(change, b);
    }
    const bloch_phasor ratio = bloch_phasor_quotient(a, b);
    return (bloch_phasor){ratio.re - 1.0, ratio.im};
}

/* Makes `axis` the x axis of what is held. */
static inline void face_axis(calculus *c, motion *m, bloch_phasor axis) {
    if (m->is_map && m->map == NULL && is_no_turn(m->owed)) {
        m->entry = axis;
    } else if (axis.re != m->axis.re || axis.im != m->axis.im) {
        owe_turn(m, turn_between(m->axis, axis));
    }
    if (!is_no_turn(m->owed)) {
        pay_turn(c, m, m->owed);
    }
    m->axis = axis;
    m->owed = (bloch_phasor){0.0, 0.0};
}

static inline void follow_map(calculus *c, motion *m, matrix *map) {
    if (m->is_map) {
        replace(c, &m->map, m->map == NULL ? share(map) : chain_of(c, map, m->map, NULL));
    } else {
        apply_to_state(c, map);
    }
}

static inline void spoil_motion(calculus *c, motion *m) {
    pay_turn(c, m, (bloch_phasor){-1.0, 0.0});
    m->axis = m->entry;
    m->owed = (bloch_phasor){0.0, 0.0};
}

#endif
