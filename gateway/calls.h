/* The table of calls. Each row names a gw_command, gw_<name>, that both hosts then offer.
 * octave/CMakeLists.txt reads the rows too. */
#ifndef BLOCH_GATEWAY_CALLS_H
#define BLOCH_GATEWAY_CALLS_H

#include "gateway.h"

#define GW_CALLS(ROW)                                                                              \
    ROW(rates)                                                                                     \
    ROW(propagator)                                                                                \
    ROW(evolve)                                                                                    \
    ROW(steady)                                                                                    \
    ROW(eigenbasis)                                                                                \
    ROW(damping)                                                                                   \
    ROW(critical)                                                                                  \
    ROW(isorate)                                                                                   \
    ROW(vectors)                                                                                   \
    ROW(oscillators)                                                                               \
    ROW(simulate)                                                                                  \
    ROW(jacobian)                                                                                  \
    ROW(gradient)                                                                                  \
    ROW(sensitivity)                                                                               \
    ROW(read_pulseq)                                                                               \
    ROW(read_pools)                                                                                \
    ROW(read_shape)                                                                                \
    ROW(write_shape)                                                                               \
    ROW(pulse)                                                                                     \
    ROW(interval)                                                                                  \
    ROW(join)                                                                                      \
    ROW(repeat)                                                                                    \
    ROW(kspace)                                                                                    \
    ROW(phantom)                                                                                   \
    ROW(image)                                                                                     \
    ROW(info)

#define GW_DECLARE(name) extern const gw_command gw_##name;
GW_CALLS(GW_DECLARE)

#endif
