/* What the fuzz targets share. */
#ifndef FUZZ_HARNESS_H
#define FUZZ_HARNESS_H

#include "bloch.h"

#include <stdbool.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The path of a file in memory that holds `data`, until the next call. */
const char *as_file(const uint8_t *data, size_t size);

/* Ends the run with a report if `holds` is false. */
void require(bool holds, const char *what);

/* A refusal is of the file or by a limit, and names the path in valid UTF-8. */
void check_refusal(bloch_status status, const bloch_error *error, const char *path);

void check_entries(const bloch_entry *entries, size_t count);
void check_finite(const double *values, size_t count);

#endif
