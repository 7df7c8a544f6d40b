#include "team.h"

#include "aligned.h"
#include "error.h"
#include "platform/clock.h"
#include "platform/processors.h"
#include "platform/thread.h"
#include "report.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

/* Measured: creating and joining a thread takes about 20 us. Each gets ten times that to do. */
#define WORK_PER_THREAD 2e5

#define NO_TASK SIZE_MAX

typedef struct team {
    const bloch_job *job;
    const bloch_options *options;
    bloch_worker *workers; /* the first is the calling thread */
    size_t size;
    /* These three are the calling thread's alone. */
    double next_report;
    size_t running;        /* the workers whose threads have not been joined, and the first */
    struct team *outer;    /* the team whose progress callback made this call, or NULL */
    bloch_monitor monitor; /* guards what follows, and each worker's task and turns */
    size_t next_task;
    size_t task_limit; /* tasks from here on are abandoned */
    size_t singular;
    bool cancelled;
    double work_done;
} team;

struct bloch_worker {
    team *team;
    void *scratch;
    size_t task;
    size_t turns;
    bloch_thread thread;
};

/* The innermost team whose progress callback is running on this thread, or NULL. */
static _Thread_local team *reporting_team;

/* OMP_NUM_THREADS is how batch systems and parallel pools tell a library its share. It may list a
 * count for each level of nesting, of which the first is ours. It belongs to other libraries too,
 * so a value that we do not understand is no error, and no bound. */
static size_t bounded_by_openmp(size_t threads) {
    const char *text = getenv("OMP_NUM_THREADS");
    char *end = NULL;
    const long long asked = text == NULL ? 0 : strtoll(text, &end, 10);
    if (asked < 1 || (unsigned long long)asked >= threads) {
        return threads;
    }
    end += strspn(end, " \t\r\n");
    return *end == '\0' || *end == ',' ? (size_t)asked : threads;
}

bloch_status bloch_default_threads(size_t *threads, bloch_error *error) {
    const char *text = getenv("BLOCH_THREADS");
    if (text != NULL && text[0] != '\0') {
        char *end = NULL;
        const long long asked = strtoll(text, &end, 10);
        if (asked < 1 || *end != '\0') {
            return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                              "BLOCH_THREADS: expected a positive whole number, got \"%.40s\"",
                              text);
        }
        *threads = asked < MOST_THREADS ? (size_t)asked : MOST_THREADS;
        return BLOCH_OK;
    }
    *threads = bounded_by_openmp(bloch_usable_processors());
    return BLOCH_OK;
}

static bool reports_progress(const bloch_worker *worker) {
    const team *t = worker->team;
    return worker == t->workers && t->options->progress != NULL && !t->cancelled;
}

/* Called with the lock. */
static void cancel_tasks(team *t) {
    t->cancelled = true;
    t->task_limit = 0;
    bloch_announce_change(&t->monitor);
}

void bloch_abandon_calls(void) {
    for (team *t = reporting_team; t != NULL; t = t->outer) {
        bloch_lock(&t->monitor);
        cancel_tasks(t);
        bloch_unlock(&t->monitor);
        while (t->running > 1) {
            bloch_join_thread(t->workers[--t->running].thread);
        }
    }
    reporting_team = NULL;
}

/* Called with the lock, which it lets go while the callback runs. */
static void report_if_due(team *t) {
    if (bloch_seconds() < t->next_report) {
        return;
    }
    const double done = t->job->work_before + t->work_done;
    const double all = t->job->work_before + t->job->work + t->job->work_after;
    const double fraction = done < all ? done / all : 1.0;
    bloch_unlock(&t->monitor);
    t->outer = reporting_team;
    reporting_team = t;
    const bool cancel = t->options->progress(fraction, t->options->user) != 0;
    reporting_team = t->outer;
    t->next_report = bloch_seconds() + BLOCH_REPORT_SECONDS;
    bloch_lock(&t->monitor);
    if (cancel) {
        cancel_tasks(t);
    }
}

/* Called with the lock. The calling thread goes on reporting while it waits. */
static void wait_for_change(bloch_worker *worker) {
    team *t = worker->team;
    if (reports_progress(worker)) {
        bloch_wait_for_change(&t->monitor, t->next_report);
        report_if_due(t);
    } else {
        bloch_wait_for_change(&t->monitor, HUGE_VAL);
    }
}

bool bloch_advance(bloch_worker *worker, double work) {
    team *t = worker->team;
    bloch_lock(&t->monitor);
    t->work_done += work;
    if (reports_progress(worker)) {
        report_if_due(t);
    }
    const bool wanted = worker->task < t->task_limit;
    bloch_unlock(&t->monitor);
    return wanted;
}

/* Wait until the task before has added its share. If no worker is running it, it has finished. */
static bool must_wait(const bloch_worker *worker) {
    const team *t = worker->team;
    for (size_t i = 0; worker->task > 0 && i < t->size; i++) {
        if (t->workers[i].task == worker->task - 1) {
            return t->workers[i].turns <= worker->turns;
        }
    }
    return false;
}

