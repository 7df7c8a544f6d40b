/* Builds the text of a file in memory, with numbers that are the same in every locale. */
#ifndef BLOCH_FILES_PRINT_H
#define BLOCH_FILES_PRINT_H

#include "text.h"

/* The caller sets the first two fields and zeroes the rest, and frees text.data in the end. */
typedef struct bloch_printer {
    bloch_text text;
    size_t max_bytes;
    size_t capacity;
    bloch_status status; /* the first failure, after which nothing more is printed */
} bloch_printer;

void bloch_print_span(bloch_printer *printer, bloch_span span);
void bloch_print(bloch_printer *printer, const char *string);

typedef enum bloch_notation {
    BLOCH_FIXED,      /* as by "%.*f", for values below 1e20 */
    BLOCH_SCIENTIFIC, /* as by "%.*e" */
    BLOCH_GENERAL     /* as by "%.*g" */
} bloch_notation;

/* `value` is finite, and `digits` at most 17. */
void bloch_print_number(bloch_printer *printer, double value, bloch_notation notation, int digits);

/* With as many digits as it takes to read the same double back. */
void bloch_print_exactly(bloch_printer *printer, double value);

#endif
