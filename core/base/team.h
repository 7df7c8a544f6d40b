/* Threads that are created and joined within one call. A pool that outlived the call would crash a
 * host that unloads the library, and would not survive a fork. */
#ifndef BLOCH_TEAM_H
#define BLOCH_TEAM_H

#include "bloch.h"

#include <stdbool.h>

typedef struct bloch_worker bloch_worker;

/* Tasks are started in order, each by the next free thread. */
typedef struct bloch_job {
    /* `scratch` is the thread's own, aligned for any vector, and not cleared. */
    void (*run)(const void *context, size_t task, void *scratch, bloch_worker *worker);
    const void *context;
    size_t tasks;
    size_t scratch_bytes;
    size_t most_threads; /* whatever the options allow; 0 for no limit */
    double work; /* in all, as bloch_advance counts it; a unit takes a nanosecond or a few */
    double work_before, work_after; /* of the other jobs of the call, for its progress */
    size_t *inexact; /* gets the least item of bloch_report_inexact; it must start as 0 */
} bloch_job;

/* Returns BLOCH_ERROR_SINGULAR with `*singular` set, and no message, if a task reported one. */
bloch_status bloch_run_job(const bloch_job *job, const bloch_options *options, size_t *singular,
                           bloch_error *error);

/* BLOCH_THREADS, or else the processors that this process may use, but at most OMP_NUM_THREADS. */
bloch_status bloch_default_threads(size_t *threads, bloch_error *error);

/* For a host whose progress callback finds that it will never return, because the process is
 * ending. Stops and joins the threads of the calls that wait for it, so that their memory may be
 * freed. */
void bloch_abandon_calls(void);

/* Counts work as done. A task calls it every few milliseconds, and returns if it is false. */
bool bloch_advance(bloch_worker *worker, double work);

/* Tasks add to a shared sum in turns, so that its rounding does not depend on the threads. A task's
 * n-th turn begins once the task before it has ended its n-th. If this is false, the task returns.
 */
bool bloch_begin_turn(bloch_worker *worker);
void bloch_end_turn(bloch_worker *worker);

/* Abandons this task and the later ones. The earlier ones go on, so the first `item` (from 1) is
 * the one reported however many threads run. */
void bloch_report_singular(bloch_worker *worker, size_t item);

/* Notes an item (from 1) whose result may be less exact than promised. */
void bloch_report_inexact(bloch_worker *worker, size_t item);

#endif
