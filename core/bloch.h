/* bloch: the exact solution of the Bloch equation.
 *
 *     dM/dt = w x M - (Rx Mx, Ry My, Rz (Mz - M0)) = -Gamma M + (0, 0, Rz M0)
 *
 * Units are rad/s, 1/s, s and m. Rotation is right-handed about w: w = (pi/2, 0, 0) for 1 s takes
 * +z to -y. Physically w = -gamma B.
 *
 * Memory. The caller owns every input and output, and they must not overlap. Arrays are
 * column-major with the item last, so entry (row, column) of item k of a 3x3xN array is
 * [row + 3 column + 9 k]. An output that is NULL is not computed.
 *
 * Errors. Every argument is checked before any output is written. `options` and `error` may be
 * NULL. The library keeps no state between calls, so any thread may call it at any time.
 *
 * Growth. A struct that starts with `struct_size` may gain fields at its end, for which zero will
 * mean "as before". Zero it and set the size: bloch_spins s = {.struct_size = sizeof s};
 * Set it too in your own copy of a struct that the library made.
 */
#ifndef BLOCH_H
#define BLOCH_H

#include <stddef.h>

#define BLOCH_VERSION "1.1.0"

/* The largest |w t| (per component) or R t that a call accepts. */
#define BLOCH_MAX_PRODUCT 1e50

#if defined(BLOCH_BUILDING_SHARED) && defined(_WIN32)
#define BLOCH_API __declspec(dllexport)
#elif defined(BLOCH_BUILDING_SHARED)
#define BLOCH_API __attribute__((visibility("default")))
#else
#define BLOCH_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Shared types ---------------------------------------------------------------------------- */

/* Never renumbered. */
typedef enum bloch_status {
    BLOCH_OK = 0,
    BLOCH_ERROR_TYPE = 1,     /* a missing argument, or one of the wrong kind */
    BLOCH_ERROR_SIZE = 2,     /* shapes or counts that disagree */
    BLOCH_ERROR_VALUE = 3,    /* a number outside its range */
    BLOCH_ERROR_SINGULAR = 4, /* no unique steady state; outputs are unspecified */
    BLOCH_ERROR_FILE = 5,     /* a file that cannot be read or understood */
    BLOCH_ERROR_LIMIT = 6,    /* past a stated limit, or out of memory */
    BLOCH_CANCELLED = 7       /* the progress callback asked to stop; outputs are unspecified */
} bloch_status;

/* Written only when a call fails. */
typedef struct bloch_error {
    size_t item;        /* the item, step, spin or line at fault, from 1; 0 if there is none */
    char message[1024]; /* UTF-8: the argument, what was expected, what came, and the item */
} bloch_error;

/* `count` items, each a scalar or a 3-vector as the argument says. One item broadcasts. An optional
 * argument takes its default when `data` is NULL. */
typedef struct bloch_list {
    const double *data;
    size_t count;
} bloch_list;

/* `count` items of `rows` complex numbers (channels or coils; 0 counts as 1), in separate real and
 * imaginary arrays. `im` is NULL for real values; `re` is NULL to take the default. */
typedef struct bloch_complex_list {
    const double *re;
    const double *im;
    size_t rows;
    size_t count;
} bloch_complex_list;

/* Called on the calling thread, about every 50 ms of a long call, with the fraction done. A
 * nonzero return cancels the call. It must return: no longjmp, no exception. */
typedef int (*bloch_progress)(double fraction, void *user);

/* Never renumbered. */
typedef enum bloch_warning {
    BLOCH_WARNING_ACCURACY = 1, /* the result may be less exact than promised */
    BLOCH_WARNING_DOUBTFUL = 2  /* an input was guessed at, or looks like a mistake of units */
} bloch_warning;

/* Called on the calling thread, once at most, as a call succeeds with a result that may mislead.
 * The message is UTF-8 and lasts until the callback returns, which it must. */
typedef void (*bloch_warn)(bloch_warning kind, const char *message, void *user);

typedef enum bloch_record {
    BLOCH_RECORD_FINAL = 0, /* M after the last step */
    BLOCH_RECORD_ADC = 1,   /* M at every sample, before that step's spoiling */
    BLOCH_RECORD_ALL = 2,   /* M after every step and its spoiling */
    BLOCH_RECORD_NONE = 3
} bloch_record;

