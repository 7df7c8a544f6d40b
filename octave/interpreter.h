/* Services of the interpreter. This is the one place that knows more of Octave than the MEX API
 * documents, and each such service also has a form that does not. */
#ifndef BLOCH_OCTAVE_INTERPRETER_H
#define BLOCH_OCTAVE_INTERPRETER_H

#include <mex.h>
#include <stdbool.h>
#include <stddef.h>

/* function(argument). */
mxArray *gw_mex_apply(const char *function, mxArray *argument);

/* These last until the call ends. */
void *gw_mex_scratch(size_t bytes);
const char *gw_mex_text(const mxArray *array);
const char *gw_mex_expand_home(const char *path);

/* Doubles to be filled. */
mxArray *gw_mex_create_result(size_t rank, const mwSize *lengths, bool is_complex);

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
