/* The next stretch of a program, read once for a whole chunk of spins. Here alone a step gets its
 * frame, its events and its likeness to the one before, so every player has the same rules. */
#ifndef BLOCH_PLAN_SEGMENT_H
#define BLOCH_PLAN_SEGMENT_H

#include "plan.h"

/* Of two steps, as every spin sees them. */
typedef enum bloch_likeness { BLOCH_DIFFERENT, BLOCH_SAME_BUT_FOR_RF, BLOCH_SAME } bloch_likeness;

/* One step, or one operation. */
typedef struct bloch_action {
    const bloch_operation *operation; /* NULL for a step */
    size_t count;                     /* of repetitions, each with the events; 1 but for a gap */
    unsigned events;
    /* The rest is a step's. With a frequency, it is solved in the frame that turns with its RF. */
    bloch_likeness like; /* to the action before it in the segment */
    bool driven;         /* some RF is not zero */
    double dt;
    double offset; /* seq.offset, less the frequency */
    double frequency;
    double grad[3];
    double midpoint;        /* in time, if spins move */
    bloch_phasor turn;      /* exp(i frequency dt) - 1, which leads back from the frame */
    const bloch_phasor *rf; /* for each channel */
    /* For single spins, an operation of steps may be passed on whole, as these stored steps.
     * `grad` and rf[0] are then the factors on them. */
    struct {
        size_t first, count;
        bool is_busy;    /* they have events, which bloch_stored_events gives */
        bool is_uniform; /* they have none, and differ in their RF alone */
    } stored;
} bloch_action;

/* How far a program has been read. Zero is its start. */
typedef struct bloch_cursor {
    size_t pass, operation;
    size_t done;       /* of that operation's count */
    bloch_place place; /* in the sequence, while within a range of steps */
    size_t actions, samples, records;
    bloch_sum time; /* if spins move */
} bloch_cursor;

typedef struct bloch_segment {
    size_t most_samples; /* these two are the caller's to set */
    bloch_phasor *rf;    /* room for the channels of every action */
    bloch_cursor start;
    size_t count, samples;
    bool passes_on_steps;        /* as they are stored */
    bool is_for_map;             /* the program is composed, not played */
    bool has_sampled_operations; /* some samples are not those of steps */
    double scale;                /* the program's, which the steps already hold */
    double work;                 /* for each spin */
    bloch_action actions[BLOCH_SEGMENT_ACTIONS];
} bloch_segment;

/* Reads on from `at`, and returns false at the end of the program. Only a player of `single_spins`
 * gets actions of stored steps. */
bool bloch_read_segment_for(const bloch_plan *plan, const bloch_program *program, bool single_spins,
                            bloch_cursor *at, bloch_segment *segment);

static inline bool bloch_read_segment(const bloch_plan *plan, const bloch_program *program,
                                      bloch_cursor *at, bloch_segment *segment) {
    return bloch_read_segment_for(plan, program, false, at, segment);
}

/* exp(i angle) - 1, which keeps its digits when the angle is small. */
bloch_phasor bloch_turn_change(double angle);

/* The work of `count` of an operation's steps or repetitions, for each spin. */
double bloch_work_of(const bloch_plan *plan, const bloch_operation *operation, size_t count);

/* The number of steps that take as long to compose as a smooth block does. */
double bloch_smooth_work(const bloch_smooth *s);

#endif