typedef struct bloch_options {
    size_t struct_size;
    size_t threads; /* at most this many; 0 takes BLOCH_THREADS, or else the usable processors */
    bloch_progress progress;
    void *user; /* handed to `progress` and `warn` */
    /* These three are read by bloch_measure, bloch_simulate and bloch_sensitivity. */
    size_t repeats; /* passes through the sequence; 0 counts as 1 */
    bloch_record record;
    int steady;      /* nonzero: start from the periodic steady state of one pass */
    bloch_warn warn; /* NULL: warnings are dropped */
    bloch_list rows; /* the rows of M, from 1, that the J of bloch_sensitivity covers (all) */
    /* One value, from 1e-9 on: the largest error of a voxel's sample or M, over its M0 (1e-3). */
    bloch_list tolerance;
} bloch_options;

typedef struct bloch_info_result {
    size_t struct_size;
    const char *version; /* BLOCH_VERSION of the library */
    const char *simd;    /* "baseline", "avx2" or "avx512"; the baseline of aarch64 is NEON */
    size_t threads;      /* the default for a large call */
} bloch_info_result;

/* What calls will use now. BLOCH_SIMD and BLOCH_THREADS are read from the environment at each
 * call. An instruction set that the processor lacks gives the best one that it has; a value that
 * cannot be understood is BLOCH_ERROR_VALUE. */
BLOCH_API bloch_status bloch_info(bloch_info_result *info, bloch_error *error);

/* "ok", "type", "size", "value", "singular", "file", "limit" or "cancelled". */
BLOCH_API const char *bloch_status_name(bloch_status status);

/* "accuracy" or "doubtful". */
BLOCH_API const char *bloch_warning_name(bloch_warning warning);

/* The most bytes that this process could hold: the least of the machine's memory, its control
 * group's limit and its resource limits. It asks the system, so keep it off fast paths. */
BLOCH_API size_t bloch_memory_limit(void);

/* ---- Pools -----------------------------------------------------------------------------------
 * A spin may have further pools, which exchange with it and with each other (docs/exchange.md).
 * The spin's own R, offset and M0 describe pool 1. With N pools in all, every M has 3N rows, pool
 * after pool, and every pool needs Rx = Ry. */

#define BLOCH_MAX_POOLS 16 /* pool 1 included */

/* A line shape makes a pool semisolid: it has Mz alone, which the RF saturates. Never renumbered.
 */
typedef enum bloch_line {
    BLOCH_LINE_NONE = 0,
    BLOCH_LINE_LORENTZIAN = 1,
    BLOCH_LINE_GAUSSIAN = 2,
    BLOCH_LINE_SUPER_LORENTZIAN = 3
} bloch_line;

/* Each list holds 1 item, or one for each spin. */
typedef struct bloch_pool {
    size_t struct_size;
    bloch_list fraction; /* required: the pool's M0 over that of pool 1 */
    bloch_list R;        /* required: 3-vectors of rates */
    bloch_list offset;   /* added to the spin's */
    bloch_list k;        /* the rates from this pool to pools 1, 2, ..., k_rows (0) */
    bloch_list k_back;   /* the reverse rates, in the same rows (those of detailed balance) */
    size_t k_rows;       /* in an item of k and of k_back; 0 counts as 1 */
    bloch_line line;
} bloch_pool;

/* ---- Constant fields -------------------------------------------------------------------------
 * Each call makes `n` items from lists of 1 or `n`. w, R and M are 3-vectors, the rest scalars.
 * A NaN gives NaN in every output of that item alone. */

/* R (3xn) = (1/T2, 1/T2, 1/T1). Times are positive; infinity means no relaxation. */
BLOCH_API bloch_status bloch_rates(size_t n, bloch_list T1, bloch_list T2, double *R,
                                   bloch_error *error);

/* E (3x3xn) = exp(-Gamma t) and c (3xn), with M(t) = E M(0) + c M0. */
BLOCH_API bloch_status bloch_propagator(size_t n, bloch_list w, bloch_list R, bloch_list t,
                                        double *E, double *c, const bloch_options *options,
                                        bloch_error *error);

