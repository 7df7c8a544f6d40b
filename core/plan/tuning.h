/* Every constant that trades speed against memory, with its reason. None changes a result beyond
 * rounding. "Measured" is on x86-64 with AVX-512. */
#ifndef BLOCH_PLAN_TUNING_H
#define BLOCH_PLAN_TUNING_H

/* ---- Work. The unit is one short step of one spin in a tile: about 2 ns. All are measured. ----
 */

#define BLOCH_LONG_STEP_WORK 8.0     /* a step that needs the closed form */
#define BLOCH_SINGLE_SPIN_WORK 0.15  /* a step of a lone spin, over that of a whole tile */
#define BLOCH_COMPOSING_WORK 2.5     /* composing steps into a map, over playing them */
#define BLOCH_MAP_WORK 0.6           /* applying a map */
#define BLOCH_NODE_WORK 0.25         /* each further map that it is interpolated from */
#define BLOCH_FETCHING_WORK 5.0      /* copying a map that equal spins share */
#define BLOCH_SAMPLE_WORK 0.15       /* a gap whose factors are known */
#define BLOCH_SMOOTH_TERM_WORK 0.018 /* one multiply-add of a smooth block's series */
#define BLOCH_TANGENT_WORK 5.0       /* a step with five derivatives, over a plain one */
#define BLOCH_BACKWARD_WORK 4.0      /* the gradient's backward pass, over its forward one */

/* ---- When the planner looks for shortcuts -----------------------------------------------------
 */

enum {
    /* Below this many spin-steps the search takes as long as the simulation. */
    BLOCH_LEAST_SEARCHED_WORK = 4096,
    /* With fewer steps it takes as long to look at the spins as to simulate them. */
    BLOCH_FEWEST_SEARCHED_STEPS = 16,
    /* Composing a pass is repaid by this many repeats. */
    BLOCH_FEWEST_REPLAYS = 6,
    /* A smooth block is as much work as 20 steps or so. The upper limit bounds the memory of a fit.
     */
    BLOCH_FEWEST_SMOOTH_STEPS = 24,
    BLOCH_MOST_SMOOTH_STEPS = 8192,
    /* Listing a sample of a ramp costs about as much as playing it on 20 spins. */
    BLOCH_FEWEST_RAMP_SPINS = 128,
    /* Fitting and checking a smooth block costs as much as composing it on 40 spins. */
    BLOCH_FEWEST_SMOOTH_SPINS = 128,
    /* Finding equal spins costs about 20 steps a spin; it is tried where pulses have many more. */
    BLOCH_FEWEST_SHARED_STEPS = 200,
    /* It is given up once more than one spin in this many is new, or the copying would not pay. */
    BLOCH_FEWEST_SPINS_PER_KIND = 3,
    /* Pulses of one timing are tried against this many earlier shapes, and compared in full with
     * this many, so that near misses keep the search linear. */
    BLOCH_MOST_CANDIDATES = 64,
    BLOCH_MOST_COMPARISONS = 4,
    /* The most maps that serve the scales of one pulse. 16 nodes reach rounding at 7 rad. */
    BLOCH_MOST_NODES = 16,
    /* Beyond 64, the maps of the spans of a pass leave the first caches, and cost twice as much. */
    BLOCH_CACHED_SPANS = 64,
    BLOCH_MOST_SPANS = 512,
    /* The planner reads the clock once in this many steps or blocks. */
    BLOCH_ITEMS_PER_POLL = 1 << 15
};

/* Half the angle that a smooth block may turn. Its series then has about 25 terms, and loses no
 * more than three bits to cancellation. */
#define BLOCH_SMOOTH_HALF_ANGLE 2.0

/* ---- Memory. Past a limit the rest of the sequence is played step by step. --------------------
 */

