#include "entries.h"

#include <stdlib.h>
#include <string.h>

bloch_status bloch_add_pair(const bloch_text *text, bloch_array *pairs, bloch_span key,
                            bloch_span value) {
    bloch_pair *pair = bloch_append(pairs, sizeof *pair);
    if (pair == NULL) {
        return bloch_no_memory(text);
    }
    *pair = (bloch_pair){key, value, text->line};
    return BLOCH_OK;
}

const bloch_pair *bloch_find_pair(const bloch_array *pairs, const char *key) {
    const bloch_pair *items = pairs->items;
    for (size_t i = pairs->count; i-- > 0;) {
        if (bloch_equals(items[i].key, key)) {
            return &items[i];
        }
    }
    return NULL;
}

static int by_line(const void *left, const void *right) {
    const bloch_pair *a = left;
    const bloch_pair *b = right;
    return (a->line > b->line) - (a->line < b->line);
}

static int compare_keys(const bloch_pair *a, const bloch_pair *b) {
    if (a->key.length != b->key.length) {
        return a->key.length < b->key.length ? -1 : 1;
    }
    return memcmp(a->key.start, b->key.start, a->key.length);
}

static int by_key_and_line(const void *left, const void *right) {
    const int order = compare_keys(left, right);
    return order != 0 ? order : by_line(left, right);
}

static void remove_repeats(bloch_array *pairs) {
    if (pairs->count < 2) {
        return;
    }
    bloch_pair *items = pairs->items;
    qsort(items, pairs->count, sizeof *items, by_key_and_line);
    size_t kept = 1;
    for (size_t i = 1; i < pairs->count; i++) {
        kept += compare_keys(&items[kept - 1], &items[i]) != 0;
        items[kept - 1] = items[i];
    }
    pairs->count = kept;
    qsort(items, kept, sizeof *items, by_line);
}

/* How many numbers `value` is, or 0 if it is anything else; stores them unless that is NULL. */
static size_t list_numbers(const bloch_text *text, bloch_span value, double *numbers) {
    if (text->comma_line == 0 && bloch_contains(value, ",")) {
        return 0;
    }
    size_t count = 0;
    for (; value.length > 0; count++) {
        double number = 0;
        if (!bloch_parse_number(bloch_next_word(&value), &number)) {
            return 0;
        }
        if (numbers != NULL) {
            numbers[count] = number;
        }
    }
    return count;
}

static const char *copy_string(bloch_span span, char **room) {
    char *string = memcpy(*room, span.start, span.length);
    string[span.length] = '\0';
    *room += span.length + 1;
    return string;
}

bloch_status bloch_pack_entries(const bloch_text *text, bloch_array *pairs, bloch_entry **entries,
                                size_t *count) {
    remove_repeats(pairs);
    if (pairs->count == 0) {
        return BLOCH_OK;
    }
    const bloch_pair *items = pairs->items;
    size_t number_count = 0;
    size_t characters = 0;
    for (size_t i = 0; i < pairs->count; i++) {
        number_count += list_numbers(text, items[i].value, NULL);
        characters += items[i].key.length + items[i].value.length + 2;
    }
    bloch_entry *packed =
        malloc(pairs->count * sizeof *packed + number_count * sizeof(double) + characters);
    if (packed == NULL) {
        return bloch_no_memory(text);
    }
    double *numbers = (void *)(packed + pairs->count);
    char *room = (void *)(numbers + number_count);
    for (size_t i = 0; i < pairs->count; i++) {
        packed[i] = (bloch_entry){.key = copy_string(items[i].key, &room)};
        packed[i].text = copy_string(items[i].value, &room);
        if (list_numbers(text, items[i].value, NULL) > 0) {
            packed[i].numbers = numbers;
            packed[i].number_count = list_numbers(text, items[i].value, numbers);
            numbers += packed[i].number_count;
        }
    }
    *entries = packed;
    *count = pairs->count;
    return BLOCH_OK;
}
