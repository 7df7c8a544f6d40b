/* core/plan compiles a checked experiment, once for a call, into a list of operations. It is scalar
 * code. The kernel plays the list and decides nothing. docs/method.md, "The plan", has the reasons.
 *
 *   operation   one entry of the list: a range of steps, a gap, a map, or a smooth block
 *   event       what follows the motion of a step or operation: a sample, a spoiler, a record
 *   program     a range of operations, played some number of times
 *   gap         steps without RF, merged into one turn about z and two decays
 *   map         M -> E M + c of a program, composed once for each spin and then applied
 *   pulse       a run of RF with no event before its end
 *   shape       a pulse, up to a complex factor on its RF (shapes.h)
 *   span        the part of a pass from one output to the next
 *   kind        spins that every pulse treats alike, and that so share their maps
 *   segment     the next hundred or so steps and operations, ready for the kernel (segment.h)
 *
 * The plain plan is one operation: all the steps. Every other plan gives the same results, to
 * rounding. A plan depends on the experiment and the instruction set, and never on the threads. */
#ifndef BLOCH_PLAN_PLAN_H
#define BLOCH_PLAN_PLAN_H

#include "base/array.h"
#include "experiment.h"
#include "sequence/reader.h"
#include "tuning.h"

#include <stdint.h>

#define BLOCH_NONE SIZE_MAX

/* In the order in which they happen. */
enum {
    BLOCH_SAMPLES = 1 << 0,        /* Mx + i My is added to the signal */
    BLOCH_RECORDS_BEFORE = 1 << 1, /* M is recorded as the sample sees it */
    BLOCH_SPOILS = 1 << 2,
    BLOCH_RESETS = 1 << 3,
    BLOCH_RECORDS_AFTER = 1 << 4,
    BLOCH_RECORDS = BLOCH_RECORDS_BEFORE | BLOCH_RECORDS_AFTER,
    BLOCH_OUTPUTS = BLOCH_SAMPLES | BLOCH_RECORDS
};

/* A spin turns by its offset times `time`, plus `angle`, plus area . position. Mx and My decay over
 * `time` and Mz over `z_time`: a readout that nobody records leaves Mz to its last gap. */
typedef struct bloch_gap {
    double time, z_time, angle, area[3];
} bloch_gap;

enum { BLOCH_SMOOTH_DEGREE = 12, BLOCH_CORRECTION_DEGREE = 4, BLOCH_MOST_SMOOTH_TERMS = 36 };

/* Fine steps under one gradient, as polynomials in x, which runs from -1 to 1 (smooth.c). They hold
 * in the frame that turns with the RF. */
typedef struct bloch_smooth {
    double half_time;
    double offset, grad[3]; /* the offset is less the frame's frequency */
    bloch_phasor turn;      /* exp(i frequency time) - 1, which leads back from the frame */
    bloch_phasor axis;      /* of unit length; the RF is this times the polynomial */
    bloch_phasor rf[BLOCH_SMOOTH_DEGREE + 1]; /* by powers of x, times half_time */
    bloch_phasor kick[2]; /* instant pulses at the start and at the end, in rad, times `axis` */
    double correction[BLOCH_CORRECTION_DEGREE + 1]; /* wz shrinks by |b1|^2 times this */
    size_t degree, terms, corrected_terms;
    bool is_real;
} bloch_smooth;

typedef enum bloch_operation_kind {
    BLOCH_PLAY_STEPS,
    BLOCH_PLAY_GAP,
    BLOCH_PLAY_MAP,
    BLOCH_PLAY_SMOOTH
} bloch_operation_kind;

typedef struct bloch_operation {
    bloch_operation_kind kind;
    unsigned events; /* after each repetition; steps have their own */
    size_t count;    /* of steps, or of repetitions of a gap; else 1 */
    union {
        bloch_place steps; /* where they start */
        struct {
            bloch_gap sums;
            size_t kept; /* its index among the plan's kept gaps, or BLOCH_NONE */
        } gap;
        /* The RF is that of the map's program, turned by `phase`. With several nodes the map is
         * interpolated from maps first, first + 1, ..., by that many of the plan's weights. */
        struct {
            size_t first, nodes, weights;
            bloch_phasor phase;
        } map;
        size_t smooth; /* its index among the plan's smooth blocks */
    };
} bloch_operation;

typedef struct bloch_program {
    size_t first, count; /* of operations */
    size_t passes;
    double scale;  /* a factor on all RF */
    bool open_end; /* the events at its end are left to the operation that applies its map */
    /* In the map of a pulse, 1; in the last of the nodes of one, their count; else 0. */
    size_t siblings;
} bloch_program;

/* A map's entries are even in the scale of the RF, but for those that link z with x or y. */
typedef struct bloch_weight {
    double even, odd;
} bloch_weight;

typedef enum bloch_plan_style {
    BLOCH_PLAN_FASTEST,
    BLOCH_PLAN_PLAIN, /* for tests: no shortcut at all */
    BLOCH_PLAN_EAGER  /* for tests: as if there were many spins, however few there are */
} bloch_plan_style;

/* Which results a call wants of its plan. */
typedef struct bloch_wishes {
    bloch_plan_style style;
    bool signal;
    bool records; /* M or J, as options.record says */
    bool slopes;  /* the derivatives by each spin's parameters */
    bool adjoint; /* the derivatives by each step, which therefore all stay as they are */
} bloch_wishes;

