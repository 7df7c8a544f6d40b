/* Decimal numbers, the same in every locale. */
#include "text.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Digits past the 40th move a value by under 1e-23 of its last bit. Fifteen digits and 10^22 are
 * exact in a double. An exponent of 10^10 outweighs all the zeros that a file has room for. */
enum { KEPT_DIGITS = 40, EXACT_DIGITS = 15, EXACT_POWER = 22 };
static const int64_t huge_exponent = 10000000000;

/* The value is digits x 10^exponent. */
typedef struct decimal {
    char digits[KEPT_DIGITS + 24];
    size_t count;
    int64_t exponent;
    char mark; /* '.', ',' or 0 */
} decimal;

static bool take_sign(bloch_span *word) {
    const bool negative = word->length > 0 && word->start[0] == '-';
    if (negative || (word->length > 0 && word->start[0] == '+')) {
        *word = bloch_skip(*word, 1);
    }
    return negative;
}

static bool take_mantissa(bloch_span *word, decimal *number) {
    size_t i = 0;
    for (; i < word->length; i++) {
        const char c = word->start[i];
        if (bloch_is_digit(c)) {
            number->exponent -= number->mark != 0;
            if (number->count == KEPT_DIGITS) {
                number->exponent++;
            } else if (number->count > 0 || c != '0') {
                number->digits[number->count++] = c;
            }
        } else if ((c == '.' || c == ',') && number->mark == 0) {
            number->mark = c;
        } else {
            break;
        }
    }
    /* A comma that does not stand between digits separates fields. */
    if (number->mark == ',' && (word->start[0] == ',' || word->start[i - 1] == ',')) {
        return false;
    }
    *word = bloch_skip(*word, i);
    return i > (number->mark != 0 ? 1U : 0U);
}

static bool add_exponent(bloch_span word, decimal *number) {
    if (word.start[0] != 'e' && word.start[0] != 'E') {
        return false;
    }
    word = bloch_skip(word, 1);
    const bool negative = take_sign(&word);
    int64_t exponent = 0;
    for (size_t i = 0; i < word.length; i++) {
        if (!bloch_is_digit(word.start[i])) {
            return false;
        }
        if (exponent < huge_exponent) {
            exponent = 10 * exponent + (word.start[i] - '0');
        }
    }
    number->exponent += negative ? -exponent : exponent;
    return word.length > 0;
}

static double nearest_double(decimal *number) {
    static const double powers[EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (number->count == 0) {
        return 0;
    }
    if (number->count <= EXACT_DIGITS && llabs(number->exponent) <= EXACT_POWER) {
        /* One operation on exact operands is rounded correctly, and far quicker than strtod. */
        int64_t whole = 0;
        for (size_t i = 0; i < number->count; i++) {
            whole = 10 * whole + (number->digits[i] - '0');
        }
        return number->exponent < 0 ? (double)whole / powers[-number->exponent]
                                    : (double)whole * powers[number->exponent];
    }
    /* Without a decimal mark in the string, the locale has no say in strtod. */
    (void)snprintf(number->digits + number->count, sizeof number->digits - number->count, "e%lld",
                   (long long)number->exponent);
    return strtod(number->digits, NULL);
}

/* Most words of a Pulseq file are short runs of digits. */
static bool parse_whole(bloch_span word, double *value) {
    if (word.length == 0 || word.length > EXACT_DIGITS) {
        return false;
    }
    int64_t whole = 0;
    for (size_t i = 0; i < word.length; i++) {
        if (!bloch_is_digit(word.start[i])) {
            return false;
        }
        whole = 10 * whole + (word.start[i] - '0');
    }
    *value = (double)whole;
    return true;
}

static bool parse(bloch_span word, double *value, char *mark) {
    decimal number = {.count = 0};
    const bool negative = take_sign(&word);
    if (!take_mantissa(&word, &number) || (word.length > 0 && !add_exponent(word, &number))) {
        return false;
    }
    const double magnitude = nearest_double(&number);
    *value = negative ? -magnitude : magnitude;
    *mark = number.mark;
    return isfinite(magnitude);
}

bool bloch_parse_number(bloch_span word, double *value) {
    char mark = 0;
    return parse(word, value, &mark);
}

/* For a number with a comma: is it like 1,023? */
static bool may_group_thousands(bloch_span word) {
    (void)take_sign(&word);
    const bloch_span fraction = bloch_after(word, ",");
    return word.start[0] != '0' && word.length <= strlen("999,999") && fraction.length == 3 &&
           !bloch_contains(fraction, "e");
}

bloch_status bloch_read_number(bloch_text *text, bloch_span word, const char *name, double *value) {
    char mark = 0;
    if (!parse_whole(word, value) && !parse(word, value, &mark)) {
        return BLOCH_BAD_FILE(text, text->line, "%s: expected a finite number, got \"%s\"", name,
                              bloch_quote(word).string);
    }
    if (mark != 0) {
        size_t *first = &text->point_line;
        if (mark == ',') {
            first = may_group_thousands(word) ? &text->doubtful_line : &text->comma_line;
        }
        *first = *first != 0 ? *first : text->line;
    }
    return BLOCH_OK;
}

bloch_status bloch_check_decimal_marks(const bloch_text *text) {
    if (text->point_line != 0 && text->comma_line != 0) {
        return BLOCH_BAD_FILE(text, text->comma_line,
                              "a number has a decimal comma, but one on line %zu has a point; use "
                              "one decimal mark, and none between thousands",
                              text->point_line);
    }
    if (text->doubtful_line != 0 && text->comma_line == 0) {
        return BLOCH_BAD_FILE(text, text->doubtful_line,
                              "a comma could be a decimal mark or group thousands; write a decimal "
                              "point, and no mark between thousands");
    }
    return BLOCH_OK;
}
