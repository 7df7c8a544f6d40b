/* core/platform holds all that asks the system: the clock, threads, processors, memory and files.
 * No other room includes a header of POSIX or Windows, and this one knows nothing of the rest. */
#ifndef BLOCH_PLATFORM_CLOCK_H
#define BLOCH_PLATFORM_CLOCK_H

/* Seconds since some fixed moment. It never goes back. */
double bloch_seconds(void);

#endif
