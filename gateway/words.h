/* Pieces of messages. */
#ifndef BLOCH_GATEWAY_WORDS_H
#define BLOCH_GATEWAY_WORDS_H

#include "host.h"
#include "platform/compiler.h"

#define GW_COUNT(array) (sizeof(array) / sizeof *(array))

gw_phrase gw_format(const char *format, ...) BLOCH_PRINTF(1, 2);

/* The wording that suits the host. */
const char *gw_say(const char *for_matrices, const char *for_nested_lists);

/* "4x2", or "a list of 2 lists of 4 numbers". */
gw_phrase gw_shape_phrase(const gw_shape *shape);

/* A user's text in quotes, cut short if it is long. */
gw_phrase gw_quote(const char *text);

#endif