typedef struct bloch_plan {
    const bloch_experiment *experiment;
    bloch_wishes wishes;
    bloch_columns columns;
    unsigned adc_events, step_events; /* of a step with seq.adc set, and of every step */
    bool reuses_equal_steps;          /* a step like the one before keeps its coefficients */
    bool single_spins;                /* so few spins that the lanes take steps instead */

    bloch_array operations; /* of bloch_operation */
    bloch_array maps;       /* of bloch_program; each may apply the maps before it */
    bloch_array kept_gaps;  /* of bloch_gap: those that recur */
    bloch_array smooth;     /* of bloch_smooth */
    bloch_array weights;    /* of bloch_weight */

    /* After the maps are composed, these three happen in turn. */
    size_t steady_map;  /* M is set to its fixed point; or BLOCH_NONE */
    size_t squared_map; /* it is applied options.repeats times, by squaring; or BLOCH_NONE */
    bloch_program play;
    bloch_program plain; /* one pass, step by step */

    size_t spin_count;
    size_t *order;           /* in which the spins are taken, by group; NULL for their own */
    size_t shared_maps;      /* this many of the first maps are composed once for each kind */
    size_t kind_count;       /* 0 if none is */
    size_t *representatives; /* a spin of each kind */
    uint32_t *kind_of;       /* each spin */

    double shared_work; /* for each kind */
    double own_work;    /* for each spin: all the rest */
} bloch_plan;

/* A map as numbers: E - diag(kept) by columns, c for M0 = 1, and `kept`, which is 0 or 1. With
 * slopes, the derivatives of E and c by each parameter follow. */
enum { BLOCH_MAP_NUMBERS = 15, BLOCH_SLOPE_NUMBERS = 12 * BLOCH_SPIN_PARAMETERS };

static inline size_t bloch_map_numbers(const bloch_plan *plan) {
    return BLOCH_MAP_NUMBERS + (plan->wishes.slopes ? BLOCH_SLOPE_NUMBERS : 0);
}

/* What carrying derivatives multiplies the work by. */
static inline double bloch_work_factor(const bloch_plan *plan) {
    return plan->wishes.slopes ? BLOCH_TANGENT_WORK : 1.0;
}

/* Whether the plan's spins would leave most of a tile empty. Derivatives always take tiles. */
static inline bool bloch_takes_single_spins(const bloch_plan *plan, size_t tile_spins) {
    return plan->wishes.style == BLOCH_PLAN_FASTEST && !plan->wishes.slopes &&
           !plan->wishes.adjoint &&
           plan->spin_count <=
               (tile_spins >= 32 ? BLOCH_MOST_SINGLE_SPINS : BLOCH_MOST_SINGLE_SPINS_NARROW);
}

static inline const bloch_operation *bloch_operation_at(const bloch_plan *plan, size_t index) {
    BLOCH_ASSERT(index < plan->operations.count);
    return (const bloch_operation *)plan->operations.items + index;
}

static inline const bloch_program *bloch_map_at(const bloch_plan *plan, size_t index) {
    BLOCH_ASSERT(index < plan->maps.count);
    return (const bloch_program *)plan->maps.items + index;
}

/* The events of a step with these three flags. */
static inline unsigned bloch_events_of(const bloch_plan *plan, double adc, double spoil,
                                       double reset) {
    return plan->step_events | (adc != 0.0 ? plan->adc_events : 0U) |
           (spoil != 0.0 ? BLOCH_SPOILS : 0U) | (reset != 0.0 ? BLOCH_RESETS : 0U);
}

static inline unsigned bloch_stored_events(const bloch_plan *plan, size_t k) {
    const bloch_column *of = plan->columns.of;
    return bloch_events_of(plan, bloch_stored(of[BLOCH_ADC], k, 0),
                           bloch_stored(of[BLOCH_SPOIL], k, 0),
                           bloch_stored(of[BLOCH_RESET], k, 0));
}

/* The first of the stored steps from k up to `end` whose flags give it an event, or else `end`. */
static inline size_t bloch_next_event(const bloch_plan *plan, size_t k, size_t end) {
    end = plan->adc_events == 0 ? end : bloch_next_flag(plan->columns.of[BLOCH_ADC], k, end);
    end = bloch_next_flag(plan->columns.of[BLOCH_SPOIL], k, end);
    return bloch_next_flag(plan->columns.of[BLOCH_RESET], k, end);
}

/* Whether the RF has a frequency anywhere. */
static inline bool bloch_has_frames(const bloch_view *view) {
    return view->largest[BLOCH_RF_FREQUENCY] > 0.0 ||
           view->largest_factor[BLOCH_BLOCK_FREQUENCY] > 0.0;
}

/* The spin that is taken at `position`, and a spin's group, from 0. */
static inline size_t bloch_spin_at(const bloch_plan *plan, size_t position) {
    return plan->order == NULL ? position : plan->order[position];
}

static inline size_t bloch_group_of(const bloch_spins *spins, size_t spin) {
    return spins->group.data == NULL ? 0 : (size_t)*bloch_item(spins->group, 1, spin) - 1;
}

#endif
