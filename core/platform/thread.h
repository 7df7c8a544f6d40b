/* Threads, and the lock under which they wait for each other. */
#ifndef BLOCH_PLATFORM_THREAD_H
#define BLOCH_PLATFORM_THREAD_H

#include <pthread.h>
#include <stdbool.h>

typedef pthread_t bloch_thread;

/* False if no thread can be had. The new one leaves every signal to the host's own threads. */
bool bloch_start_thread(bloch_thread *thread, void *(*run)(void *argument), void *argument);
void bloch_join_thread(bloch_thread thread);

/* A lock, with a way to wait until what it guards has changed. */
typedef struct bloch_monitor {
    pthread_mutex_t lock;
    pthread_cond_t changed;
} bloch_monitor;

void bloch_open_monitor(bloch_monitor *monitor);
void bloch_close_monitor(bloch_monitor *monitor);
void bloch_lock(bloch_monitor *monitor);
void bloch_unlock(bloch_monitor *monitor);

/* These two are called with the lock. A wait lets it go meanwhile, and may end early. Its deadline
 * is a time of bloch_seconds, or infinity. */
void bloch_announce_change(bloch_monitor *monitor);
void bloch_wait_for_change(bloch_monitor *monitor, double deadline);

#endif
