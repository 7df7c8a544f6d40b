/* Families of constant-field inputs that crowd round the places where a closed form goes wrong. */
#ifndef TESTS_FAMILIES_H
#define TESTS_FAMILIES_H

#include <stddef.h>
#include <stdint.h>

typedef struct field {
    double w[3];
    double R[3];
    double t;
} field;

size_t family_count(void);
/* Further families span all that the library accepts, so their inputs cannot be rescaled. */
size_t family_count_with_extremes(void);
const char *family_name(size_t family);

/* The same three numbers always give the same inputs. */
field family_draw(size_t family, uint64_t seed, size_t index);

#endif
