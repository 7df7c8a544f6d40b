/* Visits the instruction sets that this machine has:
 *
 *     for (size_t set = 0; use_instruction_set(set); set++) ...
 *
 * If BLOCH_SIMD was set from outside, only that one is visited. */
#ifndef TESTS_SIMD_H
#define TESTS_SIMD_H

#include <stdbool.h>
#include <stddef.h>

/* False when there are no more, and the environment is then as it was. */
bool use_instruction_set(size_t index);

const char *instruction_set_name(void);

#endif
