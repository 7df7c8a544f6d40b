/* mx, my, mz = bloch(b1, gr, tp, t1, t2, df, dp, mode, mx, my, mz)
 *
 * The arguments, units and signs of the Stanford simulator, turned into a bloch_simulate of T steps
 * on P positions at N frequencies, position fastest:
 *
 *     w = (-gamma Re b1, +gamma Im b1, -(gamma gr . dp + 2 pi df))
 */
#include "gateway.h"

#include <stdio.h>
#include <string.h>

enum { B1, GR, TP, T1, T2, DF, DP, MODE, MX };
enum { MODE_STEADY = 1, MODE_RECORD = 2 };

/* rad/s/G: the value that existing scripts were calibrated with, not the best one known. */
static const double gyromagnetic_ratio = 26753;
static const double two_pi = 6.283185307179586;

typedef struct grid {
    size_t positions;
    size_t frequencies;
    size_t spins;
} grid;

/* ---- Messages -------------------------------------------------------------------------------- */

/* Puts the names of our arguments in place of the core's, in a message of GW_MESSAGE_BYTES. */
static void rename_arguments(char *message) {
    static const char *const names[][2] = {{"seq.dt", "tp"},
                                           {"seq.rf", "b1"},
                                           {"seq.grad", "gr"},
                                           {"spins.R", "t1, t2"},
                                           {"spins.offset", "df"},
                                           {"spins.position", "dp"},
                                           {"spins.M", "mx, my, mz"},
                                           {"opts.steady", "mode"},
                                           {"T1", "t1"},
                                           {"T2", "t2"}};
    for (size_t i = 0; i < GW_COUNT(names); i++) {
        for (char *at = message; (at = strstr(at, names[i][0])) != NULL; at++) {
            char rest[GW_MESSAGE_BYTES];
            (void)snprintf(rest, sizeof rest, "%s", at + strlen(names[i][0]));
            (void)snprintf(at, sizeof rest - (size_t)(at - message), "%s%s", names[i][1], rest);
        }
    }
}

/* gw_check, with the core's error or warning in the terms of this call. */
static void check(gw_call *call, bloch_status status) {
    if (status != BLOCH_OK && status != BLOCH_CANCELLED) {
        rename_arguments(call->error->message);
    } else if (call->warning != 0) {
        rename_arguments(call->warning_message);
    }
    gw_check(call, status);
}

static void require_size(const gw_call *call, gw_input input, const gw_array *array, size_t size,
                         const char *of_what) {
    if (array->size != 1 && array->size != size) {
        gw_fail(call, BLOCH_ERROR_SIZE, "%s: expected 1 value or %zu (one for each %s), got %s",
                input.name, size, of_what, gw_shape_phrase(&array->shape).text);
    }
}

/* ---- The sequence ---------------------------------------------------------------------------- */

static gw_array get_real_list(const gw_call *call, gw_input input) {
    const gw_array array = gw_get_real(call, input);
    gw_require_list(call, input, &array);
    return array;
}

static double *scaled(gw_call *call, const char *name, const double *from, size_t count,
                      double factor) {
    double *to = gw_scratch(call, name, gw_list_shape(count));
    for (size_t i = 0; i < count; i++) {
        to[i] = factor * from[i];
        gw_allow_interrupt(call, i);
    }
    return to;
}

/* `count` 3-vectors from the `rows` of a matrix of up to 3 columns, over and over. */
static bloch_list to_vectors(gw_call *call, const char *name, const gw_array *matrix, size_t rows,
                             size_t count, double factor) {
    double *vectors = gw_scratch(call, name, gw_columns_shape(3, count));
    for (size_t i = 0; i < count; i++) {
        for (size_t axis = 0; axis < 3; axis++) {
            const size_t from = axis * rows + i % rows;
            vectors[3 * i + axis] = from < matrix->size ? factor * matrix->re[from] : 0;
        }
        gw_allow_interrupt(call, i);
    }
    return (bloch_list){vectors, count};
}

static bool has_2_or_3_columns(const gw_shape *shape) {
    return shape->rank == 2 && (shape->length[1] == 2 || shape->length[1] == 3);
}

