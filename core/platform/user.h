/* What the hosts ask about the user's surroundings. */
#ifndef BLOCH_PLATFORM_USER_H
#define BLOCH_PLATFORM_USER_H

#include <stdbool.h>
#include <stddef.h>

/* Whether the standard error stream is a terminal. */
bool bloch_errors_go_to_terminal(void);

/* Writes the home folder of the named user, or of this process's user for "". False if there is no
 * such user, or the folder's name needs more than `size` bytes. */
bool bloch_home_folder(const char *user, char *folder, size_t size);

#endif
