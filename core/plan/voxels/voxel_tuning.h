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
    BLOCH_MOST_AXIS_NODES = 512,
    BLOCH_MOST_BOX_NODES = 8192,
    /* States times nodes, at 48 bytes a voxel, and maps times nodes, at 216. */
    BLOCH_MOST_NODE_STATES = 300000,
    BLOCH_MOST_NODE_MAPS = 1 << 16,
    /* No chunk grows past this, whatever its probes promised. */
    BLOCH_MOST_CHUNK_STATE_BYTES = 256 << 20
};

/* ---- Speed and memory ---- */

enum {
    BLOCH_PROBES = 8, /* one vector of the widest kind */
    /* Trials compare at most this many samples, evenly spread. */
    BLOCH_MOST_TRIAL_SAMPLES = 1 << 16,
    /* A chunk shares the work on its keys, which is that on about 70 voxels of one node. */
    BLOCH_CHUNK_VOXELS = 256,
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