/* In rad/s/cm, to go with positions in cm. */
static bloch_list get_gradient(gw_call *call, size_t steps) {
    gw_input input = gw_argument(call, GR);
    input.optional = true;
    const gw_array gr = gw_get_real(call, input);
    if (gr.re == NULL) {
        return (bloch_list){NULL, 0};
    }
    const bool is_list = gw_is_list(&gr) && gr.size == steps;
    const bool is_matrix = has_2_or_3_columns(&gr.shape) && gr.shape.length[0] == steps;
    if (gr.size != 1 && !is_list && !is_matrix) {
        const bool is_transposed = gr.shape.length[1] == steps && gr.shape.length[0] <= 3;
        gw_fail(call, BLOCH_ERROR_SIZE,
                "gr: expected T values, Tx2 or Tx3, where b1 has T = %zu, got %s%s", steps,
                gw_shape_phrase(&gr.shape).text, is_transposed ? "; transpose it" : "");
    }
    const size_t rows = gr.size == 1 ? 1 : steps;
    return to_vectors(call, input.name, &gr, rows, rows, -gyromagnetic_ratio);
}

/* Times that rise strictly from above 0 are the ends of the steps; any others are their lengths. */
static bloch_list get_step_lengths(gw_call *call, size_t steps) {
    const gw_input input = gw_argument(call, TP);
    const gw_array tp = get_real_list(call, input);
    require_size(call, input, &tp, steps, "value of b1");
    double *lengths = gw_scratch(call, input.name, gw_list_shape(tp.size));
    for (size_t i = 0; i < tp.size; i++) {
        lengths[i] = tp.re[i] - (i == 0 ? 0 : tp.re[i - 1]);
        if (!(lengths[i] > 0)) {
            return (bloch_list){tp.re, tp.size};
        }
    }
    return (bloch_list){lengths, tp.size};
}

static bloch_sequence get_sequence(gw_call *call) {
    const gw_input input = gw_argument(call, B1);
    const gw_array b1 = gw_get_complex(call, input);
    gw_require_list(call, input, &b1);
    bloch_sequence seq = {.struct_size = sizeof seq, .rf = {.rows = 1, .count = b1.size}};
    seq.rf.re = scaled(call, input.name, b1.re, b1.size, -gyromagnetic_ratio);
    if (b1.im != NULL) {
        seq.rf.im = scaled(call, input.name, b1.im, b1.size, gyromagnetic_ratio);
    }
    seq.grad = get_gradient(call, b1.size);
    seq.dt = get_step_lengths(call, b1.size);
    return seq;
}

/* ---- The spins ------------------------------------------------------------------------------- */

static bloch_list get_time(const gw_call *call, size_t argument, grid grid) {
    const gw_input input = gw_argument(call, argument);
    const gw_array time = gw_get_real(call, input);
    require_size(call, input, &time, grid.positions, "position");
    return (bloch_list){time.re, time.size};
}

static bloch_list get_rates(gw_call *call, grid grid) {
    const bloch_list t1 = get_time(call, T1, grid);
    const bloch_list t2 = get_time(call, T2, grid);
    const size_t given = t1.count == 1 ? t2.count : t1.count;
    const size_t count = given == 1 ? 1 : grid.spins;
    double *R = gw_scratch(call, "t1, t2", gw_columns_shape(3, count > given ? count : given));
    check(call, bloch_rates(given, t1, t2, R, call->error));
    for (size_t i = 3 * given; i < 3 * count; i++) {
        R[i] = R[i - 3 * given];
        gw_allow_interrupt(call, i);
    }
    return (bloch_list){R, count};
}

static bloch_list get_start(gw_call *call, grid grid) {
    size_t given = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        given += !gw_is_left_out(call, gw_argument(call, MX + axis));
    }
    if (given == 0) {
        return (bloch_list){NULL, 0};
    }
    if (given < 3) {
        gw_fail(call, BLOCH_ERROR_TYPE, "mx, my, mz: expected all three or none, got %zu", given);
    }
    double *M = gw_scratch(call, "mx, my, mz", gw_columns_shape(3, grid.spins));
    for (size_t axis = 0; axis < 3; axis++) {
        const gw_input input = gw_argument(call, MX + axis);
        const gw_array start = gw_get_real(call, input);
        require_size(call, input, &start, grid.spins, "position and frequency");
        for (size_t i = 0; i < grid.spins; i++) {
            M[3 * i + axis] = start.re[start.size == 1 ? 0 : i];
            gw_allow_interrupt(call, i);
        }
    }
    return (bloch_list){M, grid.spins};
}

