/* core/plan/voxels plans for spins that stand for voxels. A phase graph follows what happens
 * between pulses, and a few nodes across the box what happens during them. docs/voxels.md has the
 * method.
 *
 * With u the distance from a voxel's centre in space and frequency, Mx + i My is the sum over keys
 * q of F_q(u) exp(i q . u), and Mz that of Z_q(u) exp(i q . u).
 *
 *   key         q: a moment k for each axis, and a time tau
 *   state       F_q, F_-q and Z_q, which a pulse mixes (phase_graph.h)
 *   node        a point of the box at which the amplitudes F and Z are kept (gauss.h)
 *   companion   a copy of the nodes, a little way off, that corrects them (companions.h)
 *   script      a pass, as pulses and gaps (script.h)
 *   batch       voxels that are alike enough to share a resolution (batches.h)
 *   probe       a voxel on which resolutions are tried (probes.h)
 *   chunk       the voxels of one task. They have one size, and share one graph
 *   run         a script, some chunks and a resolution, ready for the kernel
 *
 * None of these depends on the threads. */
#ifndef BLOCH_PLAN_VOXEL_RUN_H
#define BLOCH_PLAN_VOXEL_RUN_H

#include "companions.h"
#include "gauss.h"
#include "script.h"
#include "voxel_tuning.h"

typedef struct bloch_voxel {
    double R2, R1, offset, position[3];
    double size[3], line, diffusion;
    double M0, start[3]; /* both over `scale` */
    double scale;
    size_t b1_of; /* the spin that has its transmit gains */
    size_t index; /* its place in M and in the receive gains */
    size_t group;
    size_t kind; /* its place in the table of maps */
} bloch_voxel;

/* How finely a run follows its voxels. */
typedef struct bloch_resolution {
    size_t nodes[3];
    unsigned unkeyed; /* axes whose moments turn the nodes, and leave the keys; bit 0 is x */
    /* A change of key by 1 / length matters much. It is 0 for an axis that does not matter. */
    double length[BLOCH_KEY_AXES];
    double cell; /* keys are merged if they share a cell this wide, in key times length */
    /* The reach of a state is its largest key times length. One that is far out must come a long
     * way back to emit, so amplitudes below threshold (1 + slope reach) are dropped. */
    double threshold, slope;
    double reach; /* states with a larger one are dropped too */
    bloch_companions companions;
    size_t most_states;
    double most_work;    /* of a trial, for every eight probes; see bloch_graph_report */
    bool ignores_spread; /* see bloch_state */
} bloch_resolution;

/* A sum of amounts, and that of each amount times the size of its cause. */
typedef struct bloch_loss {
    double sum, weighted;
} bloch_loss;

/* What became of a chunk's graph. Zero is its start. */
typedef struct bloch_graph_report {
    size_t most_states;
    double reach;
    bloch_loss dropped; /* amplitudes below the threshold */
    bloch_loss merged;  /* amplitudes, times how far their keys were moved */
    double overflow;    /* if the states were too many, the threshold that made them fit; else 0 */
    double work;        /* in nanoseconds or so, as eight voxels would take */
    bool is_out_of_memory;
} bloch_graph_report;

/* Any of the arrays may be NULL. The signal is added to. */
typedef struct bloch_voxel_outputs {
    double *signal_re, *signal_im; /* [group][sample][coil], without adc_phase */
    double *final;                 /* [voxel][3] */
    double *sampled;               /* [sample][voxel][3] */
    bloch_complex_list receive;
    size_t voxels, samples;
    size_t stride; /* only every stride-th sample is taken */
} bloch_voxel_outputs;

typedef struct bloch_voxel_run {
    const bloch_script *script;
    size_t passes;
    bloch_resolution resolution;
    bloch_gauss_rule rules[3];
    /* A trial stops, with an overflow, as soon as its states or its work are too much. It also
     * prunes each voxel as if that were alone, since the probes' neighbours keep states alive that
     * a chunk of the batch may drop. */
    bool is_trial;
    size_t most_threads; /* for the memory's sake; 0 for no limit */
    const bloch_voxel *voxels;
    size_t chunk_count;
    const size_t *chunk_starts;  /* and the end of the last */
    bloch_graph_report *reports; /* for each chunk */
    /* Maps differ only along the axes that have a gradient during RF; the others count 1 here. */
    size_t map_nodes[3];
    size_t kinds;
    const double *map_table; /* [companion][kind][map node][map][number] */
    bloch_voxel_outputs out;
} bloch_voxel_run;

static inline size_t bloch_node_count(const size_t *nodes) {
    return nodes[0] * nodes[1] * nodes[2];
}

/* The index along one axis of a node of the box. z changes fastest. */
static inline size_t bloch_node_on_axis(const size_t *nodes, size_t node, size_t axis) {
    return node / (axis == 0 ? nodes[1] * nodes[2] : axis == 1 ? nodes[2] : 1) % nodes[axis];
}

/* How far from the centre of a box a node is, on a grid of the run's `nodes` or `map_nodes`. */
static inline double bloch_node_offset(const bloch_voxel_run *run, const size_t *nodes, size_t node,
                                       const double *size, size_t axis) {
    return nodes[axis] == 1
               ? 0.0
               : 0.5 * size[axis] * run->rules[axis].at[bloch_node_on_axis(nodes, node, axis)];
}

#endif
