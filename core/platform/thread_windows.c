/* Threads on Windows, by its own calls: MinGW's pthreads cannot wait by a steady clock. */
#include "system.h"

#include "clock.h"
#include "thread.h"

#ifdef _WIN32
#include <math.h>
#include <process.h>

_Static_assert(sizeof(SRWLOCK) == sizeof(void *) && sizeof(CONDITION_VARIABLE) == sizeof(void *),
               "bloch_monitor must hold a lock and a condition");

/* A new thread does not inherit the rounding and precision, as it does on POSIX. Without them a
 * result could depend on which thread found it. */
static unsigned __stdcall enter_thread(void *argument) {
    const bloch_thread *thread = argument;
    (void)fesetenv(&thread->arithmetic);
    (void)thread->run(thread->argument);
    return 0;
}

bool bloch_start_thread(bloch_thread *thread, void *(*run)(void *argument), void *argument) {
    *thread = (bloch_thread){.run = run, .argument = argument};
    (void)fegetenv(&thread->arithmetic);
    thread->handle = (void *)_beginthreadex(NULL, BLOCH_STACK_BYTES, enter_thread, thread,
                                            STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    return thread->handle != NULL;
}

void bloch_join_thread(bloch_thread thread) {
    WaitForSingleObject(thread.handle, INFINITE);
    CloseHandle(thread.handle);
}

static SRWLOCK *lock_of(bloch_monitor *monitor) {
    return (SRWLOCK *)&monitor->lock;
}

static CONDITION_VARIABLE *condition_of(bloch_monitor *monitor) {
    return (CONDITION_VARIABLE *)&monitor->changed;
}

void bloch_open_monitor(bloch_monitor *monitor) {
    InitializeSRWLock(lock_of(monitor));
    InitializeConditionVariable(condition_of(monitor));
}

/* Neither object holds anything to give back. */
void bloch_close_monitor(bloch_monitor *monitor) {
    (void)monitor;
}

void bloch_lock(bloch_monitor *monitor) {
    AcquireSRWLockExclusive(lock_of(monitor));
}

void bloch_unlock(bloch_monitor *monitor) {
    ReleaseSRWLockExclusive(lock_of(monitor));
}

void bloch_announce_change(bloch_monitor *monitor) {
    WakeAllConditionVariable(condition_of(monitor));
}

void bloch_wait_for_change(bloch_monitor *monitor, double deadline) {
    const double milliseconds = fmax(0, ceil(1e3 * (deadline - bloch_seconds())));
    SleepConditionVariableSRW(condition_of(monitor), lock_of(monitor),
                              milliseconds < INFINITE ? (DWORD)milliseconds : INFINITE, 0);
}
#endif
