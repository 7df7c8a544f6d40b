/* The services of services.h in MATLAB. It uses only what MathWorks documents. tests/matlab runs it
 * against a stand-in. */
#include "services.h"

#ifndef HAVE_OCTAVE
#include "interpreter.h"
#include "platform/user.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* ---- Text ------------------------------------------------------------------------------------ */

/* The API cannot look into a string object. Several strings become several rows. */
mxArray *gw_mex_plain_value(mxArray *array) {
    return mxIsClass(array, "string") ? gw_mex_apply("char", array) : array;
}

/* MATLAB's characters are UTF-16, of which mxGetString keeps only what the locale can spell. */
const char *gw_mex_text(const mxArray *array, size_t *length) {
    const size_t units = mxGetNumberOfElements(array);
    *length = 0;
    if (units == 0) {
        return "";
    }
    char *converted = mxArrayToUTF8String(array);
    if (converted == NULL) {
        gw_mex_raise_error("bloch:value", "a text could not be converted to UTF-8");
        return "";
    }
    *length = strlen(converted);
    const char *text = memcpy(gw_mex_scratch(*length + 1), converted, *length + 1);
    mxFree(converted);
    const mxChar *characters = mxGetChars(array);
    for (size_t i = 0; i < units; i++) {
        *length += characters[i] == 0;
    }
    return text;
}

/* mxCreateString may take the bytes to be in the locale's encoding, so it gets ASCII alone. */
mxArray *gw_mex_create_text(const char *text) {
    const size_t length = strlen(text);
    bool is_ascii = true;
    for (size_t i = 0; i < length; i++) {
        is_ascii = is_ascii && (unsigned char)text[i] < 0x80;
    }
    if (is_ascii) {
        return mxCreateString(text);
    }
    mxArray *arguments[] = {mxCreateUninitNumericMatrix(1, length, mxUINT8_CLASS, mxREAL),
                            mxCreateString("UTF-8")};
    memcpy(mxGetData(arguments[0]), text, length);
    mxArray *characters = NULL;
    (void)mexCallMATLAB(1, &characters, 2, arguments, "native2unicode");
    return characters;
}

const char *gw_mex_expand_home(const char *path) {
    enum { HOME_BYTES = 4096 };
    const size_t end = strcspn(path, "/\\");
    const size_t size = HOME_BYTES + strlen(path);
    char *user = gw_mex_scratch(end);
    (void)snprintf(user, end, "%s", path + 1);
    char *expanded = gw_mex_scratch(size);
    if (!bloch_home_folder(user, expanded, HOME_BYTES)) {
        return path;
    }
    const size_t used = strlen(expanded);
    (void)snprintf(expanded + used, size - used, "%s", path + end);
    return expanded;
}

/* ---- Names of fields ------------------------------------------------------------------------- */

/* namelengthmax, in the releases where it is least. */
enum { LONGEST_NAME = 63 };

typedef struct field_name {
    char text[LONGEST_NAME + 1];
} field_name;

static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/* A name is a letter, and then letters, digits and "_". So JCAMP-DX becomes JCAMP_DX, and 2nd-TE
 * becomes x2nd_TE. */
static field_name respelt(const char *key) {
    field_name name = {"x"};
    size_t length = is_letter(key[0]) ? 0 : 1;
    for (; *key != '\0' && length < LONGEST_NAME; key++) {
        const bool continues_character = ((unsigned char)*key & 0xC0) == 0x80;
        if (is_letter(*key) || (*key >= '0' && *key <= '9')) {
            name.text[length++] = *key;
        } else if (!continues_character) {
            name.text[length++] = '_';
        }
    }
    return name;
}

static field_name numbered(field_name name, size_t number) {
    char suffix[24];
    const size_t length = (size_t)snprintf(suffix, sizeof suffix, "_%zu", number);
    name.text[LONGEST_NAME - length] = '\0';
    memcpy(name.text + strlen(name.text), suffix, length + 1);
    return name;
}

typedef struct candidate {
    field_name name; /* first, so that a candidate can be compared as text */
    bool is_respelt;
    size_t index;
} candidate;

static int by_name(const void *left, const void *right) {
    return strcmp(left, right);
}

