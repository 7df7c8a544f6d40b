/* The few operations that everything above is made of, each with its derivatives.
 *
 * Forward, every matrix and the state carry a plane for each parameter. In reverse they carry one
 * plane, and each operation is kept on a tape, which sweep.h runs backwards for each output. A
 * matrix that was made forward may be used in reverse: the tape then takes it as given.
 *
 * Matrices never change, and count their owners. Each function returns a matrix that the caller
 * owns, and borrows its arguments. */
#ifndef BLOCH_KERNEL_POOLS_CALCULUS_H
#define BLOCH_KERNEL_POOLS_CALCULUS_H

#include "dense.h"
#include "plan/experiment.h"

enum { MOST_PARAMETERS = BLOCH_SPIN_PARAMETERS * BLOCH_MAX_POOLS, MOST_WEIGHT_SLOPES = 4 };

typedef enum origin {
    GIVEN,   /* its planes hold its derivatives; with one plane, they are 0 */
    PRODUCT, /* in[0] in[1] + in[2], which may be NULL */
    CHAIN,   /* the map in[0] after the map in[1] */
    BLEND,   /* the sum of in[i] weight[i], with the odd entries times `odd` */
    WEIGHED, /* in[0] + w `constant`, where weight[i] is the slope of w by parameter[i] */
    TURNED,  /* the map in[0], and then `turn` */
    TILTED,  /* in[0] in the tilted basis `by` */
    /* These three are operations on the state, and only the tape has them. */
    APPLIED,      /* `planes` is the state before the map in[0] */
    STATE_TURNED, /* by `turn` */
    SETTLED       /* `planes` is the fixed point of in[0] */
} origin;

typedef enum matrix_size { OF_STATE, OF_VALUES, OF_ALL_PLANES, MATRIX_SIZES } matrix_size;

typedef struct matrix {
    struct matrix *earlier; /* on the tape, or in the list of free ones */
    struct matrix *adjoint; /* during a sweep */
    size_t owners;
    matrix_size size;
    origin made_by;
    bool is_taped;
    size_t count; /* of terms or slopes */
    double odd;
    bloch_phasor turn;
    tilting by;
    const vec *constant;
    size_t parameter[MOST_WEIGHT_SLOPES];
    struct matrix *in[MOST_TERMS];
    double weight[MOST_TERMS];
    vec planes[];
} matrix;

/* A number, with its derivatives by the few parameters that it depends on. */
typedef struct varying {
    double value;
    size_t count;
    size_t parameter[MOST_WEIGHT_SLOPES];
    double slope[MOST_WEIGHT_SLOPES];
} varying;

typedef enum calculus_mode { VALUES, FORWARD, REVERSE } calculus_mode;

typedef struct calculus {
    layout layout;
    size_t parameters; /* 0 if no derivative is wanted */
    calculus_mode mode;
    char *unused, *end; /* of the memory */
    matrix *free[MATRIX_SIZES];
    matrix *tape;   /* its last entry */
    size_t reserve; /* once the tape leaves fewer bytes than this, the mode falls to VALUES */
    size_t effort;  /* counts products and the like */
    factors fixed;  /* of the last fixed point */
    /* In reverse the further planes stay as they were when the tape began. */
    column state[1 + MOST_PARAMETERS];
    /* What rounding took from each plane, and the next change gives back: else the errors of many
     * small steps would add up. */
    column carry[1 + MOST_PARAMETERS];
} calculus;

#define matrix_bytes KERNEL_SYMBOL(matrix_bytes)
#define start_calculus KERNEL_SYMBOL(start_calculus)
#define take_matrix KERNEL_SYMBOL(take_matrix)
#define zero_matrix KERNEL_SYMBOL(zero_matrix)
#define clear_tape KERNEL_SYMBOL(clear_tape)
#define product_of KERNEL_SYMBOL(product_of)
#define chain_of KERNEL_SYMBOL(chain_of)
#define blend_of KERNEL_SYMBOL(blend_of)
#define weighed_sum KERNEL_SYMBOL(weighed_sum)
#define tilted_map KERNEL_SYMBOL(tilted_map)
#define turned_map KERNEL_SYMBOL(turned_map)
#define clear_state KERNEL_SYMBOL(clear_state)
#define apply_to_state KERNEL_SYMBOL(apply_to_state)
#define turn_state KERNEL_SYMBOL(turn_state)
#define settle_state KERNEL_SYMBOL(settle_state)

size_t matrix_bytes(const layout *l, size_t parameters, matrix_size size);

/* The layout, the parameters and the reserve are already set. */
void start_calculus(calculus *c, calculus_mode mode, void *memory, size_t bytes);

/* Not cleared, and not on the tape. */
matrix *take_matrix(calculus *c, matrix_size size);

/* Zeros that the caller may fill before they are used. */
matrix *zero_matrix(calculus *c, matrix_size size);

INLINE matrix *share(matrix *m) {
    m->owners++;
    return m;
}

/* NULL is allowed. */
INLINE void release(calculus *c, matrix *m) {
    if (m != NULL && --m->owners == 0) {
        m->earlier = c->free[m->size];
        c->free[m->size] = m;
    }
}

INLINE void replace(calculus *c, matrix **held, matrix *fresh) {
    release(c, *held);
    *held = fresh;
}

INLINE size_t live_planes(const calculus *c) {
    return c->mode == FORWARD ? 1 + c->parameters : 1;
}

INLINE matrix_size live_size(const calculus *c) {
    return c->mode == FORWARD ? OF_ALL_PLANES : OF_VALUES;
}

/* What was made in reverse must not be used after this. */
void clear_tape(calculus *c);

/* `mirror` is NULL, or what multiply_mirrored takes. */
matrix *product_of(calculus *c, matrix *A, matrix *B, matrix *addend, const vec *mirror);
matrix *chain_of(calculus *c, matrix *later, matrix *earlier, const vec *mirror);
matrix *tilted_map(calculus *c, matrix *map, const tilting *by);
matrix *blend_of(calculus *c, size_t count, matrix *const *terms, const double *weights,
                 double odd);
/* `constant` is one plane, which must last as long as the tape. */
matrix *weighed_sum(calculus *c, matrix *addend, const varying *weight, const vec *constant);
matrix *turned_map(calculus *c, matrix *map, bloch_phasor turn);

/* Sets every plane of the state to zero. */
void clear_state(calculus *c);
void apply_to_state(calculus *c, matrix *map);
void turn_state(calculus *c, bloch_phasor turn);

/* Sets the state to the one with F state = 0 and the same M0. Returns as factorise does. */
double settle_state(calculus *c, matrix *F, double least_scale);

#endif