/* M (3xn) at time t. Optional: M0 (1) and M_start (0, 0, M0). */
BLOCH_API bloch_status bloch_evolve(size_t n, bloch_list w, bloch_list R, bloch_list t,
                                    bloch_list M_start, bloch_list M0, double *M,
                                    const bloch_options *options, bloch_error *error);

/* M (3xn) with dM/dt = 0, or BLOCH_ERROR_SINGULAR where Gamma is singular. Optional: M0 (1). */
BLOCH_API bloch_status bloch_steady(size_t n, bloch_list w, bloch_list R, bloch_list M0, double *M,
                                    const bloch_options *options, bloch_error *error);

/* The three calls above for a spin with `pool_count` further pools, whose offsets are added to wz.
 * With N pools in all, E is 3Nx3Nxn, and c, M_start and M are 3Nxn. M_start defaults to
 * equilibrium.
 */
BLOCH_API bloch_status bloch_pool_propagator(size_t n, bloch_list w, bloch_list R, bloch_list t,
                                             const bloch_pool *const *pools, size_t pool_count,
                                             double *E, double *c, const bloch_options *options,
                                             bloch_error *error);
BLOCH_API bloch_status bloch_pool_evolve(size_t n, bloch_list w, bloch_list R, bloch_list t,
                                         bloch_list M_start, bloch_list M0,
                                         const bloch_pool *const *pools, size_t pool_count,
                                         double *M, const bloch_options *options,
                                         bloch_error *error);
BLOCH_API bloch_status bloch_pool_steady(size_t n, bloch_list w, bloch_list R, bloch_list M0,
                                         const bloch_pool *const *pools, size_t pool_count,
                                         double *M, const bloch_options *options,
                                         bloch_error *error);

typedef enum bloch_regime {
    BLOCH_UNDERDAMPED = 1,
    BLOCH_OVERDAMPED = 2,
    BLOCH_CRITICAL = 3,
    BLOCH_TRIPLE = 4
} bloch_regime;

typedef struct bloch_damping_result {
    size_t struct_size;
    /* 3xn, the eigenvalues of -Gamma: -R1s, -R2s + i v, -R2s - i v, or three real, slowest first */
    double *roots_re;
    double *roots_im;
    double *rates;     /* 3xn, minus the real parts of the roots */
    double *frequency; /* n, v or 0 */
    double *regime;    /* n, a bloch_regime, or NaN */
    double *a;         /* n, of the cubic z^3 + a z + b, whose roots are `roots` + mean(R) */
    double *b;         /* n */
    double *z1;        /* n, its real root of largest magnitude */
} bloch_damping_result;

/* The roots and the regime, without the basis. */
BLOCH_API bloch_status bloch_damping(size_t n, bloch_list w, bloch_list R,
                                     const bloch_damping_result *damping,
                                     const bloch_options *options, bloch_error *error);

typedef struct bloch_eigenbasis_result {
    size_t struct_size;
    double *P;         /* 3x3xn, real and invertible, with Gamma P = P G */
    double *G;         /* 3x3xn */
    double *inverse;   /* 3x3xn, P^-1 */
    double *normal;    /* 3xn, the unit normal of columns 2 and 3, on the side of column 1 */
    double *obliquity; /* n, the angle between column 1 and the normal */
    double *condition; /* n, of P in the 2-norm */
} bloch_eigenbasis_result;

/* The real basis in which the motion separates. `damping` is optional. */
BLOCH_API bloch_status bloch_eigenbasis(size_t n, bloch_list w, bloch_list R,
                                        const bloch_eigenbasis_result *basis,
                                        const bloch_damping_result *damping,
                                        const bloch_options *options, bloch_error *error);

/* w12 (2xn), the lower and upper transverse field of critical damping, or NaN. Needs Rx = Ry. */
BLOCH_API bloch_status bloch_critical(size_t n, bloch_list w3, bloch_list R, double *w12,
                                      bloch_error *error);

/* w12 (n), the least transverse field at which -rate is a root, or NaN. Needs Rx = Ry. */
BLOCH_API bloch_status bloch_isorate(size_t n, bloch_list w3, bloch_list R, bloch_list rate,
                                     double *w12, bloch_error *error);

