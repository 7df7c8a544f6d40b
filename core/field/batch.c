/* Checks the arguments of a constant-field call, and runs its items. */
#include "batch.h"

#include "base/check.h"
#include "base/error.h"

#include <math.h>

/* The items in one thread's task: enough that handing it out costs nothing. A batch of one task
 * starts no thread. */
enum { TASK_ITEMS = 4096 };

typedef struct batch_job {
    const bloch_batch_call *call;
    const bloch_kernel *kernel;
} batch_job;

bloch_status bloch_check_items(size_t n, bloch_argument *each, size_t count,
                               const bloch_kernel **kernel, bloch_error *error) {
    bloch_arguments arguments = {
        .each = each, .count = count, .items = n, .noun = "item", .source = "n"};
    BLOCH_TRY(bloch_choose_kernel(kernel, error));
    BLOCH_TRY(bloch_check_counts(&arguments, error));
    return bloch_check_values((*kernel)->extent, &arguments, error);
}

static bloch_status check_products(const bloch_batch *batch, const bloch_argument *rates,
                                   const bloch_argument *t, bloch_error *error) {
    if (rates->largest * t->largest <= BLOCH_MAX_PRODUCT) {
        return BLOCH_OK;
    }
    for (size_t i = 0; i < batch->count; i++) {
        const double *x = bloch_item(rates->list, 3, i);
        const double largest = fmax(fabs(x[0]), fmax(fabs(x[1]), fabs(x[2])));
        const double time = *bloch_item(t->list, 1, i);
        if (largest * time > BLOCH_MAX_PRODUCT) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, i + 1,
                              "%s t: expected a product of at most %g, got %g times %g (item %zu)",
                              rates->name, BLOCH_MAX_PRODUCT, largest, time, i + 1);
        }
    }
    return BLOCH_OK;
}

static bloch_status check_batch(const bloch_batch_call *call, const bloch_kernel **kernel,
                                bloch_error *error) {
    const bloch_batch *batch = &call->batch;
    enum { W, R, T, M, M0, COUNT };
    bloch_argument each[COUNT] = {
        [W] = {.name = "w", .list = batch->w, .width = 3, .rule = BLOCH_FINITE},
        [R] = {.name = "R", .list = batch->R, .width = 3, .rule = BLOCH_NOT_NEGATIVE},
        [T] = {.name = "t",
               .list = batch->t,
               .width = 1,
               .rule = BLOCH_NOT_NEGATIVE,
               .optional = !call->takes_t},
        [M] = {.name = call->M_name,
               .list = batch->M,
               .width = 3,
               .rule = BLOCH_FINITE,
               .optional = !call->needs_M},
        [M0] =
            {.name = "M0", .list = batch->M0, .width = 1, .rule = BLOCH_FINITE, .optional = true},
    };
    BLOCH_TRY(bloch_check_items(batch->count, each, COUNT, kernel, error));
    BLOCH_TRY(check_products(batch, &each[W], &each[T], error));
    return check_products(batch, &each[R], &each[T], error);
}

static size_t run_items(const batch_job *job, size_t first, size_t end) {
    const bloch_batch_call *call = job->call;
    bloch_batch_kernel *kernel = job->kernel->batch[call->entry];
    if (call->drive == NULL) {
        return kernel(&call->batch, first, end);
    }
    call->drive(kernel, &call->batch, first, end);
    return 0;
}

static void run_task(const void *context, size_t task, void *scratch, bloch_worker *worker) {
    (void)scratch;
    const batch_job *job = context;
    const bloch_batch_call *call = job->call;
    const size_t first = task * TASK_ITEMS;
    const size_t left = call->batch.count - first;
    const size_t count = left < TASK_ITEMS ? left : TASK_ITEMS;
    const size_t singular = run_items(job, first, first + count);
    if (singular != 0) {
        bloch_report_singular(worker, singular);
    }
    (void)bloch_advance(worker, (double)count * call->item_work);
}

bloch_status bloch_run_batch(const bloch_batch_call *call, const bloch_options *options,
                             bloch_error *error) {
    batch_job context = {.call = call};
    bloch_options known;
    BLOCH_TRY(bloch_import_struct("options", options, &known, sizeof known, error));
    BLOCH_TRY(check_batch(call, &context.kernel, error));

    const size_t count = call->batch.count;
    size_t singular = 0;
    bloch_status status = BLOCH_OK;
    if (count <= TASK_ITEMS) {
        singular = run_items(&context, 0, count);
    } else {
        const bloch_job job = {.run = run_task,
                               .context = &context,
                               .tasks = (count - 1) / TASK_ITEMS + 1,
                               .work = (double)count * call->item_work};
        status = bloch_run_job(&job, &known, &singular, error);
    }
    if (singular != 0) {
        const double *R = bloch_item(call->batch.R, 3, singular - 1);
        return bloch_fail(error, BLOCH_ERROR_SINGULAR, singular,
                          "R: expected rates that relax every direction, got (%g, %g, %g): with "
                          "this w Gamma is singular, and the limit depends on the start (item %zu)",
                          R[0], R[1], R[2], singular);
    }
    if (status != BLOCH_OK || call->review == NULL || known.warn == NULL) {
        return status;
    }
    bloch_reporter reporter = BLOCH_REPORTER(known);
    call->review(&call->batch, &reporter);
    return bloch_end_call(&reporter, status);
}
