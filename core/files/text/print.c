#include "print.h"

#include <stdio.h>
#include <stdlib.h>

static bloch_status make_room(bloch_printer *printer, size_t more) {
    bloch_text *text = &printer->text;
    if (more > printer->max_bytes - text->size) {
        return BLOCH_PAST_LIMIT(text, 0, "the file would have more than the limit of %zu bytes",
                                printer->max_bytes);
    }
    if (text->size + more >= printer->capacity) {
        const size_t capacity = 2 * (text->size + more) + 1024;
        char *data = realloc(text->data, capacity);
        if (data == NULL) {
            return bloch_no_memory(text);
        }
        text->data = data;
        printer->capacity = capacity;
    }
    return BLOCH_OK;
}

void bloch_print_span(bloch_printer *printer, bloch_span span) {
    if (printer->status == BLOCH_OK) {
        printer->status = make_room(printer, span.length);
    }
    if (printer->status == BLOCH_OK) {
        memcpy(printer->text.data + printer->text.size, span.start, span.length);
        printer->text.size += span.length;
    }
}

void bloch_print(bloch_printer *printer, const char *string) {
    bloch_print_span(printer, bloch_span_of(string));
}

typedef struct numeral {
    char string[64];
} numeral;

static numeral format_number(double value, bloch_notation notation, int digits) {
    numeral local = {""};
    value = value == 0 ? 0 : value; /* no "-0" */
    if (notation == BLOCH_FIXED) {
        (void)snprintf(local.string, sizeof local.string, "%.*f", digits, value);
    } else if (notation == BLOCH_SCIENTIFIC) {
        (void)snprintf(local.string, sizeof local.string, "%.*e", digits, value);
    } else {
        (void)snprintf(local.string, sizeof local.string, "%.*g", digits, value);
    }
    /* The locale chose the decimal mark, which may have several bytes. */
    numeral plain = {""};
    size_t length = 0;
    for (const char *c = local.string; *c != '\0'; c++) {
        if (bloch_is_digit(*c) || *c == '-' || *c == '+' || *c == 'e') {
            plain.string[length++] = *c;
        } else if (length == 0 || plain.string[length - 1] != '.') {
            plain.string[length++] = '.';
        }
    }
    return plain;
}

void bloch_print_number(bloch_printer *printer, double value, bloch_notation notation, int digits) {
    bloch_print(printer, format_number(value, notation, digits).string);
}

void bloch_print_exactly(bloch_printer *printer, double value) {
    /* 17 digits always serve, but make 0.1 into 0.10000000000000001. */
    const numeral brief = format_number(value, BLOCH_GENERAL, 15);
    double read_back = 0;
    if (bloch_parse_number(bloch_span_of(brief.string), &read_back) && read_back == value) {
        bloch_print(printer, brief.string);
    } else {
        bloch_print_number(printer, value, BLOCH_GENERAL, 17);
    }
}