/* V (3x3xn) = [m, G m, G^2 m] with G = Gamma - mean(R), and the weights a (3xn): E m = V a. */
BLOCH_API bloch_status bloch_vectors(size_t n, bloch_list w, bloch_list R, bloch_list t,
                                     bloch_list m, double *V, double *a,
                                     const bloch_options *options, bloch_error *error);

/* The springs K (3x3xn) of m_i'' = -K_ii m_i + sum over j != i of K_ij (m_j - m_i), and the
 * symmetric and antisymmetric parts of the couplings, kappa and sigma (3x3xn, zero diagonals). */
BLOCH_API bloch_status bloch_oscillators(size_t n, bloch_list w, bloch_list R, double *K,
                                         double *kappa, double *sigma, bloch_error *error);

/* dE (3x3x7xn) and dc (3x7xn), by wx, wy, wz, Rx, Ry, Rz and t. */
BLOCH_API bloch_status bloch_jacobian(size_t n, bloch_list w, bloch_list R, bloch_list t,
                                      double *dE, double *dc, const bloch_options *options,
                                      bloch_error *error);

/* ---- Sequences -------------------------------------------------------------------------------
 * T steps of constant field on P spins. A spin sees wx + i wy = sum over channels of b1 rf, and
 * wz = seq.offset + spins.offset + grad . position. Each list holds 1 item, or T or P. */

/* A compact sequence plays B ranges of its stored steps, one after another, each with its own
 * factors. The longer of `first` and `count` gives B, and each list holds 1 item or B. */
typedef struct bloch_blocks {
    size_t struct_size;
    bloch_list first;      /* required: the first stored step of the block, from 1 */
    bloch_list count;      /* required: how many it plays */
    bloch_complex_list rf; /* one row: a factor on the RF of every channel (1) */
    bloch_list frequency;  /* f: the RF also turns as exp(+i f tau), from the start of the block */
    bloch_list grad;       /* 3-vectors: factors on the gradient (1) */
    bloch_list adc_phase;  /* added to that of the steps */
} bloch_blocks;

typedef struct bloch_sequence {
    size_t struct_size;
    bloch_list dt;           /* required: step lengths */
    bloch_complex_list rf;   /* a row per channel: wx + i wy at the start of the step */
    bloch_list rf_frequency; /* f: the RF turns as exp(+i f tau) within the step; needs Rx = Ry */
    bloch_list grad;         /* 3-vectors, rad/s/m */
    bloch_list offset;       /* added to wz */
    bloch_list adc;          /* 0 or 1: sample at the end of the step */
    bloch_list adc_phase;    /* the sample is multiplied by exp(-i phase) */
    bloch_list spoil;        /* 0 or 1: zero Mx and My at the end of the step, after any sample */
    bloch_list reset;        /* 0 or 1: M returns to its start at the end of the step, after that */
    const bloch_blocks *blocks; /* NULL if flat. If compact, the lists above are the stored steps */
} bloch_sequence;

/* The form of a sequence that the library makes. */
typedef enum bloch_form {
    BLOCH_FORM_FLAT = 0, /* BLOCH_ERROR_LIMIT if that is past the limit of steps or memory */
    BLOCH_FORM_COMPACT = 1,
    BLOCH_FORM_AUTOMATIC = 2 /* flat, unless an input is compact or flat is past a limit */
} bloch_form;

/* For a sequence that a call returned by itself, such as a builder. NULL is allowed. */
BLOCH_API void bloch_free_sequence(bloch_sequence *seq);

