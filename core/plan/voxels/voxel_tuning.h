/* The constants of a voxel's plan, each with its reason. Unlike those of plan/tuning.h they move a
 * result, within its tolerance. */
#ifndef BLOCH_PLAN_VOXEL_TUNING_H
#define BLOCH_PLAN_VOXEL_TUNING_H

/* ---- Limits. Past these a call is refused. docs/voxels.md states them. ---- */

#define BLOCH_MOST_VOXEL_STEPS 0x1p32 /* played in a pass: reading them takes a minute */
enum {
    BLOCH_MOST_ACTS = 1 << 21,        /* at 100 bytes each */
    BLOCH_MOST_PULSE_STEPS = 1 << 21, /* of the distinct pulses, at 64 bytes each */
    BLOCH_MOST_PULSE_MAPS = 1 << 15   /* composing takes 4 kB for each */
};

/* ---- The budget. Past it the aim is loosened, and the call warns. ---- */

enum {
    BLOCH_MOST_STATES = 50000,
    BLOCH_MOST_AXIS_NODES = 768,
    BLOCH_MOST_BOX_NODES = 8192,
    /* States times nodes, at 48 bytes a voxel, and maps times nodes, at 216. */
    BLOCH_MOST_NODE_STATES = 800000,
    /* Those times the pulses, which takes a second or two; but a long scan is allowed some states.
     */
    BLOCH_MOST_MIXINGS = 150000000,
    BLOCH_LEAST_NODE_STATES = 50000,
    BLOCH_MOST_WING_PAIRS = 62,
    BLOCH_MOST_FIRST_WING_PAIRS = 18, /* which leaves room for three more trials */
    BLOCH_MOST_NODE_MAPS = 1 << 16,
    /* No chunk grows past this, whatever its probes promised. */
    BLOCH_MOST_CHUNK_STATE_BYTES = 256 << 20
};

/* The work on eight voxels. A batch may take BATCH in all, but those eight never over MOST. They
 * are always allowed LEAST, or in a long scan what its pulses and samples come to. */
#define BLOCH_BATCH_BUDGET 2e10
#define BLOCH_MOST_BUDGET 8e9
#define BLOCH_LEAST_BUDGET 4e8
#define BLOCH_PULSE_BUDGET 3e6
#define BLOCH_SAMPLE_BUDGET 3e4

/* The threshold rises with a state's reach by at most this factor, and so stays below the
 * tolerance. The probes may well have no amplitude of the size that a higher one would take from
 * other voxels. */
#define BLOCH_MOST_RISE 6.0

/* ---- What companions leave, measured on the random cases of tests/core/simulate/voxels ---- */

/* A correction c for diffusion is itself off by less than c (RESIDUAL + GROWTH c). */
#define BLOCH_WANDERING_RESIDUAL 0.15
#define BLOCH_WANDERING_GROWTH 15.0
/* With d for R2prime times the largest spread of a pulse in time, the line errs by less than BOUND
 * d without a correction, and a correction c by less than c RESIDUAL d. */
#define BLOCH_LINE_BOUND 4.0
#define BLOCH_LINE_RESIDUAL 4.0
/* A narrow band far out in a wing may lie between all the nodes, and then adds up to UNSEEN d. */
#define BLOCH_LINE_UNSEEN 0.01

/* ---- Speed and memory ---- */

enum {
    BLOCH_PROBES = 16,
    /* Trials compare at most this many samples of all their probes, evenly spread. */
    BLOCH_MOST_TRIAL_SAMPLES = 1 << 19,
    /* A chunk shares the work on its keys, which is that on about 70 voxels of one node. */
    BLOCH_CHUNK_VOXELS = 256,
    BLOCH_LEAST_CHUNK_VOXELS = 8, /* the widest vector */
    BLOCH_CHUNK_VOXEL_BYTES = 8 << 20,
    /* The maps that are composed at a time. */
    BLOCH_SLAB_BYTES = 32 << 20,
    BLOCH_SLAB_VOXELS = 1 << 15,
    /* A pulse is cut after this many samples, each of which takes a map. */
    BLOCH_MOST_PULSE_SAMPLES = 1024,
    /* An axis with more distinct moments between pulses may do better with nodes than with keys. */
    BLOCH_REGULAR_MOMENTS = 12
};

#endif
