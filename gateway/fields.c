#include "fields.h"

#include "base/assertion.h"
#include "get.h"
#include "spelling.h"
#include "words.h"

#include <math.h>
#include <string.h>

/* 2^53: up to here a double holds every whole number. */
static const double largest_count = 9007199254740992.0;

static size_t position_of(const char *word, const char *const *words, size_t count) {
    size_t position = 0;
    while (position < count && strcmp(word, words[position]) != 0) {
        position++;
    }
    return position;
}

/* A struct that is being read, and the fields that it may have. */
typedef struct known_fields {
    const gw_call *call;
    const char *struct_name;
    const char *const *names;
    size_t count;
    size_t prefix; /* the length of "seq.", which all the names share */
} known_fields;

/* known->count for an unknown key. */
static size_t field_index(const known_fields *known, const char *key) {
    size_t i = 0;
    while (i < known->count && strcmp(key, known->names[i] + known->prefix) != 0) {
        i++;
    }
    return i;
}

/* A struct may inherit methods and data that are not meant for us, so only a near miss is refused.
 * A function can be a near miss only of the one field that takes a function. */
static void check_inherited(const char *key, bool is_function, const void *context) {
    const known_fields *known = context;
    const char *meant = field_index(known, key) < known->count
                            ? NULL
                            : gw_near_miss(key, known->names, known->count);
    if (meant != NULL && (!is_function || strcmp(meant, "progress") == 0)) {
        gw_fail(known->call, BLOCH_ERROR_VALUE,
                "%s: unknown field %s, which it inherits; did you mean '%s'?", known->struct_name,
                gw_quote(key).text, meant);
    }
}

void gw_get_fields(const gw_call *call, gw_input input, const char *const *names, size_t count,
                   gw_input *fields) {
    for (size_t i = 0; i < count; i++) {
        fields[i] = (gw_input){names[i], GW_ABSENT, true};
    }
    if (input.value == GW_ABSENT || !gw_host_is_struct(call->host, input.value)) {
        if (gw_is_left_out(call, input)) {
            return;
        }
        gw_fail(call, BLOCH_ERROR_TYPE, "%s: expected %s, got %s", input.name,
                gw_say("one struct", "a table of named fields"),
                gw_host_describe(call->host, input.value).text);
    }
    const size_t prefix = count == 0 ? 0 : (size_t)(gw_without_prefix(names[0]) - names[0]);
    BLOCH_ASSERT(count == 0 || strncmp(names[0], names[count - 1], prefix) == 0);
    const known_fields known = {call, input.name, names, count, prefix};
    const char *key = NULL;
    for (size_t i = 0; (key = gw_host_field_name(call->host, input.value, i)) != NULL; i++) {
        const size_t index = field_index(&known, key);
        if (index == count) {
            gw_fail(call, BLOCH_ERROR_VALUE, "%s: unknown field %s; %s", input.name,
                    gw_quote(key).text, gw_field_hint(key, names, count).text);
        }
        fields[index].value = gw_host_field(call->host, input.value, key);
    }
    const bool inherits = gw_host_visit_inherited(call->host, input.value, check_inherited, &known);
    for (size_t i = 0; inherits && i < count; i++) {
        if (fields[i].value == GW_ABSENT) {
            fields[i].value = gw_host_field(call->host, input.value, names[i] + prefix);
        }
    }
}

const char *gw_get_text(const gw_call *call, gw_input input) {
    if (gw_is_left_out(call, input)) {
        return NULL;
    }
    size_t length = 0;
    const char *text =
        input.value == GW_ABSENT ? NULL : gw_host_text(call->host, input.value, &length);
    if (text == NULL) {
        gw_fail(call, BLOCH_ERROR_TYPE, "%s: expected %s, got %s", input.name,
                gw_say("one row of text", "a string"),
                gw_host_describe(call->host, input.value).text);
    }
    if (strlen(text) != length) {
        gw_fail(call, BLOCH_ERROR_VALUE, "%s: expected text, got a zero byte after %s", input.name,
                gw_quote(text).text);
    }
    return text;
}

bool gw_get_flag(const gw_call *call, gw_input input) {
    if (gw_is_left_out(call, input)) {
        return false;
    }
    gw_shape shape;
    if (!gw_host_shape(call->host, input.value, &shape)) {
        gw_fail(call, BLOCH_ERROR_TYPE, "%s: expected true or false, got %s", input.name,
                gw_host_describe(call->host, input.value).text);
    }
    const double flag = *gw_get_number(call, gw_required(input)).data;
    if (flag != 0 && flag != 1) {
        gw_fail(call, BLOCH_ERROR_VALUE, "%s: expected true or false, got %g", input.name, flag);
    }
    return flag == 1;
}

static size_t get_count_from(const gw_call *call, gw_input input, double least) {
    const double *number = gw_get_number(call, input).data;
    if (number == NULL) {
        return 0;
    }
    if (!isfinite(*number) || *number < least || *number != floor(*number)) {
        gw_fail(call, BLOCH_ERROR_VALUE, "%s: expected a %s, got %.17g", input.name,
                least > 0 ? "positive whole number" : "whole number from 0", *number);
    }
    if (*number > largest_count || *number > (double)SIZE_MAX) {
        gw_fail(call, BLOCH_ERROR_LIMIT, "%s: expected at most 2^53, got %g", input.name, *number);
    }
    return (size_t)*number;
}

size_t gw_get_count(const gw_call *call, gw_input input) {
    return get_count_from(call, input, 0);
}

size_t gw_get_positive_count(const gw_call *call, gw_input input) {
    return get_count_from(call, input, 1);
}

size_t gw_get_choice(const gw_call *call, gw_input input, const char *const *choices,
                     size_t count) {
    const char *text = gw_get_text(call, input);
    const size_t position = text == NULL ? 0 : position_of(text, choices, count);
    if (position == count) {
        gw_phrase list = gw_quote(choices[0]);
        for (size_t i = 1; i < count; i++) {
            list = gw_format("%s%s'%s'", list.text, i + 1 < count ? ", " : " or ", choices[i]);
        }
        gw_fail(call, BLOCH_ERROR_VALUE, "%s: expected %s, got %s", input.name, list.text,
                gw_quote(text).text);
    }
    return position;
}

void gw_get_run_options(gw_call *call, gw_input threads, gw_input progress) {
    call->options.threads = gw_get_positive_count(call, threads);
    if (!gw_is_left_out(call, progress)) {
        const bool is_shown =
            !gw_host_take_callback(call->host, progress.value) && gw_get_flag(call, progress);
        call->progress.display = is_shown ? GW_ALWAYS : GW_NEVER;
    }
}