/* A spin with a NaN in any field is masked: NaN in M and J, and left out of every sum. */
typedef struct bloch_spins {
    size_t struct_size;
    bloch_list R;               /* required: 3-vectors of rates */
    bloch_list offset;          /* added to wz */
    bloch_list position;        /* 3-vectors, at time 0; a step uses the position at its midpoint */
    bloch_list velocity;        /* 3-vectors */
    bloch_complex_list b1;      /* a row per channel: transmit gain (1) */
    bloch_complex_list receive; /* a row per coil: receive gain (1) */
    bloch_list M0;              /* equilibrium (1) */
    bloch_list M;               /* 3-vectors: the start (equilibrium) */
    bloch_list group;           /* whole numbers from 1: the signal has a sum for each group (1) */
    /* With any of these three above 0, bloch_simulate takes a spin as the mean over a voxel. */
    bloch_list size;      /* 3-vectors: the edges of a box about `position` (0) */
    bloch_list R2prime;   /* the half-width of a Lorentzian line: 1/T2* = 1/T2 + R2prime (0) */
    bloch_list diffusion; /* free and isotropic, in m^2/s (0) */
    const bloch_pool *const *pools; /* pools 2, 3 and so on */
    size_t pool_count;              /* of those: N - 1 */
} bloch_spins;

typedef struct bloch_sizes {
    size_t struct_size;
    size_t steps;    /* T, played in one pass */
    size_t spins;    /* P */
    size_t channels; /* C */
    size_t coils;    /* K */
    size_t samples;  /* S, of all passes */
    size_t records;  /* 1, S, T times the passes, or 0, as options->record says */
    size_t groups;   /* G, the largest of spins->group, or 1 */
    size_t pools;    /* N, pool 1 included: M has 3N rows, and J and D have 5N parameters */
    size_t rows;     /* of J: 3N, or the count of options->rows */
} bloch_sizes;

/* Checks that the lengths agree and gives the sizes of the outputs, whose counts of bytes (J
 * included) then fit in a size_t. The values are checked by the calls below. */
BLOCH_API bloch_status bloch_measure(const bloch_sequence *seq, const bloch_spins *spins,
                                     const bloch_options *options, bloch_sizes *sizes,
                                     bloch_error *error);

/* M (3 x P x records), and the signal (KxSxG; give both parts or neither): the sum over a group's
 * spins of receive (Mx + i My) exp(-i adc_phase). No bit of either depends on the number of
 * threads. */
BLOCH_API bloch_status bloch_simulate(const bloch_sequence *seq, const bloch_spins *spins,
                                      double *M, double *signal_re, double *signal_im,
                                      const bloch_options *options, bloch_error *error);

/* M as bloch_simulate gives it, and J (3 x 5 x P x records): its derivatives by 1/T2 (Rx and Ry
 * together), 1/T1, the spin's offset, a real factor on its b1, and M0. With pools J is
 * sizes.rows x 5N x P x records: each further pool adds its 1/T2, 1/T1, offset, k to pool 1, and
 * fraction. */
BLOCH_API bloch_status bloch_sensitivity(const bloch_sequence *seq, const bloch_spins *spins,
                                         double *M, double *J, const bloch_options *options,
                                         bloch_error *error);

typedef struct bloch_sensitivity_result {
    size_t struct_size;
    double *M, *J;                 /* as above */
    double *signal_re, *signal_im; /* KxSxG; both parts or neither */
    double *D_re, *D_im;           /* KxSxGx5N, likewise */
} bloch_sensitivity_result;

/* bloch_sensitivity with the signal and D, its derivatives by the same five parameters, each
 * changed alike in all spins of a group. */
BLOCH_API bloch_status bloch_signal_sensitivity(const bloch_sequence *seq, const bloch_spins *spins,
                                                const bloch_sensitivity_result *result,
                                                const bloch_options *options, bloch_error *error);

/* cost = sum of weight (M - target)^2 / 2 over the final M of the spins. */
typedef struct bloch_objective {
    size_t struct_size;
    bloch_list target;  /* required: 1 or P 3-vectors */
    bloch_list weight;  /* 1 or P items (1) */
    size_t weight_rows; /* 1 (or 0): an item is a scalar; 3: a weight per component */
} bloch_objective;

typedef struct bloch_gradient_result {
    size_t struct_size;
    double *cost;   /* 1 */
    double *rf_re;  /* CxT, by the real part of rf */
    double *rf_im;  /* CxT, by its imaginary part */
    double *grad;   /* 3xT */
    double *offset; /* T */
    double *dt;     /* T */
} bloch_gradient_result;

