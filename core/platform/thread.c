#include "thread.h"

#include <math.h>
#include <signal.h>
#include <time.h>

bool bloch_start_thread(bloch_thread *thread, void *(*run)(void *argument), void *argument) {
    /* A new thread inherits the signal mask. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_create(thread, NULL, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

void bloch_join_thread(bloch_thread thread) {
    pthread_join(thread, NULL);
}

void bloch_open_monitor(bloch_monitor *monitor) {
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&monitor->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&monitor->lock, NULL);
}

void bloch_close_monitor(bloch_monitor *monitor) {
    pthread_mutex_destroy(&monitor->lock);
    pthread_cond_destroy(&monitor->changed);
}

void bloch_lock(bloch_monitor *monitor) {
    pthread_mutex_lock(&monitor->lock);
}

void bloch_unlock(bloch_monitor *monitor) {
    pthread_mutex_unlock(&monitor->lock);
}

void bloch_announce_change(bloch_monitor *monitor) {
    pthread_cond_broadcast(&monitor->changed);
}

void bloch_wait_for_change(bloch_monitor *monitor, double deadline) {
    if (isinf(deadline)) {
        pthread_cond_wait(&monitor->changed, &monitor->lock);
        return;
    }
    const double whole = floor(deadline);
    const struct timespec end = {.tv_sec = (time_t)whole,
                                 .tv_nsec = (long)(1e9 * (deadline - whole))};
    (void)pthread_cond_timedwait(&monitor->changed, &monitor->lock, &end);
}
