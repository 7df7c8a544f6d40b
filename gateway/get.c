#include "get.h"

#include "capacity.h"
#include "words.h"

/* To the core a NULL list is one left out, so an empty list points here. */
static const double no_numbers[1] = {0};

gw_array gw_get_complex(const gw_call *call, gw_input input) {
    gw_array array = {0};
    if (gw_is_left_out(call, input)) {
        return array;
    }
    if (input.value == GW_ABSENT || !gw_host_shape(call->host, input.value, &array.shape)) {
        gw_fail(call, BLOCH_ERROR_TYPE, "%s: expected numbers, got %s", input.name,
                gw_host_describe(call->host, input.value).text);
    }
    /* A range, a sparse matrix or a list of one row repeated may be far larger than it looks. */
    const double size = gw_shape_size(&array.shape);
    gw_phrase why;
    if (!gw_could_hold(size * sizeof(double), &why)) {
        gw_fail(call, BLOCH_ERROR_LIMIT, "%s: %s %s", input.name,
                gw_shape_phrase(&array.shape).text, why.text);
    }
    array.size = (size_t)size;
    array.re = no_numbers;
    if (array.size > 0) {
        const gw_numbers numbers =
            gw_host_numbers(call->host, input.value, &array.shape, input.name);
        array.re = numbers.re;
        array.im = numbers.im;
    }
    return array;
}

/* `width` numbers make an item. */
static gw_array get_real_items(const gw_call *call, gw_input input, size_t width) {
    const gw_array array = gw_get_complex(call, input);
    if (array.im != NULL) {
        size_t first = 0;
        while (first < array.size && array.im[first] == 0) {
            first++;
        }
        const bool has_item = first < array.size && array.size > width;
        gw_fail(call, BLOCH_ERROR_TYPE, "%s: expected real numbers, got complex ones%s", input.name,
                has_item ? gw_format(" (item %zu)", first / width + 1).text : "");
    }
    return array;
}

gw_array gw_get_real(const gw_call *call, gw_input input) {
    return get_real_items(call, input, 1);
}

bool gw_is_list(const gw_array *array) {
    const gw_shape *shape = &array->shape;
    if (gw_host_nests || shape->rank != 2) {
        return shape->rank <= 1;
    }
    return shape->length[0] == 1 || shape->length[1] == 1 ||
           (shape->length[0] == 0 && shape->length[1] == 0);
}

void gw_require_list(const gw_call *call, gw_input input, const gw_array *array) {
    if (!gw_is_list(array)) {
        gw_fail(call, BLOCH_ERROR_SIZE, "%s: expected %s, got %s", input.name,
                gw_say("a scalar, a row or a column", "a number or a list of numbers"),
                gw_shape_phrase(&array->shape).text);
    }
}

void gw_count_items(gw_call *call, size_t count, bool is_list) {
    if (call->items == 1) {
        call->items = count;
    }
    call->batch = call->batch || is_list;
}

bloch_list gw_get_scalars(gw_call *call, gw_input input) {
    const gw_array array = gw_get_real(call, input);
    if (array.re != NULL) {
        gw_require_list(call, input, &array);
        gw_count_items(call, array.size, array.shape.rank > 0);
    }
    return (bloch_list){array.re, array.size};
}

static _Noreturn void refuse_vectors(const gw_call *call, gw_input input, const gw_array *array,
                                     bool are_rates) {
    const gw_shape *shape = &array->shape;
    const bool is_transposed = shape->rank == 2 && shape->length[1] == 3;
    const bool are_pairs = array->size == 2 || (shape->rank == 2 && shape->length[0] == 2);
    gw_fail(call, BLOCH_ERROR_SIZE, "%s: expected %s, got %s%s%s", input.name,
            are_rates ? gw_say("three rates [Rx; Ry; Rz] or 3xN of them",
                               "three rates {Rx, Ry, Rz} or a list of such")
                      : gw_say("a 3-vector or 3xN", "a vector {x, y, z} or a list of vectors"),
            gw_shape_phrase(shape).text,
            is_transposed ? gw_say("; transpose it, so that each vector is a column",
                                   "; transpose it, so that each inner list is a vector")
                          : "",
            are_rates && are_pairs
                ? gw_say("; bloch_rates(T1, T2) makes the three rates",
                         "; bloch.rates(T1, T2), alias bloch_rates, makes the three rates")
                : "");
}

static bloch_list get_triples(gw_call *call, gw_input input, bool are_rates) {
    const gw_array array = get_real_items(call, input, 3);
    if (array.re != NULL) {
        const bool is_one = gw_is_list(&array) && array.size == 3;
        const bool is_none = gw_is_list(&array) && array.size == 0;
        if (!is_one && !is_none && (array.shape.rank != 2 || array.shape.length[0] != 3)) {
            refuse_vectors(call, input, &array, are_rates);
        }
        gw_count_items(call, array.size / 3, !is_one);
    }
    return (bloch_list){array.re, array.size / 3};
}

bloch_list gw_get_vectors(gw_call *call, gw_input input) {
    return get_triples(call, input, false);
}

bloch_list gw_get_rates(gw_call *call, gw_input input) {
    return get_triples(call, input, true);
}

bloch_complex_list gw_get_channels(gw_call *call, gw_input input) {
    const gw_array array = gw_get_complex(call, input);
    bloch_complex_list list = {array.re, array.im, 1, array.size};
    if (array.re == NULL) {
        return list;
    }
    const bool has_rows = array.shape.rank == 2 && array.shape.length[0] > 0;
    if (has_rows) {
        list.rows = array.shape.length[0];
        list.count = array.shape.length[1];
    } else if (!gw_is_list(&array)) {
        gw_fail(call, BLOCH_ERROR_SIZE, "%s: expected %s, got %s", input.name,
                gw_say("a matrix with a row for each channel or coil",
                       "a number, a list of numbers, or a list of lists of channels or coils"),
                gw_shape_phrase(&array.shape).text);
    }
    gw_count_items(call, list.count, array.shape.rank > 0);
    return list;
}

bloch_list gw_get_number(const gw_call *call, gw_input input) {
    const gw_array array = gw_get_real(call, input);
    if (array.re != NULL && array.size != 1) {
        gw_fail(call, BLOCH_ERROR_SIZE, "%s: expected one number, got %s", input.name,
                gw_shape_phrase(&array.shape).text);
    }
    return (bloch_list){array.re, array.size};
}