enum {
    /* An operation takes 80 bytes. A large input may have more: see bloch_most_operations. */
    BLOCH_MOST_OPERATIONS = 1 << 19,
    /* A map takes 4 kB a tile, and six times that with derivatives. */
    BLOCH_MOST_MAPS = 8192,
    /* Distinct gaps that are counted, and those whose factors are kept, at 1.5 kB a tile each. */
    BLOCH_MOST_COUNTED_GAPS = 8192,
    BLOCH_MOST_KEPT_GAPS = 256,
    /* A smooth block takes 350 bytes. */
    BLOCH_MOST_SMOOTH_BLOCKS = 1 << 16,
    /* The table of maps that equal spins share. */
    BLOCH_SHARED_MAP_BYTES = 64 << 20,
    /* A chunk shrinks, down to one tile, to keep its maps or its checkpoints under this. */
    BLOCH_CHUNK_BYTES = 4 << 20
};

/* ---- Pools ----------------------------------------------------------------------------------- */

/* Work, in products of two maps. All are measured. */
#define BLOCH_POOL_APPLYING_PRODUCTS 0.4   /* applying a map to the state */
#define BLOCH_POOL_TABLE_PRODUCTS 1.7      /* a step of a pulse that has a table */
#define BLOCH_POOL_STEP_PRODUCTS 8.0       /* a short step that has none */
#define BLOCH_POOL_LONG_STEP_PRODUCTS 25.0 /* one that is squared many times */

/* Work as bloch_job counts it, also measured. */
#define BLOCH_POOL_READING_WORK 40.0 /* reading a step, and applying its map */
#define BLOCH_POOL_TERM_WORK 4.5     /* a term of the series in the lanes, for each pool */

/* A pulse that is played more often is composed, without a look at its steps. */
#define BLOCH_MOST_PLAYS_IN_LANES 16.0

/* A task takes about a millisecond, which repays composing its gaps afresh. */
#define BLOCH_POOL_TASK_WORK 1e6

/* For each thread. With 5 pools it holds 25,000 steps; past it derivatives are carried forward.
 * The shared pulses of a call may take as much. */
#define BLOCH_POOL_TAPE_BYTES 128e6

enum {
    /* 12 nodes reach rounding at 3 rad a step. */
    BLOCH_MOST_POOL_NODES = 12,
    /* A table serves this many steps at most. */
    BLOCH_POOL_BUFFERED_STEPS = 1024,
    /* A shorter pulse is composed about as fast as a task starts. */
    BLOCH_FEWEST_SHARED_POOL_STEPS = 16,
    /* The gaps, and the pulses, whose maps a thread keeps. */
    BLOCH_KEPT_PIECES = 32
};

/* ---- The kernel -------------------------------------------------------------------------------
 */

enum {
    /* Long enough to hide the set-up of a tile, and short enough to stay in the first cache.
     * Measured: from 32 to 512 the speed varies by a tenth. */
    BLOCH_SEGMENT_ACTIONS = 128,
    /* With many coils a segment has fewer samples, to keep this many sums in the first cache. */
    BLOCH_SEGMENT_SUMS = 256,
    BLOCH_FEWEST_SEGMENT_SAMPLES = 16,
    /* A chunk shares the reading of a segment and the summing of its lanes. Measured: a readout is
     * 15% slower with a quarter of this. */
    BLOCH_CHUNK_SPINS = 512,
    /* Small problems are still cut into this many tasks, so that threads have something to share.
     */
    BLOCH_FEWEST_TASKS = 16,
    /* A lone spin costs a sixth of a tile of 32, and up to half of a smaller one. */
    BLOCH_MOST_SINGLE_SPINS = 4,
    BLOCH_MOST_SINGLE_SPINS_NARROW = 2,
    /* Fewer steps than this between two events are not worth multiplying together first. */
    BLOCH_FEWEST_SLICED_STEPS = 48,
    /* The most that are so taken at once. An odd length of slice avoids conflicts in the cache. */
    BLOCH_MOST_STORED_STEPS = 32 * 63,
    /* A map of fewer steps is composed faster by a whole tile. */
    BLOCH_FEWEST_MAPPED_SINGLE_STEPS = 8
};

#endif
