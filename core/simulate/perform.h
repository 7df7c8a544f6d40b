/* core/simulate holds the calls on sequences. Each checks its experiment, has it planned, and hands
 * the plan to the kernel. This file is the part that they share. */
#ifndef BLOCH_SIMULATE_PERFORM_H
#define BLOCH_SIMULATE_PERFORM_H

#include "kernel/kernel.h"
#include "plan/plan.h"

/* For tests: asks for another style of plan, and sees the plan that was made. */
typedef struct bloch_inspector {
    bloch_plan_style style;
    void (*see)(const bloch_plan *plan, void *user); /* may be NULL */
    void *user;
} bloch_inspector;

/* Plans the experiment, and fills the results that `call` names: zeroes those that are sums, runs
 * the kernel, and gives the call's warning. `inspector` may be NULL. */
bloch_status bloch_perform(const bloch_experiment *experiment, const bloch_kernel *kernel,
                           bloch_performance call, const bloch_inspector *inspector,
                           bloch_error *error);

/* bloch_signal_sensitivity, which is bloch_simulate too if no derivative is asked for. */
bloch_status bloch_simulate_inspected(const bloch_sequence *seq, const bloch_spins *spins,
                                      bloch_sensitivity_result results,
                                      const bloch_options *options,
                                      const bloch_inspector *inspector, bloch_error *error);

#endif
