/* The services of services.h in Octave. This is the one file that knows more of Octave than the
 * MEX API documents. */
#include "services.h"

#ifdef HAVE_OCTAVE
#include "base/team.h"
#include "interpreter.h"
#include "platform/pages.h"

#include <quit.h>
#include <signal.h>
#include <stdlib.h>

/* Copying this much takes about as long as calling a function of the interpreter, some 5 us. */
enum { LARGE_BYTES = 64 * 1024 };

mxArray *gw_mex_plain_value(mxArray *array) {
    return array;
}

/* Octave's characters are the bytes of UTF-8. */
const char *gw_mex_text(const mxArray *array, size_t *length) {
    *length = mxGetNumberOfElements(array);
    char *text = gw_mex_scratch(*length + 1);
    text[0] = '\0';
    (void)mxGetString(array, text, (mwSize)*length + 1);
    return text;
}

mxArray *gw_mex_create_text(const char *text) {
    return mxCreateString(text);
}

const char *gw_mex_expand_home(const char *path) {
    return gw_mex_text(gw_mex_apply("tilde_expand", mxCreateString(path)), &(size_t){0});
}

const char **gw_mex_field_names(size_t count, const char **keys) {
    (void)count;
    return keys;
}

void gw_mex_add_field(mxArray *record, const char *key) {
    (void)mxAddField(record, key);
}

mxArray *gw_mex_narrow(mxArray *result) {
    return result; /* Octave does so as it takes the result */
}

/* A smaller block may hold no whole huge page, and glibc maps a larger one afresh each time. */
enum { SMALLEST_HINT = 4 << 20, LARGEST_HINT = 32 << 20 };

/* Octave touches an array as it allocates it, and fresh small pages can cost more than the results
 * in them. So the block that malloc is about to hand out is marked for huge pages, untouched. It is
 * shrunk before it is freed, because glibc takes the size of a freed block as a reason to change
 * its thresholds. Where the block is not handed out again, this does nothing. */
void gw_mex_expect_allocation(size_t bytes) {
    if (bytes < SMALLEST_HINT || bytes > LARGEST_HINT) {
        return;
    }
    void *block = bloch_prefer_huge_pages(malloc(bytes), bytes);
    void *rest = block == NULL ? NULL : realloc(block, 1);
    free(rest == NULL ? block : rest);
}

/* Octave copies an array that a MEX file has created, but not one that it made itself. So a large
 * real result comes from zeros() and is filled in place, which also halves the peak memory. */
mxArray *gw_mex_create_result(size_t rank, mwSize *lengths, bool is_complex) {
    size_t bytes = sizeof(double);
    for (size_t i = 0; i < rank; i++) {
        bytes *= (size_t)lengths[i];
    }
    if (is_complex || bytes < LARGE_BYTES) {
        return gw_mex_create_uninitialised(rank, lengths, is_complex);
    }
    /* Through builtin(), lest a user's own zeros.m give an array that is shared or too small. */
    mxArray *arguments[] = {mxCreateString("zeros"), mxCreateDoubleMatrix(1, (mwSize)rank, mxREAL)};
    for (size_t i = 0; i < rank; i++) {
        mxGetPr(arguments[1])[i] = (double)lengths[i];
    }
    mxArray *array = NULL;
    gw_mex_expect_allocation(bytes);
    (void)mexCallMATLAB(1, &array, 2, arguments, "builtin");
    OCTAVE_QUIT; /* zeros() cannot be interrupted, and a call may have several results */
    return array;
}

/* From Octave 9.1, quit.h declares this for C++ only, as an atomic int with the same layout. */
extern sig_atomic_t octave_interrupt_state; // NOLINT(readability-redundant-declaration)

static void abandon_calls_if(const bool *is_exiting) {
    if (*is_exiting) {
        bloch_abandon_calls();
    }
}

/* Octave only notes a signal, and does not say which it was. OCTAVE_QUIT acts on it: that returns
 * for a harmless one such as SIGCHLD, and throws for SIGTERM, SIGHUP and SIGQUIT, which end the
 * process. Ctrl-C would throw too, but the process goes on, so the core must get to free its memory
 * first. */
bool gw_mex_poll_signals(void) {
    if (*(volatile sig_atomic_t *)&octave_interrupt_state > 0) {
        return true;
    }
    __attribute__((cleanup(abandon_calls_if))) bool is_exiting = true;
    OCTAVE_QUIT;
    is_exiting = false; // NOLINT(clang-analyzer-deadcode.DeadStores): the cleanup reads it
    return false;
}

void gw_mex_raise_interrupt(void) {
    OCTAVE_QUIT;
}

void gw_mex_raise_error(const char *identifier, const char *message) {
    mexErrMsgIdAndTxt(identifier, "%s", message); /* Octave adds the name itself */
}

void gw_mex_warn(const char *identifier, const char *message) {
    mexWarnMsgIdAndTxt(identifier, "%s", message);
}
#endif