bool bloch_begin_turn(bloch_worker *worker) {
    team *t = worker->team;
    bloch_lock(&t->monitor);
    while (worker->task < t->task_limit && must_wait(worker)) {
        wait_for_change(worker);
    }
    const bool wanted = worker->task < t->task_limit;
    bloch_unlock(&t->monitor);
    return wanted;
}

void bloch_end_turn(bloch_worker *worker) {
    team *t = worker->team;
    bloch_lock(&t->monitor);
    worker->turns++;
    bloch_announce_change(&t->monitor);
    bloch_unlock(&t->monitor);
}

void bloch_report_singular(bloch_worker *worker, size_t item) {
    team *t = worker->team;
    bloch_lock(&t->monitor);
    if (worker->task < t->task_limit) {
        t->task_limit = worker->task;
        t->singular = item;
        bloch_announce_change(&t->monitor);
    }
    bloch_unlock(&t->monitor);
}

void bloch_report_inexact(bloch_worker *worker, size_t item) {
    team *t = worker->team;
    bloch_lock(&t->monitor);
    if (*t->job->inexact == 0 || item < *t->job->inexact) {
        *t->job->inexact = item;
    }
    bloch_unlock(&t->monitor);
}

static void *take_tasks(void *argument) {
    bloch_worker *worker = argument;
    team *t = worker->team;
    bloch_lock(&t->monitor);
    while (t->next_task < t->task_limit) {
        const size_t task = t->next_task++;
        worker->task = task;
        worker->turns = 0;
        bloch_unlock(&t->monitor);
        t->job->run(t->job->context, task, worker->scratch, worker);
        bloch_lock(&t->monitor);
        worker->task = NO_TASK;
        bloch_announce_change(&t->monitor);
    }
    bloch_unlock(&t->monitor);
    return NULL;
}

/* Returns how many run, the caller included: if a thread cannot be had, the others do its share. */
static size_t start_threads(team *t) {
    size_t running = 1;
    while (running < t->size &&
           bloch_start_thread(&t->workers[running].thread, take_tasks, &t->workers[running])) {
        running++;
    }
    return running;
}

static void run_team(team *t) {
    bloch_open_monitor(&t->monitor);
    t->next_report = bloch_seconds() + BLOCH_REPORT_SECONDS;

    t->running = t->size > 1 ? start_threads(t) : 1;
    take_tasks(t->workers);
    while (t->running > 1) {
        bloch_lock(&t->monitor);
        while (reports_progress(t->workers) && t->workers[t->running - 1].task != NO_TASK) {
            wait_for_change(t->workers);
        }
        bloch_unlock(&t->monitor);
        bloch_join_thread(t->workers[--t->running].thread);
    }
    bloch_close_monitor(&t->monitor);
}

static bloch_status size_team(team *t, bloch_error *error) {
    const double worthwhile = t->job->work / WORK_PER_THREAD;
    size_t size = worthwhile < MOST_THREADS ? (size_t)worthwhile : MOST_THREADS;
    size = t->job->tasks < size ? t->job->tasks : size;
    size = t->job->most_threads != 0 && t->job->most_threads < size ? t->job->most_threads : size;
    size_t allowed = t->options->threads;
    const bloch_status status =
        size > 1 && allowed == 0 ? bloch_default_threads(&allowed, error) : BLOCH_OK;
    size = allowed < size ? allowed : size;
    t->size = size > 1 ? size : 1;
    return status;
}

bloch_status bloch_run_job(const bloch_job *job, const bloch_options *options, size_t *singular,
                           bloch_error *error) {
    team t = {.job = job, .options = options, .task_limit = job->tasks};
    const bloch_status status = size_team(&t, error);
    if (status != BLOCH_OK || job->tasks == 0) {
        return status;
    }
    const size_t share = (job->scratch_bytes / BLOCH_ALIGNMENT + 1) * BLOCH_ALIGNMENT;
    char *scratch = share > job->scratch_bytes ? bloch_allocate_aligned(t.size, share) : NULL;
    t.workers = calloc(t.size, sizeof *t.workers);
    const bool allocated = scratch != NULL && t.workers != NULL;
    if (allocated) {
        for (size_t i = 0; i < t.size; i++) {
            t.workers[i] =
                (bloch_worker){.team = &t, .scratch = scratch + i * share, .task = NO_TASK};
        }
        run_team(&t);
    }
    free(t.workers);
    bloch_free_aligned(scratch);

    if (!allocated) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "out of memory: each of %zu threads needs %zu bytes to work in", t.size,
                          job->scratch_bytes);
    }
    if (t.cancelled) {
        return bloch_fail(error, BLOCH_CANCELLED, 0, "cancelled by the progress callback");
    }
    *singular = t.singular;
    return t.singular != 0 ? BLOCH_ERROR_SINGULAR : BLOCH_OK;
}
