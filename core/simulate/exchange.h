/* The calls on sequences, where the spins have pools or J has chosen rows. */
#ifndef BLOCH_SIMULATE_EXCHANGE_H
#define BLOCH_SIMULATE_EXCHANGE_H

#include "base/report.h"
#include "kernel/kernel.h"
#include "plan/plan.h"

/* Plans the pass for pools, and plays it into the results of `call`. */
bloch_status bloch_run_exchange(const bloch_kernel *kernel, const bloch_performance *call,
                                bloch_reporter *reporter, bloch_error *error);

/* The kernel for one pool writes all three rows of J. This copies those of options.rows. */
void bloch_pick_rows(const bloch_experiment *experiment, const double *all, double *J);

#endif
