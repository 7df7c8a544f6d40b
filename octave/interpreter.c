#include "interpreter.h"

#include "host.h"
#include "platform/pages.h"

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

mxArray *gw_mex_create_uninitialised(size_t rank, mwSize *lengths, bool is_complex) {
    mxArray *array = mxCreateUninitNumericArray((mwSize)rank, lengths, mxDOUBLE_CLASS,
                                                is_complex ? mxCOMPLEX : mxREAL);
    const size_t bytes = mxGetNumberOfElements(array) * sizeof(double);
    (void)bloch_prefer_huge_pages(mxGetPr(array), bytes);
    (void)bloch_prefer_huge_pages(is_complex ? mxGetPi(array) : NULL, bytes);
    return array;
}
