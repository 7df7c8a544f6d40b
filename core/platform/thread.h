/* Threads, and the lock under which they wait for each other. */
#ifndef BLOCH_PLATFORM_THREAD_H
#define BLOCH_PLATFORM_THREAD_H

#include <stdbool.h>

/* The least stack of a new thread. musl would give it 128 KiB, and macOS 512 KiB. */
enum { BLOCH_STACK_BYTES = 2 << 20 };

/* A monitor is a lock, with a way to wait until what it guards has changed. */
#ifdef _WIN32
#include <fenv.h>

typedef struct bloch_thread {
    void *handle;
    void *(*run)(void *argument);
    void *argument;
    fenv_t arithmetic;
} bloch_thread;

/* Each of Windows' two objects is one pointer. Naming them would bring all of windows.h along. */
typedef struct bloch_monitor {
    void *lock, *changed;
} bloch_monitor;
#else
#include <pthread.h>

typedef pthread_t bloch_thread;

typedef struct bloch_monitor {
    pthread_mutex_t lock;
    pthread_cond_t changed;
} bloch_monitor;
#endif

/* False if no thread can be had. The new one leaves every signal to the host's own threads.
 * `*thread` must stay where it is until the thread is joined. */
bool bloch_start_thread(bloch_thread *thread, void *(*run)(void *argument), void *argument);
void bloch_join_thread(bloch_thread thread);

void bloch_open_monitor(bloch_monitor *monitor);
void bloch_close_monitor(bloch_monitor *monitor);
void bloch_lock(bloch_monitor *monitor);
void bloch_unlock(bloch_monitor *monitor);

/* These two are called with the lock. A wait lets it go meanwhile, and may end early. Its deadline
 * is a time of bloch_seconds, or infinity. */
void bloch_announce_change(bloch_monitor *monitor);
void bloch_wait_for_change(bloch_monitor *monitor, double deadline);

#endif