/* The cost of one pass and its gradient, by the adjoint method. The sequence must be flat. */
BLOCH_API bloch_status bloch_gradient(const bloch_sequence *seq, const bloch_spins *spins,
                                      const bloch_objective *objective,
                                      const bloch_gradient_result *gradient,
                                      const bloch_options *options, bloch_error *error);

/* ---- Files -----------------------------------------------------------------------------------
 * Only a file knows its own size, so here the library allocates the result. It is read-only, is
 * NULL after an error, may gain fields at its end, and goes back to its own free function. */

/* One definition or header line. */
typedef struct bloch_entry {
    const char *key;       /* UTF-8, as the file spells it, and unique within its list */
    const char *text;      /* UTF-8, the value as written, trimmed */
    const double *numbers; /* the value as numbers; NULL unless it is one or more numbers */
    size_t number_count;
} bloch_entry;

/* The value of a soft delay, such as "TE". */
typedef struct bloch_delay {
    const char *name;
    double seconds;
} bloch_delay;

typedef struct bloch_pulseq_options {
    size_t struct_size;
    bloch_list larmor;       /* one value, Hz, for offsets given in ppm */
    bloch_list max_step;     /* one value, s: bounds every step in which the field varies */
    bloch_progress progress; /* these three as in bloch_options */
    bloch_warn warn;
    void *user;
    const bloch_delay *delays; /* soft delays that are not named keep the file's durations */
    size_t delay_count;
    bloch_form form;
    /* Nonzero reads as CEST tools do: an ADC's block takes no time, gives one sample and resets,
     * and a block of gradients alone spoils at its end. BLOCH_FORM_AUTOMATIC is then compact. */
    int cest;
    bloch_list reset; /* one value, for `cest`: 0 lets M go on after a sample (1) */
} bloch_pulseq_options;

/* A label of a Pulseq file, such as "LIN", with its value at each readout. */
typedef struct bloch_label {
    const char *name;
    bloch_list values;
} bloch_label;

typedef struct bloch_pulseq {
    const bloch_sequence *seq; /* each list is absent or holds all its steps or blocks */
    const char *version;       /* "major.minor.revision" */
    const bloch_entry *definitions;
    size_t definition_count;
    double duration;
    bloch_list adc_times;
    bloch_list pulse_times;   /* the centre of each pulse */
    const char *pulse_uses;   /* a letter for each, as in Pulseq 1.5: one of "erispou" */
    bloch_list readout_first; /* each readout's first sample, from 1 */
    bloch_list readout_count; /* and its number of samples */
    const bloch_label *labels;
    size_t label_count;
} bloch_pulseq;

BLOCH_API bloch_status bloch_read_pulseq(const char *path, const bloch_pulseq_options *options,
                                         bloch_pulseq **pulseq, bloch_error *error);
BLOCH_API void bloch_free_pulseq(bloch_pulseq *pulseq);

typedef struct bloch_pool_file {
    const bloch_spins *spins; /* one spin; its M is absent if it starts at equilibrium */
    const char *const *names; /* UTF-8, one for each of spins->pools */
    double larmor;            /* Hz */
    int reset;                /* 0 or 1, for bloch_pulseq_options */
} bloch_pool_file;

/* Reads the YAML of pulseq-cest and BMCTool. In a build without libyaml it is BLOCH_ERROR_FILE. Of
 * `options` it uses `progress`, `warn` and `user`. */
BLOCH_API bloch_status bloch_read_pools(const char *path, const bloch_options *options,
                                        bloch_pool_file **file, bloch_error *error);
BLOCH_API void bloch_free_pool_file(bloch_pool_file *file);

/* For a table whose header does not say what it holds. NULL leaves it to the file. */
typedef struct bloch_shape_options {
    size_t struct_size;
    /* From the left, joined by hyphens as in "time-amplitude-phase": "time", "amplitude", "phase",
     * "real", "imaginary", "duration", "gate", "gradient" or "skip". */
    const char *columns;
    const char *phase_unit;  /* "deg" or "rad" */
    bloch_progress progress; /* these three as in bloch_options */
    bloch_warn warn;
    void *user;
} bloch_shape_options;

