/* spins, info = read_pools(file) */
#include "calls.h"
#include "file_values.h"

static void release(void *file) {
    bloch_free_pool_file(file);
}

static void put_vectors(gw_call *call, gw_slot slot, const double *numbers, size_t rows) {
    gw_put_copy(call, slot, numbers, gw_columns_shape(rows, GW_IMPLIED));
}

static void put_pools(gw_call *call, gw_slot slot, const bloch_spins *spins) {
    static const char *const lines[] = {[BLOCH_LINE_LORENTZIAN] = "lorentzian",
                                        [BLOCH_LINE_GAUSSIAN] = "gaussian",
                                        [BLOCH_LINE_SUPER_LORENTZIAN] = "super-lorentzian"};
    const char *names[] = {"fraction", "R", "offset", "k", "line"};
    const gw_value list =
        gw_host_put_structs(call->host, slot, spins->pool_count, GW_COUNT(names), names);
    for (size_t i = 0; i < spins->pool_count; i++) {
        const bloch_pool *pool = spins->pools[i];
        gw_slot cursor = gw_host_open_struct(call->host, list, i);
        gw_put_number(call, gw_field(&cursor, "fraction"), pool->fraction.data[0]);
        put_vectors(call, gw_field(&cursor, "R"), pool->R.data, 3);
        gw_put_number(call, gw_field(&cursor, "offset"), pool->offset.data[0]);
        gw_put_number(call, gw_field(&cursor, "k"), pool->k.data[0]);
        if (pool->line != BLOCH_LINE_NONE) {
            gw_put_text(call, gw_field(&cursor, "line"), lines[pool->line]);
        }
    }
}

static void put_spins(gw_call *call, gw_slot slot, const bloch_spins *spins) {
    if (slot.parent == GW_ABSENT) {
        return;
    }
    gw_slot cursor = gw_put_struct(call, slot);
    put_vectors(call, gw_field(&cursor, "R"), spins->R.data, 3);
    gw_put_number(call, gw_field(&cursor, "M0"), spins->M0.data[0]);
    gw_put_number(call, gw_field(&cursor, "offset"), spins->offset.data[0]);
    gw_put_number(call, gw_field(&cursor, "b1"), spins->b1.re[0]);
    if (spins->M.data != NULL) {
        put_vectors(call, gw_field(&cursor, "M"), spins->M.data, 3 * (spins->pool_count + 1));
    }
    put_pools(call, gw_field(&cursor, "pools"), spins);
}

static void put_info(gw_call *call, gw_slot slot, const bloch_pool_file *file) {
    if (slot.parent == GW_ABSENT) {
        return;
    }
    gw_slot cursor = gw_put_struct(call, slot);
    gw_host_put_texts(call->host, gw_field(&cursor, "names"), file->spins->pool_count, file->names);
    gw_put_number(call, gw_field(&cursor, "larmor"), file->larmor);
    gw_host_put_flag(call->host, gw_field(&cursor, "reset"), file->reset != 0);
}

static void run(gw_call *call) {
    bloch_pool_file *file = NULL;
    const bloch_status status =
        bloch_read_pools(gw_get_path(call), &call->options, &file, call->error);
    gw_host_hold(call->host, file, release);
    gw_check(call, status);
    put_spins(call, gw_output(call, 0, "spins"), file->spins);
    put_info(call, gw_output(call, 1, "info"), file);
}

const gw_command gw_read_pools = {"read_pools", run, .arguments = {"file"}, .required = 1,
                                  .outputs = 2};
