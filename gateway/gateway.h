/* The gateway holds each call's arguments and results, once for both hosts. It checks types and
 * shapes, borrows the host's memory, calls the core and returns. Rules about values are the core's.
 *
 *     host      an interpreter: Octave or Lua. host.h says what each must provide
 *     command   a call as the hosts offer it, in calls/NAME.c; calls.h lists them
 *     value     a handle on something in the host: an argument, a field or a struct of results
 *     input     a value with the name that messages give it
 *     item      one member of a batch: a scalar, a 3-vector or a matrix
 *     slot      the place of one result
 *
 * An error leaves through the host's own mechanism and does not return, so a command reads as a
 * straight list of steps. It includes this header, which brings all the helpers. Each of them uses
 * only those before it in: words, spelling, capacity, call, progress, get, fields, put, slices,
 * run. */
#ifndef BLOCH_GATEWAY_H
#define BLOCH_GATEWAY_H

#include "capacity.h"
#include "fields.h"
#include "get.h"
#include "progress.h"
#include "put.h"
#include "slices.h"
#include "words.h"

#endif
