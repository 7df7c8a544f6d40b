#include "fields.h"

#include "get.h"
#include "words.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { MOST_FIELDS = 16 };

/* 2^53: up to here a double holds every whole number. */
static const double largest_count = 9007199254740992.0;

static size_t position_of(const char *word, const char *const *words, size_t count) {
    size_t position = 0;
    while (position < count && strcmp(word, words[position]) != 0) {
        position++;
    }
    return position;
}

static _Noreturn void refuse_field(const gw_call *call, gw_input input, const char *key,
                                   const char *const *keys, size_t count) {
    /* By spelling alone these would be taken for b1. */
    const bool is_time = strcasecmp(key, "T1") == 0 || strcasecmp(key, "T2") == 0;
    if (is_time && position_of("R", keys, count) < count) {
        gw_fail(call, BLOCH_ERROR_VALUE,
                "%s: unknown field %s; did you mean 'R', which %srates(T1, T2) makes?", input.name,
                gw_quote(key).text, gw_host_prefix);
    }
    gw_fail(call, BLOCH_ERROR_VALUE, "%s: unknown field %s; did you mean '%s'?", input.name,
            gw_quote(key).text, gw_nearest(key, keys, count));
}

void gw_get_fields(const gw_call *call, gw_input input, const char *const *names, size_t count,
                   gw_input *fields) {
    const char *keys[MOST_FIELDS] = {""};
    for (size_t i = 0; i < count; i++) {
        keys[i] = strrchr(names[i], '.') + 1;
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
    const char *key = NULL;
    for (size_t i = 0; (key = gw_host_field_name(call->host, input.value, i)) != NULL; i++) {
        if (position_of(key, keys, count) == count) {
            refuse_field(call, input, key, keys, count);
        }
    }
    for (size_t i = 0; i < count; i++) {
        fields[i].value = gw_host_field(call->host, input.value, keys[i]);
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

size_t gw_get_positive_count(const gw_call *call, gw_input input) {
    const double *number = gw_get_number(call, input).data;
    if (number == NULL) {
        return 0;
    }
    if (!isfinite(*number) || *number < 1 || *number != floor(*number)) {
        gw_fail(call, BLOCH_ERROR_VALUE, "%s: expected a positive whole number, got %.17g",
                input.name, *number);
    }
    if (*number > largest_count || *number > (double)SIZE_MAX) {
        gw_fail(call, BLOCH_ERROR_LIMIT, "%s: expected at most 2^53, got %g", input.name, *number);
    }
    return (size_t)*number;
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
