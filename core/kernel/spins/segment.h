/* A stretch of the sequence, read once for a whole chunk of spins. */
#ifndef BLOCH_KERNEL_SEGMENT_H
#define BLOCH_KERNEL_SEGMENT_H

#include "kernel/simd/vector.h"
#include "simulate/simulation.h"

/* Long enough to hide the set-up of a tile, and short enough to stay in the first cache. Measured:
 * from 32 to 512 the speed varies by a tenth. */
enum { SEGMENT_STEPS = 128 };

/* Of two steps, as every spin sees them. */
typedef enum likeness { DIFFERENT, SAME_BUT_FOR_RF, SAME } likeness;

typedef struct step {
    double dt;
    double offset;    /* seq.offset, less the frequency of the frame in which the step is solved */
    double frequency; /* of that frame */
    double grad[3];
    double midpoint;         /* in time, if spins move */
    double turn_re, turn_im; /* exp(i frequency dt) - 1, which leads back from the frame */
    const double *rf_re;     /* a value per channel, or NULL */
    const double *rf_im;
    size_t place;  /* in the pass, as the itinerary counts */
    bool driven;   /* some RF is not zero */
    likeness like; /* to the previous step of the segment */
    bool adc, spoil;
} step;

/* Which steps are read. */
typedef struct itinerary {
    const size_t *steps; /* of a pass; NULL for all of them */
    size_t count;
    size_t passes;
    bool keeps_frames; /* of steps without RF too, since a derivative by RF depends on them */
} itinerary;

/* A sum of step lengths that carries its own rounding error, so that it does not drift. */
typedef struct timer {
    double time, error;
} timer;

typedef struct cursor {
    size_t place, pass;
    size_t played, samples; /* so far */
    timer timer;
} cursor;

typedef struct segment {
    cursor start;
    size_t count, samples;
    step steps[SEGMENT_STEPS];
} segment;

#define read_segment KERNEL_SYMBOL(read_segment)
#define turn_of_frame KERNEL_SYMBOL(turn_of_frame)

/* Reads on from `at`, and returns false at the end. */
bool read_segment(const bloch_simulation *sim, const itinerary *route, cursor *at, segment *out);

/* exp(i angle) - 1 */
void turn_of_frame(double angle, double *re, double *im);

INLINE itinerary every_step(const bloch_simulation *sim, size_t passes) {
    return (itinerary){.count = sim->sizes.steps, .passes = passes};
}

/* Returns the midpoint of the step that it adds. */
INLINE double tick(timer *t, double dt) {
    const double midpoint = t->time + (t->error + 0.5 * dt);
    const double sum = t->time + dt;
    const double added = sum - t->time;
    t->error += (t->time - (sum - added)) + (dt - added);
    t->time = sum;
    return midpoint;
}

#endif
