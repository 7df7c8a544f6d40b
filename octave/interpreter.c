#include "interpreter.h"

#include "platform/pages.h"
#include "words.h"

const bool gw_host_nests = false;
const char gw_host_prefix[] = "bloch_";

mxArray *gw_mex_apply(const char *function, mxArray *argument) {
    mxArray *result = NULL;
    (void)mexCallMATLAB(1, &result, 1, &argument, function);
    return result;
}

/* An array, because Octave keeps a record of every mxMalloc that an error leaves it to free. */
void *gw_mex_scratch(size_t bytes) {
    return mxGetData(mxCreateUninitNumericMatrix((mwSize)bytes, 1, mxUINT8_CLASS, mxREAL));
}

const char *gw_mex_text(const mxArray *array) {
    const size_t size = mxGetNumberOfElements(array) + 1;
    char *text = gw_mex_scratch(size);
    text[0] = '\0';
    (void)mxGetString(array, text, (mwSize)size);
    return text;
}

static mxArray *create_uninitialised(size_t rank, const mwSize *lengths, bool is_complex) {
    mxArray *array = mxCreateUninitNumericArray((mwSize)rank, lengths, mxDOUBLE_CLASS,
                                                is_complex ? mxCOMPLEX : mxREAL);
    const size_t bytes = mxGetNumberOfElements(array) * sizeof(double);
    (void)bloch_prefer_huge_pages(mxGetPr(array), bytes);
    (void)bloch_prefer_huge_pages(is_complex ? mxGetPi(array) : NULL, bytes);
    return array;
}

#ifdef HAVE_OCTAVE
#include <quit.h>
#include <signal.h>
#include <stdlib.h>

/* Copying this much takes about as long as calling a function of the interpreter, some 5 us. */
enum { LARGE_BYTES = 64 * 1024 };

const char *gw_mex_expand_home(const char *path) {
    return gw_mex_text(gw_mex_apply("tilde_expand", mxCreateString(path)));
}

/* Octave copies an array that a MEX file has created, but not one that it made itself. So a large
 * real result comes from zeros() and is filled in place, which also halves the peak memory. */
mxArray *gw_mex_create_result(size_t rank, const mwSize *lengths, bool is_complex,
                              size_t *prepared) {
    size_t bytes = sizeof(double);
    for (size_t i = 0; i < rank; i++) {
        bytes *= (size_t)lengths[i];
    }
    if (is_complex || bytes < LARGE_BYTES) {
        return create_uninitialised(rank, lengths, is_complex);
    }
    /* Through builtin(), lest a user's own zeros.m give an array that is shared or too small. */
    mxArray *arguments[] = {mxCreateString("zeros"), mxCreateDoubleMatrix(1, (mwSize)rank, mxREAL)};
    for (size_t i = 0; i < rank; i++) {
        mxGetPr(arguments[1])[i] = (double)lengths[i];
    }
    mxArray *array = NULL;
    gw_mex_expect_allocation(bytes, prepared);
    (void)mexCallMATLAB(1, &array, 2, arguments, "builtin");
    return array;
}

static size_t mark_blocks(size_t size) {
    void *blocks[] = {malloc(size), malloc(size)};
    for (size_t i = 0; i < GW_COUNT(blocks); i++) {
        (void)bloch_prefer_huge_pages(blocks[i], size);
        free(blocks[i]);
    }
    return GW_COUNT(blocks) * size;
}

/* Octave touches an array as it allocates it, and fresh pages can cost more than the results in
 * them. So the memory that malloc is about to hand out is taken first, marked for huge pages, and
 * freed untouched. Once glibc has freed a block of up to 32 MiB, it serves smaller ones from its
 * heap, and keeps twice that much between calls. With another allocator this does nothing. */
void gw_mex_expect_allocation(size_t bytes, size_t *prepared) {
    enum { BLOCK = 29 << 20, SMALL_BLOCK = 4 << 20 };
    if (bytes < LARGE_BYTES || bytes / 2 > BLOCK) {
        return;
    }
    if (bytes > *prepared) {
        /* Less than a small block has no room for a huge page; it only needs to be kept. */
        const size_t size = bytes < SMALL_BLOCK ? SMALL_BLOCK : BLOCK;
        void *volatile larger = malloc(size + size / 16);
        free(larger);
        *prepared = size == BLOCK ? mark_blocks(size) : size;
    }
    *prepared -= bytes;
}

/* From Octave 9.1, quit.h declares this for C++ only, as an atomic int with the same layout. */
extern sig_atomic_t octave_interrupt_state; // NOLINT(readability-redundant-declaration)

bool gw_mex_interrupt_is_pending(void) {
    return *(volatile sig_atomic_t *)&octave_interrupt_state > 0;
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
#else
const char *gw_mex_expand_home(const char *path) {
    return path;
}

mxArray *gw_mex_create_result(size_t rank, const mwSize *lengths, bool is_complex,
                              size_t *prepared) {
    (void)prepared;
    return create_uninitialised(rank, lengths, is_complex);
}

void gw_mex_expect_allocation(size_t bytes, size_t *prepared) {
    (void)bytes;
    (void)prepared;
}

bool gw_mex_interrupt_is_pending(void) {
    return false;
}

void gw_mex_raise_interrupt(void) {}

void gw_mex_raise_error(const char *identifier, const char *message) {
    mexErrMsgIdAndTxt(identifier, "%s: %s", mexFunctionName(), message);
}

void gw_mex_warn(const char *identifier, const char *message) {
    mexWarnMsgIdAndTxt(identifier, "%s: %s", mexFunctionName(), message);
}
#endif
