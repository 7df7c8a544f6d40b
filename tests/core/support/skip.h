/* Skips a cmocka test and says why, in the form that tests/run requires of every skip. */
#ifndef TESTS_SKIP_H
#define TESTS_SKIP_H

#define skip_because(reason)                                                                       \
    do {                                                                                           \
        print_message("skipped: %s, since %s\n", __func__, reason);                                \
        skip();                                                                                    \
    } while (0)

#endif
