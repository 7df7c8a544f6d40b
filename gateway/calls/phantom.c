/* spins = phantom(maps, fov), and spins, maps = phantom("head", fov, n) */
#include "calls.h"
#include "maps.h"

#include <stdlib.h>
#include <string.h>

typedef struct results {
    bloch_maps *head;
    bloch_spins *spins;
} results;

static void release(void *object) {
    results *held = object;
    bloch_free_maps(held->head);
    bloch_free_spins(held->spins);
    free(held);
}

static void put_field(gw_call *call, gw_slot *cursor, const char *name, bloch_complex_list values) {
    if (values.re == NULL) {
        return;
    }
    const gw_slot slot = gw_field(cursor, name);
    const gw_shape shape = gw_columns_shape(gw_channel_length(values.rows), values.count);
    const gw_buffer to = values.im != NULL ? gw_put_complex(call, slot, shape)
                                           : (gw_buffer){gw_put_real(call, slot, shape), NULL};
    const size_t bytes = values.rows * values.count * sizeof(double);
    if (to.re != NULL && bytes > 0) {
        memcpy(to.re, values.re, bytes);
    }
    if (to.im != NULL && values.im != NULL && bytes > 0) {
        memcpy(to.im, values.im, bytes);
    }
}

static bloch_complex_list with_rows(bloch_list list, size_t rows) {
    return (bloch_complex_list){list.data, NULL, rows, list.count};
}

static void put_spins(gw_call *call, const bloch_spins *spins) {
    gw_slot cursor = gw_put_struct(call, gw_output(call, 0, "spins"));
    put_field(call, &cursor, "R", with_rows(spins->R, 3));
    put_field(call, &cursor, "position", with_rows(spins->position, 3));
    put_field(call, &cursor, "size", with_rows(spins->size, 3));
    put_field(call, &cursor, "M0", with_rows(spins->M0, 1));
    put_field(call, &cursor, "offset", with_rows(spins->offset, 1));
    put_field(call, &cursor, "R2prime", with_rows(spins->R2prime, 1));
    put_field(call, &cursor, "diffusion", with_rows(spins->diffusion, 1));
    put_field(call, &cursor, "b1", spins->b1);
    put_field(call, &cursor, "receive", spins->receive);
}

/* Whether the first argument names a phantom, rather than holding its maps. */
static bool is_named(const gw_call *call) {
    static const char *const phantoms[] = {"head"};
    const gw_input maps = gw_argument(call, 0);
    size_t length = 0;
    if (maps.value != GW_ABSENT && gw_host_text(call->host, maps.value, &length) != NULL) {
        (void)gw_get_choice(call, maps, phantoms, GW_COUNT(phantoms));
        return true;
    }
    if (!gw_is_left_out(call, gw_argument(call, 2))) {
        gw_fail(call, BLOCH_ERROR_TYPE, "n: is for 'head' alone, since maps have their own size");
    }
    /* A Lua call always takes every result that there is. */
    if (!gw_host_nests && call->outputs > 1) {
        gw_fail(call, BLOCH_ERROR_TYPE, "maps: is a result for 'head' alone");
    }
    return false;
}

static void run(gw_call *call) {
    /* Not the host's scratch, which may be gone before `release` runs. */
    results *held = calloc(1, sizeof *held);
    if (held == NULL) {
        gw_fail(call, BLOCH_ERROR_LIMIT, "out of memory");
    }
    gw_host_hold(call->host, held, release);
    const bool named = is_named(call);
    const bloch_list fov = gw_get_scalars(call, gw_argument(call, 1));
    bloch_list n = {0};
    if (named) {
        n = gw_get_scalars(call, gw_required(gw_argument(call, 2)));
        gw_check_part(call, bloch_head_maps(n, &held->head, &call->options, call->error));
    }
    const bloch_maps maps = named ? *held->head : gw_get_maps(call, gw_argument(call, 0));
    gw_check(call, bloch_phantom(&maps, fov, &held->spins, &call->options, call->error));
    put_spins(call, held->spins);
    if (named) {
        gw_put_head_maps(call, gw_output(call, 1, "maps"), &maps, n.count == 3);
    }
}

const gw_command gw_phantom = {"phantom", run, .arguments = {"maps", "fov", "n"}, .required = 2,
                               .outputs = 2};
