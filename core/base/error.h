/* How the core reports a failure. */
#ifndef BLOCH_ERROR_H
#define BLOCH_ERROR_H

#include "bloch.h"
#include "platform/compiler.h"

/* Returns from the calling function, which must hold nothing to free, if `call` fails. */
#define BLOCH_TRY(call)                                                                            \
    do {                                                                                           \
        const bloch_status tried = (call);                                                         \
        if (tried != BLOCH_OK) {                                                                   \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* Fills `error`, unless it is NULL, and returns `status`. `item` counts from 1; 0 is none. */
bloch_status bloch_fail(bloch_error *error, bloch_status status, size_t item, const char *format,
                        ...) BLOCH_PRINTF(4, 5);

/* Copies a caller's struct that starts with `struct_size` into the library's version of it, with
 * zero for the fields that the caller lacks. NULL gives all zeros. */
bloch_status bloch_import_struct(const char *name, const void *given, void *copy, size_t copy_size,
                                 bloch_error *error);

/* The way back: writes the fields of an imported `copy` that the caller's struct has. */
void bloch_export_struct(const void *copy, size_t copy_size, void *given);

/* Refuses a NULL argument. */
static inline bloch_status bloch_require(const char *name, const void *given, bloch_error *error) {
    if (given == NULL) {
        (void)bloch_fail(error, BLOCH_ERROR_TYPE, 0, "%s: required, but missing", name);
        return BLOCH_ERROR_TYPE;
    }
    return BLOCH_OK;
}

#endif
