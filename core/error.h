/* How the core reports a failure. */
#ifndef BLOCH_ERROR_H
#define BLOCH_ERROR_H

#include "bloch.h"

/* Fills `error`, unless it is NULL, and returns `status`. `item` counts from 1; 0 is none. */
bloch_status bloch_fail(bloch_error *error, bloch_status status, size_t item, const char *format,
                        ...) __attribute__((format(printf, 4, 5)));

/* Copies a caller's struct that starts with `struct_size` into the library's version of it, with
 * zero for the fields that the caller lacks. NULL gives all zeros. */
bloch_status bloch_import_struct(const char *name, const void *given, void *copy, size_t copy_size,
                                 bloch_error *error);

#endif
