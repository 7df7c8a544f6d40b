/* The gateway's host, on the documented MEX API with split complex numbers. */
#ifndef BLOCH_OCTAVE_MEX_HOST_H
#define BLOCH_OCTAVE_MEX_HOST_H

#include "host.h"

#include <mex.h>

/* No call has half as many arguments, fields and structs of results together. */
enum { MOST_VALUES = 64 };

struct gw_host {
    mxArray **outputs;
    size_t argument_count;
    /* values[GW_ABSENT] is unused; the arguments follow it. Only results are ever changed. */
    mxArray *values[MOST_VALUES];
    gw_value value_count;
    size_t complex_bytes; /* of the results that are copied on return */
    size_t prepared_bytes;
    void *held;
    void (*release)(void *object);
};

/* Gives the array a handle, which lasts until the call ends. NULL gives GW_ABSENT. */
gw_value gw_mex_keep(gw_host *host, mxArray *array);

#endif