typedef struct bloch_shape {
    bloch_complex_list values; /* one row, with peak magnitude 1 */
    bloch_list weights;        /* the relative length of each step */
    const char *format;        /* "bruker", "varian", "siemens" or "text" */
    const bloch_entry *header;
    size_t header_count;
    bloch_list gradient; /* that column as written; absent if the file has none */
} bloch_shape;

BLOCH_API bloch_status bloch_read_shape(const char *path, const bloch_shape_options *options,
                                        bloch_shape **shape, bloch_error *error);
BLOCH_API void bloch_free_shape(bloch_shape *shape);

typedef struct bloch_write_shape_options {
    size_t struct_size;
    const char *format; /* "bruker", "varian", "siemens" or "text"; NULL goes by the suffix */
    bloch_list weights; /* 1 or T relative step lengths (1) */
    /* Header lines. Each has its `text` as the value or, if that is NULL, its `numbers`. Figures
     * that follow from the shape are computed, so a header that was read can be passed back. */
    const bloch_entry *header;
    size_t header_count;
    bloch_progress progress; /* these three as in bloch_options */
    bloch_warn warn;
    void *user;
} bloch_write_shape_options;

/* Writes a one-row shape of T values, scaled to the format's peak. The file is replaced whole, or
 * after an error not at all. */
BLOCH_API bloch_status bloch_write_shape(const char *path, bloch_complex_list shape,
                                         const bloch_write_shape_options *options,
                                         bloch_error *error);

/* ---- Building sequences ----------------------------------------------------------------------
 * But for bloch_pulse, each call allocates its result. That is read-only, is NULL after an error,
 * and goes back to bloch_free_sequence. Inputs may be flat or compact, and are not kept. An instant
 * pulse or gradient is one step of 1e-20 s. */

/* Give `flip` or `peak`, not both. Each list but `weights` holds one value. */
typedef struct bloch_pulse_options {
    size_t struct_size;
    bloch_list flip;         /* rad: the magnitude of the integral of rf, before `frequency` */
    bloch_list peak;         /* rad/s: the largest magnitude of rf */
    bloch_list weights;      /* 1 or T relative step lengths (1) */
    bloch_progress progress; /* these three as in bloch_options */
    bloch_warn warn;
    void *user;
    bloch_list phase; /* rad: the RF is multiplied by exp(+i phase) */
    /* The rest is for bloch_build_pulse. */
    bloch_list frequency; /* f, rad/s: the RF is multiplied by exp(+i f t), from its start */
    bloch_list tbw;       /* the time-bandwidth product (sinc 4, gauss 3, sech 10) */
    bloch_list thickness; /* m: adds the z gradient of that slice; needs a tbw */
    bloch_list rewind;    /* s: adds a step that rewinds that gradient to the pulse's peak */
    size_t steps;         /* of a named shape; 0 takes 1 for a block, and else 256 or more */
    bloch_form form;
} bloch_pulse_options;

/* The dt, and the two parts of rf (T each), that play a one-row shape of T values in `duration`. */
BLOCH_API bloch_status bloch_pulse(bloch_complex_list shape, double duration,
                                   const bloch_pulse_options *options, double *dt, double *rf_re,
                                   double *rf_im, bloch_error *error);

/* A pulse as a sequence. Give either a `name`, which is "block", "sinc", "gauss" or "sech", or a
 * `shape`; leave the other zero. A duration of 0 is an instant pulse. */
BLOCH_API bloch_status bloch_build_pulse(const char *name, bloch_complex_list shape,
                                         double duration, const bloch_pulse_options *options,
                                         bloch_sequence **seq, bloch_error *error);

typedef struct bloch_interval_options {
    size_t struct_size;
    bloch_list area; /* one 3-vector, rad/m: of a constant gradient */
    size_t samples;  /* one at the end of each of so many equal steps */
    int spoil;       /* these two act at the end */
    int reset;
    bloch_form form;
    bloch_progress progress; /* these three as in bloch_options */
    bloch_warn warn;
    void *user;
} bloch_interval_options;

/* Time without RF: a delay, a crusher or a readout. With a duration of 0 the area is instant. */
BLOCH_API bloch_status bloch_interval(double duration, const bloch_interval_options *options,
                                      bloch_sequence **seq, bloch_error *error);

