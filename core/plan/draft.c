#include "draft.h"

#include "segment.h"

#include <math.h>
#include <string.h>

bloch_status bloch_draft_append(const bloch_draft *draft, bloch_array *array, const void *item,
                                size_t size) {
    void *room = bloch_append(array, size);
    if (room == NULL) {
        return bloch_planner_out_of_memory(draft);
    }
    memcpy(room, item, size);
    return BLOCH_OK;
}

bloch_status bloch_draft_advance(bloch_draft *draft, size_t items) {
    draft->unpolled += items;
    if (draft->unpolled < BLOCH_ITEMS_PER_POLL) {
        return BLOCH_OK;
    }
    draft->unpolled = 0;
    return bloch_poll(draft->reporter, 0.0, draft->error);
}

size_t bloch_most_operations(const bloch_view *view) {
    return BLOCH_MOST_OPERATIONS + 2 * view->block_count + view->stored_steps / 16;
}

bloch_range bloch_wz_range(const bloch_bounds *bounds, double offset, const double *grad) {
    bloch_range wz = {bounds->offset.low + offset, bounds->offset.high + offset};
    for (size_t axis = 0; axis < 3; axis++) {
        const double one = grad[axis] * bounds->position[axis].low;
        const double other = grad[axis] * bounds->position[axis].high;
        wz.low += one < other ? one : other;
        wz.high += one < other ? other : one;
    }
    return wz;
}

double bloch_program_work(const bloch_plan *plan, const bloch_program *program) {
    double work = 0.0;
    for (size_t i = 0; i < program->count; i++) {
        const bloch_operation *operation = bloch_operation_at(plan, program->first + i);
        work += bloch_work_of(plan, operation, operation->count);
    }
    return work;
}