/* Of the keys that want one name, one that is spelt so has the first claim, and then the earliest.
 */
static int by_claim(const void *left, const void *right) {
    const candidate *a = left;
    const candidate *b = right;
    const int order = by_name(a, b);
    if (order != 0 || a->is_respelt != b->is_respelt) {
        return order != 0 ? order : a->is_respelt - b->is_respelt;
    }
    return (a->index > b->index) - (a->index < b->index);
}

const char **gw_mex_field_names(size_t count, const char **keys) {
    if (count == 0) {
        return keys;
    }
    candidate *sorted = gw_mex_scratch(count * sizeof *sorted);
    for (size_t i = 0; i < count; i++) {
        sorted[i] = (candidate){.name = respelt(keys[i]), .index = i};
        sorted[i].is_respelt = strcmp(sorted[i].name.text, keys[i]) != 0;
    }
    qsort(sorted, count, sizeof *sorted, by_claim);

    const char **names = gw_mex_scratch(count * sizeof *names);
    field_name *chosen = gw_mex_scratch(count * sizeof *chosen);
    size_t last_number = 0; /* none is used twice, so no two numbered names are alike */
    for (size_t i = 0; i < count; i++) {
        chosen[i] = sorted[i].name;
        bool is_taken = i > 0 && by_name(&sorted[i - 1], &sorted[i]) == 0;
        while (is_taken) {
            chosen[i] = numbered(sorted[i].name, ++last_number);
            is_taken = bsearch(&chosen[i], sorted, count, sizeof *sorted, by_name) != NULL;
        }
        names[sorted[i].index] = chosen[i].text;
    }
    return names;
}

void gw_mex_add_field(mxArray *record, const char *key) {
    field_name name = respelt(key);
    for (size_t number = 1; mxGetFieldNumber(record, name.text) >= 0; number++) {
        name = numbered(respelt(key), number);
    }
    if (mxAddField(record, name.text) < 0) {
        gw_mex_raise_error("bloch:limit", "out of memory for a field");
    }
}

/* ---- Results --------------------------------------------------------------------------------- */

mxArray *gw_mex_create_result(size_t rank, mwSize *lengths, bool is_complex) {
    return gw_mex_create_uninitialised(rank, lengths, is_complex);
}

static bool has_imaginary_part(const mxArray *array) {
    const double *parts = mxGetPi(array);
    const size_t count = mxGetNumberOfElements(array);
    for (size_t i = 0; i < count; i++) {
        if (parts[i] != 0) {
            return true;
        }
    }
    return false;
}

/* MATLAB's own functions do so, and plot(seq.rf) would otherwise draw the complex plane. */
mxArray *gw_mex_narrow(mxArray *result) { // NOLINT(misc-no-recursion): structs nest three deep
    if (result == NULL) {
        return NULL;
    }
    if (!mxIsStruct(result)) {
        const bool is_real = mxIsComplex(result) && !has_imaginary_part(result);
        return is_real ? gw_mex_apply("real", result) : result;
    }
    for (mwIndex i = 0; i < mxGetNumberOfElements(result); i++) {
        for (int field = 0; field < mxGetNumberOfFields(result); field++) {
            mxArray *old = mxGetFieldByNumber(result, i, field);
            mxArray *narrowed = gw_mex_narrow(old);
            if (narrowed != old) {
                mxDestroyArray(old); /* MATLAB does not free what a field has held */
                mxSetFieldByNumber(result, i, field, narrowed);
            }
        }
    }
    return result;
}

void gw_mex_expect_allocation(size_t bytes) {
    (void)bytes;
}

/* ---- Control --------------------------------------------------------------------------------- */

/* MATLAB documents no way to learn of Ctrl-C. It takes effect when the call returns. */
bool gw_mex_poll_signals(void) {
    return false;
}

void gw_mex_raise_interrupt(void) {}

void gw_mex_raise_error(const char *identifier, const char *message) {
    mexErrMsgIdAndTxt(identifier, "%s: %s", mexFunctionName(), message);
}

void gw_mex_warn(const char *identifier, const char *message) {
    mexWarnMsgIdAndTxt(identifier, "%s: %s", mexFunctionName(), message);
}
#endif
