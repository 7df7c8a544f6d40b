#include "team.h"

#include "error.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum {
    MOST_THREADS = 1024,
    SCRATCH_ALIGNMENT = 64,
    REPORT_NANOSECONDS = 50000000,
    NANOSECONDS_PER_SECOND = 1000000000
};

/* Measured: creating and joining a thread takes about 20 us. Each gets ten times that to do. */
#define WORK_PER_THREAD 2e5

#define NO_TASK SIZE_MAX

typedef struct team {
    const bloch_job *job;
    const bloch_options *options;
    bloch_worker *workers; /* the first is the calling thread */
    size_t size;
    struct timespec next_report; /* the calling thread's alone */
    pthread_mutex_t lock;        /* guards what follows, and each worker's task and turns */
    pthread_cond_t changed;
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
    pthread_t thread;
};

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
    long usable = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        usable = CPU_COUNT(&allowed);
    }
#endif
    *threads = usable > 1 ? (size_t)usable : 1;
    return BLOCH_OK;
}

static void schedule_report(team *t) {
    (void)clock_gettime(CLOCK_MONOTONIC, &t->next_report);
    t->next_report.tv_nsec += REPORT_NANOSECONDS;
    t->next_report.tv_sec += t->next_report.tv_nsec / NANOSECONDS_PER_SECOND;
    t->next_report.tv_nsec %= NANOSECONDS_PER_SECOND;
}

static bool reports_progress(const bloch_worker *worker) {
    const team *t = worker->team;
    return worker == t->workers && t->options->progress != NULL && !t->cancelled;
}

/* Called with the lock, which it lets go while the callback runs. */
static void report_if_due(team *t) {
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    if (now.tv_sec < t->next_report.tv_sec ||
        (now.tv_sec == t->next_report.tv_sec && now.tv_nsec < t->next_report.tv_nsec)) {
        return;
    }
    const double fraction = t->work_done < t->job->work ? t->work_done / t->job->work : 1.0;
    pthread_mutex_unlock(&t->lock);
    const bool cancel = t->options->progress(fraction, t->options->user) != 0;
    schedule_report(t);
    pthread_mutex_lock(&t->lock);
    if (cancel) {
        t->cancelled = true;
        t->task_limit = 0;
        pthread_cond_broadcast(&t->changed);
    }
}

/* Called with the lock. The calling thread goes on reporting while it waits. */
static void wait_for_change(bloch_worker *worker) {
    team *t = worker->team;
    if (reports_progress(worker)) {
        (void)pthread_cond_timedwait(&t->changed, &t->lock, &t->next_report);
        report_if_due(t);
    } else {
        pthread_cond_wait(&t->changed, &t->lock);
    }
}

bool bloch_advance(bloch_worker *worker, double work) {
    team *t = worker->team;
    pthread_mutex_lock(&t->lock);
    t->work_done += work;
    if (reports_progress(worker)) {
        report_if_due(t);
    }
    const bool wanted = worker->task < t->task_limit;
    pthread_mutex_unlock(&t->lock);
    return wanted;
}

/* A task that no worker holds, and that comes before one that has started, has had all its turns.
 */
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
    pthread_mutex_lock(&t->lock);
    while (worker->task < t->task_limit && must_wait(worker)) {
        wait_for_change(worker);
    }
    const bool wanted = worker->task < t->task_limit;
    pthread_mutex_unlock(&t->lock);
    return wanted;
}

void bloch_end_turn(bloch_worker *worker) {
    team *t = worker->team;
    pthread_mutex_lock(&t->lock);
    worker->turns++;
    pthread_cond_broadcast(&t->changed);
    pthread_mutex_unlock(&t->lock);
}

void bloch_report_singular(bloch_worker *worker, size_t item) {
    team *t = worker->team;
    pthread_mutex_lock(&t->lock);
    if (worker->task < t->task_limit) {
        t->task_limit = worker->task;
        t->singular = item;
        pthread_cond_broadcast(&t->changed);
    }
    pthread_mutex_unlock(&t->lock);
}

static void *take_tasks(void *argument) {
    bloch_worker *worker = argument;
    team *t = worker->team;
    pthread_mutex_lock(&t->lock);
    while (t->next_task < t->task_limit) {
        const size_t task = t->next_task++;
        worker->task = task;
        worker->turns = 0;
        pthread_mutex_unlock(&t->lock);
        t->job->run(t->job->context, task, worker->scratch, worker);
        pthread_mutex_lock(&t->lock);
        worker->task = NO_TASK;
        pthread_cond_broadcast(&t->changed);
    }
    pthread_mutex_unlock(&t->lock);
    return NULL;
}

/* Returns how many run, the caller included: if a thread cannot be had, the others do its share. */
static size_t start_threads(team *t) {
    /* New threads inherit this mask, which leaves every signal to the host's own threads. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    size_t running = 1;
    while (running < t->size && pthread_create(&t->workers[running].thread, NULL, take_tasks,
                                               &t->workers[running]) == 0) {
        running++;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return running;
}

static void run_team(team *t) {
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&t->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&t->lock, NULL);
    schedule_report(t);

    const size_t running = t->size > 1 ? start_threads(t) : 1;
    take_tasks(t->workers);
    for (size_t i = 1; i < running; i++) {
        pthread_mutex_lock(&t->lock);
        while (reports_progress(t->workers) && t->workers[i].task != NO_TASK) {
            wait_for_change(t->workers);
        }
        pthread_mutex_unlock(&t->lock);
        pthread_join(t->workers[i].thread, NULL);
    }
    pthread_mutex_destroy(&t->lock);
    pthread_cond_destroy(&t->changed);
}

static bloch_status size_team(team *t, bloch_error *error) {
    const double worthwhile = t->job->work / WORK_PER_THREAD;
    size_t size = worthwhile < MOST_THREADS ? (size_t)worthwhile : MOST_THREADS;
    size = t->job->tasks < size ? t->job->tasks : size;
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
    const size_t lines = job->scratch_bytes / SCRATCH_ALIGNMENT + 1;
    const bool fits = lines <= SIZE_MAX / SCRATCH_ALIGNMENT / t.size;
    char *scratch =
        fits ? aligned_alloc(SCRATCH_ALIGNMENT, t.size * lines * SCRATCH_ALIGNMENT) : NULL;
    t.workers = calloc(t.size, sizeof *t.workers);
    const bool allocated = scratch != NULL && t.workers != NULL;
    if (allocated) {
        for (size_t i = 0; i < t.size; i++) {
            t.workers[i] = (bloch_worker){
                .team = &t, .scratch = scratch + i * lines * SCRATCH_ALIGNMENT, .task = NO_TASK};
        }
        run_team(&t);
    }
    free(t.workers);
    free(scratch);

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
