#include "pools.h"

#include "gateway.h"

#include <stdio.h>

enum { MOST_FURTHER = BLOCH_MAX_POOLS - 1 };

typedef struct held_pools {
    bloch_pool at[MOST_FURTHER];
    const bloch_pool *each[MOST_FURTHER];
} held_pools;

static bloch_line get_line(const gw_call *call, gw_input input) {
    static const char *const lines[] = {"lorentzian", "gaussian", "super-lorentzian"};
    const char *text = gw_get_text(call, input);
    if (text == NULL || text[0] == '\0') {
        return BLOCH_LINE_NONE;
    }
    return (bloch_line)(BLOCH_LINE_LORENTZIAN + gw_get_choice(call, input, lines, GW_COUNT(lines)));
}

/* A row for each earlier pool, and a column for each item. */
static bloch_complex_list get_exchange_rates(gw_call *call, gw_input input) {
    const gw_array array = gw_get_real(call, input);
    const bool has_rows = array.shape.rank == 2 && array.shape.length[0] > 0;
    if (array.re != NULL && !has_rows && !gw_is_list(&array)) {
        gw_fail(call, BLOCH_ERROR_SIZE, "%s: expected %s, got %s", input.name,
                gw_say("a matrix with a row for each earlier pool",
                       "a number, a list of numbers, or a list of lists of rates to earlier pools"),
                gw_shape_phrase(&array.shape).text);
    }
    const size_t rows = has_rows ? array.shape.length[0] : 1;
    if (array.re != NULL) {
        gw_count_items(call, array.size / rows, array.size != rows);
    }
    return (bloch_complex_list){array.re, NULL, rows, array.size / rows};
}

static bloch_pool get_pool(gw_call *call, const char *list_name, size_t index, gw_value value) {
    enum { FRACTION, R, OFFSET, K, K_BACK, LINE, COUNT, NAME_BYTES = 48 };
    static const char *const words[COUNT] = {"fraction", "R", "offset", "k", "k_back", "line"};
    static const double no_rates[MOST_FURTHER] = {0};
    char own_name[NAME_BYTES / 2];
    char texts[COUNT][NAME_BYTES];
    const char *names[COUNT];
    (void)snprintf(own_name, sizeof own_name, "%s(%u)", list_name, (unsigned char)(index + 1));
    for (size_t i = 0; i < COUNT; i++) {
        (void)snprintf(texts[i], NAME_BYTES, "%s.%s", own_name, words[i]);
        names[i] = texts[i];
    }
    gw_input fields[COUNT];
    gw_get_fields(call, (gw_input){own_name, value, false}, names, COUNT, fields);
    char full_names[COUNT][NAME_BYTES + 16];
    for (size_t i = 0; i < COUNT; i++) {
        (void)snprintf(full_names[i], sizeof *full_names, "%s.%s, of pool %u", own_name, words[i],
                       (unsigned char)(index + 2));
        fields[i].name = full_names[i];
        if (i <= R && gw_is_left_out(call, fields[i])) {
            gw_fail(call, BLOCH_ERROR_TYPE, "%s: required, but missing", fields[i].name);
        }
    }
    bloch_pool pool = {.struct_size = sizeof pool};
    pool.fraction = gw_get_scalars(call, fields[FRACTION]);
    pool.R = gw_get_rates(call, fields[R]);
    pool.offset = gw_get_scalars(call, fields[OFFSET]);
    pool.line = get_line(call, fields[LINE]);
    const bloch_complex_list k = get_exchange_rates(call, fields[K]);
    const bloch_complex_list back = get_exchange_rates(call, fields[K_BACK]);
    pool.k = (bloch_list){k.re, k.count};
    pool.k_back = (bloch_list){back.re, back.count};
    pool.k_rows = k.re == NULL ? back.rows : k.rows;
    if (back.re != NULL && back.rows * back.count == 1 && back.re[0] == 0.0) {
        pool.k_back.data = no_rates;
    } else if (back.re != NULL && back.rows != pool.k_rows) {
        gw_fail(call, BLOCH_ERROR_SIZE,
                "%s: expected 0, or a rate for each of the %zu in k, got %zu", fields[K_BACK].name,
                pool.k_rows, back.rows);
    }
    return pool;
}

gw_pools gw_get_pools(gw_call *call, gw_input input) {
    gw_pools pools = {.rows = 3};
    if (gw_is_left_out(call, input)) {
        return pools;
    }
    if (!gw_host_count_structs(call->host, input.value, &pools.count)) {
        gw_fail(call, BLOCH_ERROR_TYPE, "%s: expected %s, got %s", input.name,
                gw_say("a struct array", "a list of tables"),
                gw_host_describe(call->host, input.value).text);
    }
    if (pools.count > MOST_FURTHER) {
        gw_fail(call, BLOCH_ERROR_LIMIT,
                "%s: expected at most %d, which with pool 1 makes %d pools, got %zu", input.name,
                MOST_FURTHER, BLOCH_MAX_POOLS, pools.count);
    }
    held_pools *held = gw_host_scratch(call->host, sizeof *held);
    for (size_t i = 0; i < pools.count; i++) {
        held->at[i] = get_pool(call, input.name, i, gw_host_struct_at(call->host, input.value, i));
        held->each[i] = &held->at[i];
    }
    pools.each = held->each;
    pools.rows = 3 * (pools.count + 1);
    return pools;
}

bloch_list gw_get_start(gw_call *call, gw_input input, const gw_pools *pools) {
    if (pools->count == 0) {
        return gw_get_vectors(call, input);
    }
    const gw_array array = gw_get_real(call, input);
    if (array.re != NULL) {
        const bool is_one = gw_is_list(&array) && array.size == pools->rows;
        if (!is_one && (array.shape.rank != 2 || array.shape.length[0] != pools->rows)) {
            gw_fail(
                call, BLOCH_ERROR_SIZE,
                "%s: expected %zu %s, which are Mx, My and Mz of each of the %zu pools in turn, "
                "got %s",
                input.name, pools->rows, gw_say("rows", "numbers, or a list of such lists"),
                pools->count + 1, gw_shape_phrase(&array.shape).text);
        }
        gw_count_items(call, array.size / pools->rows, !is_one);
    }
    return (bloch_list){array.re, array.size / pools->rows};
}

double *gw_put_states(gw_call *call, gw_slot slot, const gw_pools *pools) {
    return gw_put_real(call, slot, gw_columns_shape(pools->rows, gw_item_length(call)));
}
