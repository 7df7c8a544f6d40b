/* Records and samples of one spin's state, with their derivatives. */
#ifndef BLOCH_KERNEL_POOLS_POOL_OUTPUTS_H
#define BLOCH_KERNEL_POOLS_POOL_OUTPUTS_H

#include "generator.h"
#include "plan/pool_plan.h"

typedef struct pool_outputs {
    const bloch_pool_plan *plan;
    const bloch_pool_task *task;
    size_t spin;
    size_t sample;      /* the next, from the task's first */
    size_t record;      /* the next */
    size_t sweeps;      /* of the present tape */
    bloch_phasor *sums; /* of the task's spins: [plane][sample][coil] */
} pool_outputs;

#define summed_planes KERNEL_SYMBOL(summed_planes)
#define put_pool_record KERNEL_SYMBOL(put_pool_record)
#define put_pool_sample KERNEL_SYMBOL(put_pool_sample)
#define put_masked_records KERNEL_SYMBOL(put_masked_records)
#define add_pool_sums KERNEL_SYMBOL(add_pool_sums)

size_t summed_planes(const bloch_pool_plan *plan);

/* The state must face the x axis. Where so many sweeps would be needed that going forward is
 * cheaper, the mode falls from REVERSE to VALUES. */
void put_pool_record(calculus *c, const equations *e, pool_outputs *out);
void put_pool_sample(calculus *c, const equations *e, pool_outputs *out);

/* NaN in all of the spin's records. */
void put_masked_records(const bloch_pool_plan *plan, size_t spin);

/* Adds the task's sums to the signal and D. */
void add_pool_sums(const pool_outputs *out);

#endif
