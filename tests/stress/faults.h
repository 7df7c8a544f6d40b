/* Makes the core's requests for memory and threads fail in turn. The linker's --wrap sends them to
 * faults.c, so the core itself has no hook for tests. */
#ifndef BLOCH_TESTS_FAULTS_H
#define BLOCH_TESTS_FAULTS_H

#include <bloch.h>

#include <stdint.h>

typedef struct fault_counts {
    size_t requests; /* allocations and thread creations */
    size_t threads;  /* of those, thread creations */
} fault_counts;

/* One use of the library. It frees what it is given, and on success passes every result to
 * digest_bytes. */
typedef bloch_status (*library_use)(const void *context, uint64_t *digest, bloch_error *error);

void digest_bytes(uint64_t *digest, const void *data, size_t size);

/* Runs `use` undisturbed. Then refuses each of its requests in turn, first that one alone and then
 * with all that follow. Every run must give the undisturbed answer to the bit, or an error that
 * speaks of memory, and leave no block and no thread. Returns the undisturbed status and counts. */
bloch_status survive_each_fault(const char *name, library_use use, const void *context,
                                fault_counts *undisturbed);

#endif
