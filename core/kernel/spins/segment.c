#include "segment.h"

#include "base/items.h"

#include <math.h>

void turn_of_frame(double angle, double *re, double *im) {
    const double half_sine = sin(0.5 * angle);
    *re = -2.0 * half_sine * half_sine;
    *im = sin(angle);
}

static bool is_zero(const double *values, size_t count) {
    for (size_t i = 0; values != NULL && i < count; i++) {
        if (values[i] != 0.0) {
            return false;
        }
    }
    return true;
}

static bool are_equal(const double *a, const double *b, size_t count) {
    for (size_t i = 0; a != b && i < count; i++) {
        if (a[i] != b[i]) {
            return false;
        }
    }
    return true;
}

static likeness compare(const bloch_simulation *sim, const step *a, const step *b) {
    if (a->dt != b->dt || a->offset != b->offset || !are_equal(a->grad, b->grad, 3) ||
        (sim->moving && !is_zero(a->grad, 3))) {
        return DIFFERENT;
    }
    const size_t channels = sim->seq.rf.rows;
    return are_equal(a->rf_re, b->rf_re, channels) && are_equal(a->rf_im, b->rf_im, channels)
               ? SAME
               : SAME_BUT_FOR_RF;
}

static void read_step(const bloch_sequence *seq, size_t k, bool keeps_frame, step *s) {
    s->dt = bloch_scalar_or_zero(seq->dt, k);
    s->rf_re = bloch_rows(seq->rf.re, seq->rf, k);
    s->rf_im = bloch_rows(seq->rf.im, seq->rf, k);
    s->driven = !is_zero(s->rf_re, seq->rf.rows) || !is_zero(s->rf_im, seq->rf.rows);
    s->frequency = s->driven || keeps_frame ? bloch_scalar_or_zero(seq->rf_frequency, k) : 0.0;
    s->offset = bloch_scalar_or_zero(seq->offset, k) - s->frequency;
    for (size_t axis = 0; axis < 3; axis++) {
        s->grad[axis] = seq->grad.data == NULL ? 0.0 : bloch_item(seq->grad, 3, k)[axis];
    }
    s->adc = bloch_scalar_or_zero(seq->adc, k) != 0.0;
    s->spoil = bloch_scalar_or_zero(seq->spoil, k) != 0.0;
}

static void find_turn(step *s, const step *previous) {
    if (previous != NULL && previous->frequency == s->frequency && previous->dt == s->dt) {
        s->turn_re = previous->turn_re;
        s->turn_im = previous->turn_im;
    } else {
        turn_of_frame(s->frequency * s->dt, &s->turn_re, &s->turn_im);
    }
}

bool read_segment(const bloch_simulation *sim, const itinerary *route, cursor *at, segment *out) {
    out->start = *at;
    size_t count = 0;
    for (; count < SEGMENT_STEPS && route->count > 0 && at->pass < route->passes; count++) {
        step *s = &out->steps[count];
        const step *previous = count > 0 ? s - 1 : NULL;
        read_step(&sim->seq, route->steps == NULL ? at->place : route->steps[at->place],
                  route->keeps_frames, s);
        s->place = at->place;
        s->like = previous == NULL ? DIFFERENT : compare(sim, previous, s);
        s->midpoint = sim->moving ? tick(&at->timer, s->dt) : 0.0;
        if (s->frequency != 0.0) {
            find_turn(s, previous);
        }
        at->samples += s->adc;
        if (++at->place == route->count) {
            at->place = 0;
            at->pass++;
        }
    }
    at->played += count;
    out->count = count;
    out->samples = at->samples - out->start.samples;
    return count > 0;
}
