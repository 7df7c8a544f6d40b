/* The limits of Linux's control groups, which is how containers and batch systems ration a machine.
 * A limit on any ancestor of the process's group binds too. Both versions of groups are read.
 *
 * `root` stands before "/proc" and "/sys", and is "" except in tests. Where there is no limit, or
 * no such system, the result is infinity. */
#ifndef BLOCH_PLATFORM_CONTROL_GROUP_H
#define BLOCH_PLATFORM_CONTROL_GROUP_H

double bloch_group_memory_bytes(const char *root);

/* The processor time that is allowed in each second, which need not be a whole number. */
double bloch_group_processors(const char *root);

#endif
