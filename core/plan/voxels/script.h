/* One pass of a sequence as a voxel sees it: pulses, and the gaps between them. */
#ifndef BLOCH_PLAN_SCRIPT_H
#define BLOCH_PLAN_SCRIPT_H

#include "path.h"
#include "plan/plan.h"

/* A distinct pulse, or its beginning up to a sample. Keys see it at one instant, the centroid of
 * |rf|^2. The spreads are standard deviations about that instant, with the same weight; or half
 * those with the weight |rf|, if that is more, since a hard pulse would hide the spin lock that
 * follows it. */
typedef struct bloch_piece {
    size_t first, count; /* of the script's steps */
    size_t known;        /* of those, how many the piece before it holds; else 0 */
    bloch_path before, after;
    double time_spread, moment_spread[3];
    double time_detail; /* as `time_spread` for a simple pulse, and less for one of several parts */
    double moment_range[3];
} bloch_piece;

/* A map that each node needs. */
typedef struct bloch_piece_map {
    size_t piece;
    double scale;   /* a factor on the RF, at most 1 */
    size_t earlier; /* the map of the piece's `known` steps */
} bloch_piece_map;

typedef enum bloch_act_kind {
    BLOCH_ACT_GAP,
    BLOCH_ACT_PULSE,
    BLOCH_ACT_GLIMPSE /* a sample during the pulse that follows; it changes nothing */
} bloch_act_kind;

typedef struct bloch_act {
    bloch_act_kind kind;
    unsigned events; /* of a gap, after each repetition */
    size_t count;    /* of repetitions */
    union {
        bloch_path gap;
        /* As in bloch_operation: map `first`, or a blend of `nodes` maps by the script's weights.
         */
        struct {
            size_t piece, first, nodes, weights;
            double scale;
            bloch_phasor phase;
        } pulse;
    };
} bloch_act;

/* The steps of the distinct pulses, as the lists of a flat sequence. */
typedef struct bloch_pulse_steps {
    double *dt, *re, *im, *frequency, *grad, *offset;
    size_t channels, count, capacity;
} bloch_pulse_steps;

/* Zero is the empty one. */
typedef struct bloch_script {
    bloch_array acts;    /* of bloch_act */
    bloch_array pieces;  /* of bloch_piece */
    bloch_array maps;    /* of bloch_piece_map */
    bloch_array weights; /* of bloch_weight */
    bloch_pulse_steps steps;
    size_t pulse_count; /* played in a pass */
} bloch_script;

static inline const bloch_act *bloch_act_at(const bloch_script *script, size_t index) {
    return (const bloch_act *)script->acts.items + index;
}

static inline const bloch_piece *bloch_piece_at(const bloch_script *script, size_t index) {
    return (const bloch_piece *)script->pieces.items + index;
}

static inline const bloch_piece_map *bloch_piece_map_at(const bloch_script *script, size_t index) {
    return (const bloch_piece_map *)script->maps.items + index;
}

#endif
