#include "faults.h"

#include <errno.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>

#include <cmocka.h>

static size_t first_refused, last_refused; /* requests are numbered from 1 */
static atomic_size_t requests, threads;
static atomic_long live_blocks, live_threads;

static bool refused(void) {
    const size_t number = ++requests;
    if (number < first_refused || number > last_refused) {
        return false;
    }
    errno = ENOMEM;
    return true;
}

static void *counted(void *block) {
    live_blocks += block != NULL;
    return block;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker fixes these names. */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);
int __real_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                          void *argument);
int __real_pthread_join(pthread_t thread, void **result);

void *__wrap_malloc(size_t size) {
    return refused() ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
    return refused() ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size) {
    if (block == NULL) {
        return __wrap_malloc(size);
    }
    return refused() ? NULL : __real_realloc(block, size);
}

void __wrap_free(void *block) {
    live_blocks -= block != NULL;
    __real_free(block);
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                          void *argument) {
    threads++;
    const int status =
        refused() ? EAGAIN : __real_pthread_create(thread, attributes, run, argument);
    live_threads += status == 0;
    return status;
}

int __wrap_pthread_join(pthread_t thread, void **result) {
    live_threads--;
    return __real_pthread_join(thread, result);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* FNV-1a. */
void digest_bytes(uint64_t *digest, const void *data, size_t size) {
    const unsigned char *bytes = data;
    uint64_t hash = *digest;
    for (size_t i = 0; bytes != NULL && i < size; i++) {
        hash = (hash ^ bytes[i]) * 0x100000001b3U;
    }
    *digest = hash;
}

typedef struct outcome {
    bloch_status status;
    bloch_error error;
    uint64_t digest;
    fault_counts counts;
} outcome;

static outcome run_refusing(const char *name, library_use use, const void *context, size_t first,
                            size_t last) {
    first_refused = first;
    last_refused = last;
    requests = threads = 0;
    live_blocks = live_threads = 0;
    outcome got = {.digest = 1};
    got.status = use(context, &got.digest, &got.error);
    got.counts = (fault_counts){requests, threads};
    if (live_blocks != 0 || live_threads != 0) {
        fail_msg("%s, refusing requests %zu to %zu: %ld blocks and %ld threads are left", name,
                 first, last, (long)live_blocks, (long)live_threads);
    }
    return got;
}

bloch_status survive_each_fault(const char *name, library_use use, const void *context,
                                fault_counts *undisturbed) {
    const outcome expected = run_refusing(name, use, context, 0, 0);
    for (size_t first = 1; first <= expected.counts.requests; first++) {
        const size_t lasts[] = {first, SIZE_MAX};
        for (size_t i = 0; i < 2; i++) {
            const outcome got = run_refusing(name, use, context, first, lasts[i]);
            const bool same = got.status == expected.status && got.digest == expected.digest;
            const bool explained =
                got.status == BLOCH_ERROR_LIMIT && strstr(got.error.message, "memory") != NULL;
            if (!same && !explained) {
                fail_msg("%s, refusing requests %zu to %zu: status %s, \"%s\"", name, first,
                         lasts[i], bloch_status_name(got.status),
                         got.status == BLOCH_OK ? "a different result" : got.error.message);
            }
        }
    }
    *undisturbed = expected.counts;
    return expected.status;
}
