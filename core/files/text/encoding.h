/* The encodings in which editors and spreadsheets save text. iconv would load a module for each,
 * which static programs and slim containers lack. */
#ifndef BLOCH_FILES_ENCODING_H
#define BLOCH_FILES_ENCODING_H

#include "text.h"

/* A pass over all the bytes of a file polls for progress after each stretch of 1 MiB. */
static inline size_t bloch_end_of_stretch(size_t start, size_t size) {
    enum { STRETCH_BYTES = 1 << 20 };
    return size - start > STRETCH_BYTES ? start + STRETCH_BYTES : size;
}

/* True for UTF-16 and UTF-32, in which zero bytes are text. The start of a file is enough. */
bool bloch_is_wide(bloch_span bytes);

/* Replaces the bytes of `text` by their UTF-8. */
bloch_status bloch_convert_to_utf8(bloch_text *text);

#endif
