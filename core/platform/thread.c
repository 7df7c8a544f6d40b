/* Threads on POSIX. */
#include "system.h"

#include "clock.h"
#include "thread.h"

#ifndef _WIN32
#include <math.h>
#include <signal.h>
#include <time.h>

bool bloch_start_thread(bloch_thread *thread, void *(*run)(void *argument), void *argument) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
    size_t stack_bytes = 0;
    pthread_attr_getstacksize(&attributes, &stack_bytes);
    if (stack_bytes < BLOCH_STACK_BYTES) {
        pthread_attr_setstacksize(&attributes, BLOCH_STACK_BYTES);
    }
    /* A new thread inherits the signal mask. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_create(thread, &attributes, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

void bloch_join_thread(bloch_thread thread) {
    pthread_join(thread, NULL);
}

void bloch_open_monitor(bloch_monitor *monitor) {
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
#ifndef __APPLE__
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
#endif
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

static struct timespec timespec_of(double seconds) {
    const double whole = floor(seconds);
    return (struct timespec){.tv_sec = (time_t)whole, .tv_nsec = (long)(1e9 * (seconds - whole))};
}

void bloch_wait_for_change(bloch_monitor *monitor, double deadline) {
    if (isinf(deadline)) {
        pthread_cond_wait(&monitor->changed, &monitor->lock);
        return;
    }
#ifdef __APPLE__
    /* macOS takes a deadline only by the time of day, which can be set back. */
    const struct timespec span = timespec_of(fmax(0, deadline - bloch_seconds()));
    (void)pthread_cond_timedwait_relative_np(&monitor->changed, &monitor->lock, &span);
#else
    const struct timespec end = timespec_of(deadline);
    (void)pthread_cond_timedwait(&monitor->changed, &monitor->lock, &end);
#endif
}
#endif
