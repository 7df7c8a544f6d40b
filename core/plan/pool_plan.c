#include "pool_plan.h"

double bloch_product_work(size_t pools, size_t semisolids) {
    const double n = (double)(3 * pools - 2 * semisolids + 1);
    return 20.0 + n * n * n / 32.0;
}

double bloch_composing_work(const bloch_pool_plan *plan, const bloch_piece *pulse) {
    return (BLOCH_POOL_LONG_STEP_PRODUCTS + BLOCH_POOL_TABLE_PRODUCTS * (double)pulse->steps) *
           plan->product_work;
}

double bloch_pool_work(const bloch_pool_plan *plan, size_t operation) {
    const bloch_operation *o = bloch_operation_at(&plan->listing, operation);
    const bloch_pool_way way = bloch_way_at(plan, operation);
    const double applying = BLOCH_POOL_APPLYING_PRODUCTS * plan->product_work;
    if (o->kind == BLOCH_PLAY_STEPS && way != BLOCH_IN_LANES) {
        return BLOCH_POOL_STEP_PRODUCTS * plan->product_work;
    }
    if (o->kind != BLOCH_PLAY_MAP || way == BLOCH_SHARED) {
        return applying;
    }
    const bloch_piece *pulse = (const bloch_piece *)plan->pulses.items + o->map.first;
    const size_t passes = plan->played_passes + (plan->played_passes == 0);
    return way == BLOCH_IN_LANES ? applying * (double)pulse->steps
                                 : applying + bloch_composing_work(plan, pulse) /
                                                  ((double)pulse->uses * (double)passes);
}

double bloch_move_to_pulse(bloch_reader *reader, const bloch_piece *pulse) {
    bloch_move_reader(reader, pulse->place);
    const double frequency = reader->block.frequency;
    reader->block.frequency = 0.0;
    reader->block.rf = (bloch_phasor){bloch_magnitude(reader->block.rf), 0.0};
    return frequency;
}
