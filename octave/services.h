/* What Octave and MATLAB do differently. in_octave.c and in_matlab.c each implement it, and
 * Octave's mex.h tells them apart by HAVE_OCTAVE. All memory that is returned lasts until the call
 * ends. */
#ifndef BLOCH_OCTAVE_SERVICES_H
#define BLOCH_OCTAVE_SERVICES_H

#include <mex.h>
#include <stdbool.h>
#include <stddef.h>

/* The array itself, or the characters of a "double-quoted" string object. */
mxArray *gw_mex_plain_value(mxArray *array);

/* A row of characters as UTF-8. If it holds a zero, `length` is more than the text's strlen. */
const char *gw_mex_text(const mxArray *array, size_t *length);

/* A row of characters from UTF-8. */
mxArray *gw_mex_create_text(const char *text);

/* For a path that starts with "~". */
const char *gw_mex_expand_home(const char *path);

/* Distinct keys, which may be any text, as distinct names that the interpreter takes for fields. */
const char **gw_mex_field_names(size_t count, const char **keys);

/* Adds a last field for a new key, which may be any text. */
void gw_mex_add_field(mxArray *record, const char *key);

/* Doubles to be filled. */
mxArray *gw_mex_create_result(size_t rank, mwSize *lengths, bool is_complex);

/* A finished result, in which each complex array with no imaginary part has become real. */
mxArray *gw_mex_narrow(mxArray *result);

/* A hint that the interpreter is about to allocate and fill that many bytes. */
void gw_mex_expect_allocation(size_t bytes);

/* For the core's progress callback. True if Ctrl-C is pending. The interpreter acts on any other
 * signal here, so after SIGTERM this does not return. */
bool gw_mex_poll_signals(void);

/* Returns only if no interrupt is pending. */
void gw_mex_raise_interrupt(void);

/* Never returns. The function's name goes before the message. */
void gw_mex_raise_error(const char *identifier, const char *message);

/* The same for a warning. It too raises an error, if the user has turned it into one. */
void gw_mex_warn(const char *identifier, const char *message);

#endif
