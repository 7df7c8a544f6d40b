/* For LD_PRELOAD. It counts the threads that a process starts, in the environment variable
 * THREADS_STARTED, which a script of either host can read. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
#endif
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

/* The pointers' types do not matter here, since they are only passed on. */
typedef int thread_creator(void *thread, const void *attributes, void *(*run)(void *), void *input);
thread_creator pthread_create;

int pthread_create(void *thread, const void *attributes, void *(*run)(void *), void *input) {
    static unsigned started = 0;
    char text[16];
    (void)snprintf(text, sizeof text, "%u", ++started);
    (void)setenv("THREADS_STARTED", text, 1);
    thread_creator *create = (thread_creator *)dlsym(RTLD_NEXT, "pthread_create");
    return create(thread, attributes, run, input);
}
