#include "experiment.h"

#include "pools.h"
#include "sequence.h"

void gw_get_simulation_options(gw_call *call, gw_input opts, bool *wants_signal) {
    enum { RECORD, REPEATS, STEADY, THREADS, PROGRESS, TOLERANCE, SIGNAL, ROWS, COUNT };
    static const char *const names[COUNT] = {"opts.record",  "opts.repeats",  "opts.steady",
                                             "opts.threads", "opts.progress", "opts.tolerance",
                                             "opts.signal",  "opts.rows"};
    static const char *const records[] = {[BLOCH_RECORD_FINAL] = "final",
                                          [BLOCH_RECORD_ADC] = "adc",
                                          [BLOCH_RECORD_ALL] = "all",
                                          [BLOCH_RECORD_NONE] = "none"};
    gw_input fields[COUNT];
    gw_get_fields(call, opts, names, wants_signal == NULL ? SIGNAL : COUNT, fields);
    if (wants_signal != NULL) {
        *wants_signal = gw_get_flag(call, fields[SIGNAL]);
        const gw_array rows = gw_get_real(call, fields[ROWS]);
        if (rows.re != NULL) {
            gw_require_list(call, fields[ROWS], &rows);
        }
        call->options.rows = (bloch_list){rows.re, rows.size};
    }
    call->options.record =
        (bloch_record)gw_get_choice(call, fields[RECORD], records, GW_COUNT(records));
    call->options.repeats = gw_get_positive_count(call, fields[REPEATS]);
    call->options.steady = gw_get_flag(call, fields[STEADY]);
    call->options.tolerance = gw_get_number(call, fields[TOLERANCE]);
    gw_get_run_options(call, fields[THREADS], fields[PROGRESS]);
}

/* Nested lists say which index is which. A column as long as the list of spins does not. */
static void refuse_ambiguous_gains(const gw_call *call, const char *name, const char *row,
                                   bloch_complex_list gains) {
    if (!gw_host_nests && gains.count == 1 && gains.rows > 1 && gains.rows == call->items) {
        gw_fail(call, BLOCH_ERROR_SIZE,
                "%s: expected a row for each %s, got %zux1, which is ambiguous with %zu spins; "
                "transpose it for a gain per spin, or repeat it to %zux%zu for a gain per %s",
                name, row, gains.rows, gains.rows, gains.rows, gains.rows, row);
    }
}

static bloch_spins get_spins(gw_call *call, gw_input input) {
    enum {
        R,
        OFFSET,
        POSITION,
        VELOCITY,
        B1,
        RECEIVE,
        M0,
        M,
        GROUP,
        SIZE,
        LINE,
        DIFFUSION,
        POOLS,
        COUNT
    };
    static const char *const names[COUNT] = {
        "spins.R",       "spins.offset",    "spins.position", "spins.velocity", "spins.b1",
        "spins.receive", "spins.M0",        "spins.M",        "spins.group",    "spins.size",
        "spins.R2prime", "spins.diffusion", "spins.pools"};
    gw_input fields[COUNT];
    gw_get_fields(call, input, names, COUNT, fields);
    call->items = 1;
    call->batch = false;
    bloch_spins spins = {.struct_size = sizeof spins};
    spins.R = gw_get_rates(call, gw_required(fields[R]));
    spins.offset = gw_get_scalars(call, fields[OFFSET]);
    spins.position = gw_get_vectors(call, fields[POSITION]);
    spins.velocity = gw_get_vectors(call, fields[VELOCITY]);
    spins.M0 = gw_get_scalars(call, fields[M0]);
    const gw_pools pools = gw_get_pools(call, fields[POOLS]);
    spins.pools = pools.each;
    spins.pool_count = pools.count;
    spins.M = gw_get_start(call, fields[M], &pools);
    spins.group = gw_get_scalars(call, fields[GROUP]);
    spins.size = gw_get_vectors(call, fields[SIZE]);
    spins.R2prime = gw_get_scalars(call, fields[LINE]);
    spins.diffusion = gw_get_scalars(call, fields[DIFFUSION]);
    spins.b1 = gw_get_channels(call, fields[B1]);
    spins.receive = gw_get_channels(call, fields[RECEIVE]);
    refuse_ambiguous_gains(call, names[B1], "channel", spins.b1);
    refuse_ambiguous_gains(call, names[RECEIVE], "coil", spins.receive);
    return spins;
}

/* Gains with a row for each spin: the core would only see a wrong count of columns. */
static void refuse_transposed_gains(const gw_call *call, const char *name,
                                    bloch_complex_list gains) {
    if (gains.re != NULL && gains.count != 1 && gains.count != call->items &&
        gains.rows == call->items) {
        const gw_shape shape = gw_columns_shape(gains.rows, gains.count);
        gw_fail(call, BLOCH_ERROR_SIZE,
                "%s: expected %s for each of the %zu spins, got %s; transpose it", name,
                gw_say("a column", "an entry"), call->items, gw_shape_phrase(&shape).text);
    }
}

gw_experiment gw_get_experiment(gw_call *call) {
    gw_experiment experiment = {.sizes = {.struct_size = sizeof experiment.sizes}};
    experiment.seq = gw_get_sequence(call, gw_argument(call, 0));
    experiment.spins = get_spins(call, gw_argument(call, 1));
    refuse_transposed_gains(call, "spins.b1", experiment.spins.b1);
    refuse_transposed_gains(call, "spins.receive", experiment.spins.receive);
    if (experiment.spins.b1.rows == 1) {
        gw_accept_column_of_steps(&experiment.seq);
    }
    if (call->options.record == BLOCH_RECORD_ADC || call->options.record == BLOCH_RECORD_ALL) {
        call->advice = "opts.record = 'final' or 'none' avoids the record";
    }
    gw_check_part(call, bloch_measure(&experiment.seq, &experiment.spins, &call->options,
                                      &experiment.sizes, call->error));
    return experiment;
}

double *gw_put_records(gw_call *call, gw_slot slot, const bloch_sizes *sizes, size_t columns) {
    if (call->options.record == BLOCH_RECORD_NONE) {
        (void)gw_put_real(call, slot, gw_columns_shape(0, 0));
        return NULL;
    }
    const size_t rows = columns == GW_IMPLIED ? 3 * sizes->pools : sizes->rows;
    gw_shape shape = {.rank = 1, .length = {rows}, .matrices = columns != GW_IMPLIED};
    if (shape.matrices) {
        shape.length[shape.rank++] = columns;
    }
    shape.length[shape.rank++] = gw_item_length(call);
    if (call->options.record != BLOCH_RECORD_FINAL) {
        shape.length[shape.rank++] = sizes->records;
    }
    return gw_put_real(call, slot, shape);
}

gw_buffer gw_put_signal(gw_call *call, gw_slot slot, const gw_experiment *experiment,
                        size_t parameters) {
    const bloch_sizes *sizes = &experiment->sizes;
    const bool grouped = experiment->spins.group.data != NULL;
    gw_shape shape = gw_columns_shape(gw_channel_length(sizes->coils), sizes->samples);
    if (grouped || parameters != GW_IMPLIED) {
        shape.length[shape.rank++] = grouped ? sizes->groups : GW_IMPLIED;
    }
    if (parameters != GW_IMPLIED) {
        shape.length[shape.rank++] = parameters;
    }
    call->advice =
        sizes->groups > 1
            ? "number spins.group from 1 without gaps, or simulate fewer groups at a time"
        : call->options.repeats > 1 ? "lower opts.repeats, or use opts.steady"
                                    : "take fewer samples (seq.adc) at a time";
    return gw_put_complex(call, slot, shape);
}
