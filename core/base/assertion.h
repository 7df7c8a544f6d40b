/* Invariants. They are checked in a build with the tests, and cost a user's build nothing. Bad
 * input is never an invariant: it gets an error. */
#ifndef BLOCH_BASE_ASSERTION_H
#define BLOCH_BASE_ASSERTION_H

#ifdef BLOCH_ASSERTIONS
#undef NDEBUG
#include <assert.h>
#define BLOCH_ASSERT(condition) assert(condition)
#else
#define BLOCH_ASSERT(condition) ((void)sizeof(!(condition)))
#endif

#endif
