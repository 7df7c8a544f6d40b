#include "error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* No struct of the interface comes near this; a larger size was never set. */
enum { LARGEST_STRUCT = 4096 };

bloch_status bloch_fail(bloch_error *error, bloch_status status, size_t item, const char *format,
                        ...) {
    if (error != NULL) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
        error->item = item;
    }
    return status;
}

const char *bloch_status_name(bloch_status status) {
    static const char *const names[] = {"ok",       "type", "size",  "value",
                                        "singular", "file", "limit", "cancelled"};
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown";
}

bloch_status bloch_import_struct(const char *name, const void *given, void *copy, size_t copy_size,
                                 bloch_error *error) {
    memset(copy, 0, copy_size);
    if (given == NULL) {
        return BLOCH_OK;
    }
    size_t size = 0;
    memcpy(&size, given, sizeof size);
    if (size < sizeof size || size > LARGEST_STRUCT || size % sizeof size != 0) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "%s.struct_size: expected the size of the struct (%zu), got %zu", name,
                          copy_size, size);
    }
    for (size_t i = copy_size; i < size; i++) {
        if (((const unsigned char *)given)[i] != 0) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                              "%s: a field is set that version " BLOCH_VERSION " does not have",
                              name);
        }
    }
    memcpy(copy, given, size < copy_size ? size : copy_size);
    return BLOCH_OK;
}

void bloch_export_struct(const void *copy, size_t copy_size, void *given) {
    size_t size = 0;
    memcpy(&size, copy, sizeof size);
    memcpy(given, copy, size < copy_size ? size : copy_size);
}
