#include "maps.h"

#include <string.h>

/* The last two are gains, which may have a further index, of channels or coils. */
enum { T1, T2, M0, OFFSET, LINE, DIFFUSION, B1, RECEIVE, MAPS };
static const char *const names[MAPS] = {"maps.T1",     "maps.T2",      "maps.M0",
                                        "maps.offset", "maps.R2prime", "maps.diffusion",
                                        "maps.b1",     "maps.receive"};

typedef struct map {
    gw_array array;
    size_t n[3]; /* cells along x, y and z */
    size_t rows; /* channels or coils */
} map;

static size_t cells_of(const map *m) {
    return m->n[0] * m->n[1] * m->n[2];
}

static size_t length_of(const gw_shape *shape, size_t index) {
    const bool is_swapped = gw_host_nests && shape->rank >= 2 && index < 2;
    return index < shape->rank ? shape->length[is_swapped ? 1 - index : index] : 1;
}

/* The third index of a gain is its coil, unless it has a fourth or the other maps are a volume. */
static map measure(const gw_call *call, size_t index, gw_array array, bool is_volume) {
    const gw_shape *shape = &array.shape;
    const bool is_gain = index >= B1;
    if (shape->rank > (is_gain ? 4 : 3) || array.size == 0) {
        gw_fail(call, BLOCH_ERROR_SIZE, "%s: expected a number, or a map indexed %s, got %s",
                names[index],
                is_gain ? gw_say("(x, y, z, coil)", "[coil][z][x][y]")
                        : gw_say("(x, y, z)", "[z][x][y]"),
                gw_shape_phrase(shape).text);
    }
    map m = {.array = array,
             .n = {length_of(shape, 0), length_of(shape, 1), length_of(shape, 2)},
             .rows = length_of(shape, 3)};
    if (is_gain && shape->rank == 3 && !is_volume) {
        m.rows = m.n[2];
        m.n[2] = 1;
    }
    return m;
}

/* The core takes the coil fastest, and then x, y and z. */
static const double *in_core_order(gw_call *call, const char *name, const map *m,
                                   const double *from) {
    if (from == NULL || (!gw_host_nests && m->rows == 1)) {
        return from;
    }
    double *to = gw_scratch(call, name, m->array.shape);
    const size_t cells = cells_of(m);
    const size_t plane = m->n[0] * m->n[1];
    for (size_t i = 0; i < m->array.size; i++) {
        gw_allow_interrupt(call, i);
        const size_t given = i % cells;
        const size_t within = given % plane;
        const size_t cell =
            gw_host_nests ? given - within + within / m->n[1] + within % m->n[1] * m->n[0] : given;
        to[cell * m->rows + i / cells] = from[i];
    }
    return to;
}

bloch_maps gw_get_maps(gw_call *call, gw_input input) {
    gw_input fields[MAPS];
    gw_get_fields(call, input, names, MAPS, fields);
    bloch_complex_list lists[MAPS] = {{0}};
    map model = {.n = {1, 1, 1}}; /* the first that is not a scalar */
    const char *model_name = NULL;
    for (size_t i = 0; i < MAPS; i++) {
        const gw_input field = i <= T2 ? gw_required(fields[i]) : fields[i];
        const gw_array array = i >= B1 ? gw_get_complex(call, field) : gw_get_real(call, field);
        if (array.re == NULL) {
            continue;
        }
        const map m = measure(call, i, array, model.n[2] > 1);
        if (cells_of(&m) > 1 && model_name == NULL) {
            model = m;
            model_name = names[i];
        } else if (cells_of(&m) > 1 && memcmp(m.n, model.n, sizeof m.n) != 0) {
            gw_fail(call, BLOCH_ERROR_SIZE, "%s: expected one number or %s, to match %s%s, got %s",
                    names[i], gw_shape_phrase(&model.array.shape).text, model_name,
                    i >= B1 ? " (for each coil)" : "", gw_shape_phrase(&array.shape).text);
        }
        lists[i] =
            (bloch_complex_list){in_core_order(call, names[i], &m, array.re),
                                 in_core_order(call, names[i], &m, array.im), m.rows, cells_of(&m)};
    }
    return (bloch_maps){.struct_size = sizeof(bloch_maps),
                        .n = {model.n[0], model.n[1], model.n[2]},
                        .T1 = {lists[T1].re, lists[T1].count},
                        .T2 = {lists[T2].re, lists[T2].count},
                        .M0 = {lists[M0].re, lists[M0].count},
                        .offset = {lists[OFFSET].re, lists[OFFSET].count},
                        .R2prime = {lists[LINE].re, lists[LINE].count},
                        .diffusion = {lists[DIFFUSION].re, lists[DIFFUSION].count},
                        .b1 = lists[B1],
                        .receive = lists[RECEIVE]};
}

void gw_put_head_maps(gw_call *call, gw_slot slot, const bloch_maps *maps, bool has_z) {
    const gw_shape shape = {
        .rank = has_z ? 3 : 2, .length = {maps->n[0], maps->n[1], maps->n[2]}, .matrices = true};
    const struct {
        const char *name;
        bloch_list list;
    } each[] = {{"T1", maps->T1},
                {"T2", maps->T2},
                {"M0", maps->M0},
                {"R2prime", maps->R2prime},
                {"diffusion", maps->diffusion}};
    gw_slot cursor = gw_put_struct(call, slot);
    for (size_t i = 0; i < GW_COUNT(each); i++) {
        double *to = gw_put_real(call, gw_field(&cursor, each[i].name), shape);
        if (to != NULL) {
            memcpy(to, each[i].list.data, each[i].list.count * sizeof *to);
        }
    }
}