typedef struct bloch_join_options {
    size_t struct_size;
    bloch_form form;
    bloch_progress progress; /* these three as in bloch_options */
    bloch_warn warn;
    void *user;
} bloch_join_options;

/* The `count` parts, one after another. Those that have RF must agree in their channels. */
BLOCH_API bloch_status bloch_join(size_t count, const bloch_sequence *const *parts,
                                  const bloch_join_options *options, bloch_sequence **seq,
                                  bloch_error *error);

/* Each list holds 1 item, or one for each pass. */
typedef struct bloch_repeat_options {
    size_t struct_size;
    bloch_complex_list rf; /* one row: factors on the RF, whose phase is added to adc_phase */
    bloch_list grad;       /* 3-vectors: factors on the gradient */
    bloch_list frequency;  /* rad/s: moves every pulse of the pass, each from its own start */
    bloch_form form;
    bloch_progress progress; /* these three as in bloch_options */
    bloch_warn warn;
    void *user;
} bloch_repeat_options;

/* `n` passes through `seq`. */
BLOCH_API bloch_status bloch_repeat(const bloch_sequence *seq, size_t n,
                                    const bloch_repeat_options *options, bloch_sequence **repeated,
                                    bloch_error *error);

/* ---- Images ----------------------------------------------------------------------------------
 * A grid has n cells over a length fov on each axis, with cell i (from 0) at (i - floor(n/2))
 * fov / n. Maps and images have x fastest, then y, then z. Of `options`, these calls use
 * `progress`, `warn` and `user`. */

typedef struct bloch_pulse_list {
    size_t struct_size;
    bloch_list time; /* the centres, in order, from the start of the sequence */
    const char *use; /* a letter for each, or one for all, as in Pulseq 1.5: one of "erispou" */
} bloch_pulse_list;

/* S, the number of samples in one pass. */
BLOCH_API bloch_status bloch_count_samples(const bloch_sequence *seq, size_t *samples,
                                           bloch_error *error);

/* k (3xS, rad/m) and the time t (S) at the samples. k restarts at a pulse of use 'e' or 'u' and
 * after a reset, and changes sign at one of use 'r'. If `pulses` is NULL they are found in the RF:
 * up to 90 degrees a pulse excites, and above that it refocuses. */
BLOCH_API bloch_status bloch_kspace(const bloch_sequence *seq, const bloch_pulse_list *pulses,
                                    double *k, double *t, const bloch_options *options,
                                    bloch_error *error);

/* Each list holds 1 item, or one for each cell. All but T1 and T2 are as in bloch_spins. */
typedef struct bloch_maps {
    size_t struct_size;
    size_t n[3];       /* the cells along x, y and z */
    bloch_list T1, T2; /* required */
    bloch_list M0, offset, R2prime, diffusion;
    bloch_complex_list b1, receive;
} bloch_maps;

/* A voxel for each cell whose M0, T1 and T2 are neither 0 nor NaN. `fov` holds three lengths. The
 * result is read-only, is NULL after an error, and goes back to bloch_free_spins. */
BLOCH_API bloch_status bloch_phantom(const bloch_maps *maps, bloch_list fov, bloch_spins **spins,
                                     const bloch_options *options, bloch_error *error);
BLOCH_API void bloch_free_spins(bloch_spins *spins);

/* The maps of a head that fills its grid. `n` holds one number for a square slice, or two or three.
 * The result is read-only, is NULL after an error, and goes back to bloch_free_maps. */
BLOCH_API bloch_status bloch_head_maps(bloch_list n, bloch_maps **maps,
                                       const bloch_options *options, bloch_error *error);
BLOCH_API void bloch_free_maps(bloch_maps *maps);

/* The image (cells x K) whose signal, the sum over cells of image exp(+i k . r), best fits the
 * given one (KxS, with k 3xS): least squares, of least norm. `n` and `fov` hold a number for each
 * of 1 to 3 axes. With three axes the samples must be Cartesian. Both parts are required. */
BLOCH_API bloch_status bloch_image(bloch_complex_list signal, bloch_list k, bloch_list n,
                                   bloch_list fov, double *image_re, double *image_im,
                                   const bloch_options *options, bloch_error *error);

#ifdef __cplusplus
}
#endif

#endif