static bloch_spins get_spins(gw_call *call, grid *grid) {
    const gw_array df = get_real_list(call, gw_argument(call, DF));
    const gw_array dp = gw_get_real(call, gw_argument(call, DP));
    grid->positions = has_2_or_3_columns(&dp.shape) ? dp.shape.length[0] : dp.size;
    grid->frequencies = df.size;
    /* This refuses a grid too large for memory, so the product below cannot overflow. */
    double *offset = gw_scratch(call, "dp, df", gw_columns_shape(grid->positions, df.size));
    grid->spins = grid->positions * grid->frequencies;
    for (size_t i = 0; i < grid->spins; i++) {
        offset[i] = -two_pi * df.re[i / grid->positions];
        gw_allow_interrupt(call, i);
    }
    bloch_spins spins = {.struct_size = sizeof spins, .offset = {offset, grid->spins}};
    spins.position = to_vectors(call, "dp", &dp, grid->positions, grid->spins, 1);
    spins.R = get_rates(call, *grid);
    spins.M = get_start(call, *grid);
    return spins;
}

/* ---- The call -------------------------------------------------------------------------------- */

static unsigned get_mode(const gw_call *call) {
    const double *mode = gw_get_number(call, gw_argument(call, MODE)).data;
    if (mode != NULL && *mode != 0 && *mode != 1 && *mode != 2 && *mode != 3) {
        gw_fail(call, BLOCH_ERROR_VALUE, "mode: expected 0, 1, 2 or 3, got %g", *mode);
    }
    return mode == NULL ? 0 : (unsigned)*mode;
}

static gw_shape result_shape(size_t records, grid grid) {
    if (records == 1) {
        return gw_columns_shape(grid.positions, grid.frequencies);
    }
    if (records > 1 && grid.positions > 1 && grid.frequencies > 1) {
        return (gw_shape){.rank = 3, .length = {records, grid.positions, grid.frequencies}};
    }
    return gw_columns_shape(records, grid.spins);
}

/* One component of M (3 x spins x records), with time first. A tile of spins is taken through all
 * records, so that the cache lines of both arrays are used whole. */
static void copy_component(gw_call *call, const double *M, double *to, size_t spins,
                           size_t records) {
    enum { TILE = 16 };
    for (size_t first = 0; first < spins; first += TILE) {
        const size_t end = first + TILE < spins ? first + TILE : spins;
        for (size_t record = 0; record < records; record++) {
            for (size_t spin = first; spin < end; spin++) {
                to[record + records * spin] = M[3 * (spin + spins * record)];
            }
            gw_allow_interrupt(call, first / TILE * records + record);
        }
    }
}

static void run(gw_call *call) {
    grid grid = {0};
    const bloch_sequence seq = get_sequence(call);
    bloch_spins spins = get_spins(call, &grid);
    const unsigned mode = get_mode(call);
    call->progress.display = GW_NEVER;
    size_t records = 1;
    if ((mode & MODE_STEADY) != 0) {
        call->options.steady = 1;
        spins.M = (bloch_list){NULL, 0}; /* the steady state has forgotten its start */
    }
    if ((mode & MODE_RECORD) != 0) {
        call->options.record = BLOCH_RECORD_ALL;
        call->advice = "mode 0 or 1 avoids the record";
        records = seq.rf.count;
    }

    double *results[3];
    for (size_t axis = 0; axis < 3; axis++) {
        const gw_slot slot = gw_output(call, axis, call->command->arguments[MX + axis]);
        results[axis] = gw_put_real(call, slot, result_shape(records, grid));
    }
    double *M =
        gw_scratch(call, "mx, my, mz", (gw_shape){.rank = 3, .length = {3, grid.spins, records}});
    check(call, bloch_simulate(&seq, &spins, M, NULL, NULL, &call->options, call->error));
    for (size_t axis = 0; axis < 3; axis++) {
        if (results[axis] != NULL) {
            copy_component(call, M + axis, results[axis], grid.spins, records);
        }
    }
}

const gw_command gw_stanford = {
    "bloch", run, .arguments = {"b1", "gr", "tp", "t1", "t2", "df", "dp", "mode", "mx", "my", "mz"},
    .required = 7, .outputs = 3};
