/* The gateway's host, on the documented MEX API with split complex numbers. */
#ifndef BLOCH_OCTAVE_MEX_HOST_H
#define BLOCH_OCTAVE_MEX_HOST_H

#include "host.h"

#include <mex.h>

/* Room for this many values is on the stack, which serves all calls but a long join. */
enum { GW_MEX_FIRST_VALUES = 64 };

struct gw_host {
    mxArray **outputs;
    size_t argument_count;
    /* values[GW_ABSENT] is unused; the arguments follow it. Only results are ever changed. */
    mxArray **values;
    gw_value value_count;
    gw_value value_capacity;
    size_t complex_bytes; /* of the results that are copied on return */
    void *held;
    void (*release)(void *object);
};

/* Gives the array a handle, which lasts until the call ends. NULL gives GW_ABSENT. */
gw_value gw_mex_keep(gw_host *host, mxArray *array);

/* Releases what gw_host_hold was given, if that is still held. */
void gw_mex_release(gw_host *host);

#endif
