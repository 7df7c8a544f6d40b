/* The functions of include/mex.h, from MathWorks' reference for each. Where that allows several
 * behaviours, this takes the least convenient: an empty array's data is NULL, fresh memory is not
 * zero, and an error leaves by longjmp and so runs no cleanup. */
#include "stand_in.h"

#include "include/mex.h"

#include <ctype.h>
#include <iconv.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct {
    const char *name;
    bool warnings_are_errors;
    jmp_buf exit;
    stand_in_outcome outcome;
} call;

/* ---- Errors and memory ---- */

static _Noreturn void fail(const char *identifier, const char *message) {
    call.outcome.failed = true;
    (void)snprintf(call.outcome.identifier, sizeof call.outcome.identifier, "%s", identifier);
    (void)snprintf(call.outcome.message, sizeof call.outcome.message, "%s", message);
    longjmp(call.exit, 1);
}

#define REQUIRE(condition) ((condition) ? (void)0 : fail("stand_in:misuse", #condition))

static void note(const char *identifier, const char *format, va_list values) {
    REQUIRE(strchr(identifier, ':') != NULL && strchr(identifier, ' ') == NULL);
    (void)snprintf(call.outcome.identifier, sizeof call.outcome.identifier, "%s", identifier);
    (void)vsnprintf(call.outcome.message, sizeof call.outcome.message, format, values);
}

void mexErrMsgIdAndTxt(const char *identifier, const char *format, ...) {
    va_list values;
    va_start(values, format);
    note(identifier, format, values);
    va_end(values);
    call.outcome.failed = true;
    longjmp(call.exit, 1);
}

void mexWarnMsgIdAndTxt(const char *identifier, const char *format, ...) {
    va_list values;
    va_start(values, format);
    note(identifier, format, values);
    va_end(values);
    if (call.warnings_are_errors) {
        call.outcome.failed = true;
        longjmp(call.exit, 1);
    }
}

typedef struct block {
    struct block *next;
    max_align_t data[];
} block;

static block *blocks;

static void *allocate(size_t count, size_t size) {
    if (count == 0) {
        return NULL;
    }
    block *fresh = count < SIZE_MAX / 2 / size ? calloc(1, sizeof *fresh + count * size) : NULL;
    if (fresh == NULL) {
        fail("MATLAB:nomem", "Out of memory.");
    }
    fresh->next = blocks;
    blocks = fresh;
    return fresh->data;
}

void stand_in_clear(void) {
    while (blocks != NULL) {
        block *next = blocks->next;
        free(blocks);
        blocks = next;
    }
}

/* Only mxArrayToUTF8String gives such memory. It is spoilt here, and freed with the rest. */
void mxFree(void *memory) {
    memset(memory, '?', strlen(memory));
}

void mxDestroyArray(mxArray *array) {
    *array = (mxArray){.class_name = "destroyed", .has_owner = true};
}

/* ---- Classes and sizes ---- */

const char *mxGetClassName(const mxArray *array) {
    REQUIRE(array != NULL && strcmp(array->class_name, "destroyed") != 0);
    return array->class_name;
}

bool mxIsClass(const mxArray *array, const char *name) {
    return strcmp(mxGetClassName(array), name) == 0;
}

bool mxIsCell(const mxArray *array) {
    return mxIsClass(array, "cell");
}

bool mxIsChar(const mxArray *array) {
    return mxIsClass(array, "char");
}

bool mxIsComplex(const mxArray *array) {
    return array->is_complex;
}

bool mxIsDouble(const mxArray *array) {
    return mxIsClass(array, "double");
}

bool mxIsLogical(const mxArray *array) {
    return mxIsClass(array, "logical");
}

bool mxIsNumeric(const mxArray *array) {
    return mxIsDouble(array) || mxIsClass(array, "single") || strstr(array->class_name, "int");
}

bool mxIsSparse(const mxArray *array) {
    return array->is_sparse;
}

bool mxIsStruct(const mxArray *array) {
    return mxIsClass(array, "struct");
}

mwSize mxGetNumberOfDimensions(const mxArray *array) {
    return array->rank;
}

const mwSize *mxGetDimensions(const mxArray *array) {
    return array->lengths;
}

size_t mxGetM(const mxArray *array) {
    return array->lengths[0];
}

size_t mxGetN(const mxArray *array) {
    size_t count = 1;
    for (size_t i = 1; i < array->rank; i++) {
        count *= array->lengths[i];
    }
    return count;
}

size_t stand_in_count(const stand_in_array *array) {
    return mxGetM(array) * mxGetN(array);
}

size_t mxGetNumberOfElements(const mxArray *array) {
    return stand_in_count(array);
}

/* ---- Numbers ---- */

static size_t slots(const mxArray *array) {
    return stand_in_count(array) * (mxIsStruct(array) ? array->field_count : 1);
}

stand_in_array *stand_in_create(const char *class_name, size_t rank, const size_t *lengths,
                                bool is_complex, size_t field_count) {
    REQUIRE(rank <= STAND_IN_MAX_RANK);
    mxArray *array = allocate(1, sizeof *array);
    *array = (mxArray){.rank = 2, .lengths = {1, 1}, .is_complex = is_complex};
    (void)snprintf(array->class_name, sizeof array->class_name, "%s", class_name);
    for (size_t i = 0; i < rank; i++) {
        array->lengths[i] = lengths[i];
        array->rank = i >= 2 && lengths[i] != 1 ? i + 1 : array->rank; /* no trailing ones */
    }
    array->field_count = field_count;
    array->field_names = allocate(field_count, sizeof *array->field_names);
    array->data = allocate(slots(array), sizeof(double));
    array->imaginary = is_complex ? allocate(slots(array), sizeof(double)) : NULL;
    return array;
}

mxArray *mxCreateDoubleMatrix(mwSize m, mwSize n, mxComplexity complexity) {
    return stand_in_create("double", 2, (size_t[]){m, n}, complexity == mxCOMPLEX, 0);
}

// NOLINTNEXTLINE(readability-non-const-parameter): MATLAB's prototype
mxArray *mxCreateUninitNumericArray(size_t rank, size_t *lengths, mxClassID id,
                                    mxComplexity complexity) {
    const bool is_double = id == mxDOUBLE_CLASS;
    mxArray *array =
        stand_in_create(is_double ? "double" : "uint8", rank, lengths, complexity == mxCOMPLEX, 0);
    const size_t bytes = slots(array) * (is_double ? sizeof(double) : 1);
    if (bytes > 0) {
        memset(array->data, 0x7E, bytes);
        memset(array->is_complex ? array->imaginary : array->data, 0x7E, bytes);
    }
    return array;
}

mxArray *mxCreateUninitNumericMatrix(size_t m, size_t n, mxClassID id, mxComplexity complexity) {
    return mxCreateUninitNumericArray(2, (size_t[]){m, n}, id, complexity);
}

mxArray *mxCreateLogicalScalar(bool value) {
    mxArray *array = stand_in_create("logical", 0, NULL, false, 0);
    *(double *)array->data = value;
    return array;
}

double *mxGetPr(const mxArray *array) {
    REQUIRE(mxIsDouble(array) && !array->is_sparse);
    return array->data;
}

double *mxGetPi(const mxArray *array) {
    REQUIRE(mxIsDouble(array) && !array->is_sparse);
    return array->imaginary;
}

void *mxGetData(const mxArray *array) {
    REQUIRE(!array->has_owner);
    return array->data;
}

/* ---- Text ---- */

/* Gives the number of bytes that it wrote. `to` has room for any result. */
static size_t recode(const char *to_code, char *to, const char *from_code, const void *from,
                     size_t bytes) {
    iconv_t converter = iconv_open(to_code, from_code);
    char *next = (char *)from;
    char *end = to;
    size_t room = 2 * bytes;
    const size_t status = bytes == 0 ? 0 : iconv(converter, &next, &bytes, &end, &room);
    (void)iconv_close(converter);
    const bool text_is_unicode = status == 0;
    REQUIRE(text_is_unicode);
    return (size_t)(end - to);
}

stand_in_array *stand_in_from_utf8(const char *text, size_t length) {
    mxArray *array = stand_in_create("char", 2, (size_t[]){length > 0, length}, false, 0);
    array->lengths[1] = recode("UTF-16LE", array->data, "UTF-8", text, length) / sizeof(mxChar);
    return array;
}

char *stand_in_to_utf8(const stand_in_array *array, size_t *length) {
    char *text = allocate(stand_in_count(array) + 1, 4);
    *length = recode("UTF-8", text, "UTF-16LE", array->data, slots(array) * sizeof(mxChar));
    return text;
}

/* The bytes are in the locale's encoding, which here is Latin-1. */
mxArray *mxCreateString(const char *text) {
    const size_t length = strlen(text);
    mxArray *array = stand_in_create("char", 2, (size_t[]){length > 0, length}, false, 0);
    for (size_t i = 0; i < length; i++) {
        ((mxChar *)array->data)[i] = (unsigned char)text[i];
    }
    return array;
}

char *mxArrayToUTF8String(const mxArray *array) {
    return mxIsChar(array) ? stand_in_to_utf8(array, &(size_t){0}) : NULL;
}

mxChar *mxGetChars(const mxArray *array) {
    return mxIsChar(array) ? array->data : NULL;
}

/* ---- Cells and structs ---- */

static mxArray **members(const mxArray *array) {
    return array->data;
}

static void adopt(mxArray *array, size_t slot, mxArray *value) {
    REQUIRE(slot < slots(array) && !value->has_owner);
    value->has_owner = true;
    members(array)[slot] = value;
}

mxArray *mxCreateCellMatrix(mwSize m, mwSize n) {
    return stand_in_create("cell", 2, (size_t[]){m, n}, false, 0);
}

mxArray *mxGetCell(const mxArray *array, mwIndex index) {
    REQUIRE(mxIsCell(array) && index < slots(array));
    return members(array)[index];
}

void mxSetCell(mxArray *array, mwIndex index, mxArray *value) {
    REQUIRE(mxIsCell(array));
    adopt(array, index, value);
}

int mxGetNumberOfFields(const mxArray *array) {
    return (int)array->field_count;
}

const char *mxGetFieldNameByNumber(const mxArray *array, int number) {
    return number >= 0 && (size_t)number < array->field_count ? array->field_names[number] : NULL;
}

int mxGetFieldNumber(const mxArray *array, const char *name) {
    for (size_t i = 0; i < array->field_count; i++) {
        if (strcmp(array->field_names[i], name) == 0) {
            return (int)i;
        }
    }
    return -1;
}

static void name_field(mxArray *array, size_t number, const char *name) {
    REQUIRE(isalpha((unsigned char)name[0]) && strlen(name) < STAND_IN_NAME_BYTES);
    for (const char *c = name; *c != '\0'; c++) {
        REQUIRE(*c > 0 && (isalnum((unsigned char)*c) || *c == '_'));
    }
    REQUIRE(array->field_names != NULL && mxGetFieldNumber(array, name) < 0);
    memcpy(array->field_names[number], name, strlen(name) + 1);
}

mxArray *mxCreateStructMatrix(mwSize m, mwSize n, int count, const char **names) {
    mxArray *array = stand_in_create("struct", 2, (size_t[]){m, n}, false, (size_t)count);
    for (size_t i = 0; i < (size_t)count; i++) {
        name_field(array, i, names[i]);
    }
    return array;
}

int mxAddField(mxArray *array, const char *name) {
    REQUIRE(mxIsStruct(array));
    const size_t count = array->field_count;
    mxArray *wider = stand_in_create("struct", array->rank, array->lengths, false, count + 1);
    for (size_t slot = 0; count > 0 && slot < slots(array); slot++) {
        members(wider)[slot + slot / count] = members(array)[slot];
    }
    for (size_t i = 0; i <= count; i++) {
        name_field(wider, i, i < count ? array->field_names[i] : name);
    }
    wider->has_owner = array->has_owner;
    *array = *wider;
    return (int)count;
}

mxArray *mxGetFieldByNumber(const mxArray *array, mwIndex index, int number) {
    REQUIRE(mxIsStruct(array) && index < stand_in_count(array));
    return mxGetFieldNameByNumber(array, number) == NULL
               ? NULL
               : members(array)[index * array->field_count + (size_t)number];
}

mxArray *mxGetField(const mxArray *array, mwIndex index, const char *name) {
    return mxGetFieldByNumber(array, index, mxGetFieldNumber(array, name));
}

void mxSetFieldByNumber(mxArray *array, mwIndex index, int number, mxArray *value) {
    REQUIRE(mxGetFieldNameByNumber(array, number) != NULL);
    const mxArray *old = mxGetFieldByNumber(array, index, number);
    REQUIRE(old == NULL || strcmp(old->class_name, "destroyed") == 0);
    adopt(array, index * array->field_count + (size_t)number, value);
}

/* ---- Calls ---- */

/* It shares the data, which bloch only reads. */
mxArray *mxDuplicateArray(const mxArray *array) {
    mxArray *copy = allocate(1, sizeof *copy);
    *copy = *array;
    copy->has_owner = false;
    return copy;
}

int mexCallMATLAB(int nlhs, mxArray *plhs[], int nrhs, mxArray *prhs[], const char *name) {
    if (strcmp(name, "native2unicode") == 0) {
        REQUIRE(nlhs == 1 && nrhs == 2 && mxIsClass(prhs[0], "uint8") && mxGetM(prhs[0]) == 1);
        REQUIRE(mxIsChar(prhs[1]) && strcmp(mxArrayToUTF8String(prhs[1]), "UTF-8") == 0);
        plhs[0] = stand_in_from_utf8(prhs[0]->data, mxGetN(prhs[0]));
        return 0;
    }
    REQUIRE(nlhs == 1 && nrhs == 1);
    if (strcmp(name, "char") == 0) {
        REQUIRE(mxIsClass(prhs[0], "string"));
        plhs[0] = mxDuplicateArray(members(prhs[0])[0]);
        return 0;
    }
    REQUIRE(mxIsNumeric(prhs[0]) || mxIsLogical(prhs[0]));
    mxArray *result = plhs[0] = mxDuplicateArray(prhs[0]);
    if (strcmp(name, "double") == 0) {
        (void)snprintf(result->class_name, sizeof result->class_name, "double");
    } else if (strcmp(name, "full") == 0) {
        result->is_sparse = false;
    } else {
        REQUIRE(strcmp(name, "real") == 0);
        result->is_complex = false;
        result->imaginary = NULL;
    }
    return 0;
}

const char *mexFunctionName(void) {
    return call.name;
}

const stand_in_outcome *stand_in_call(const char *name, stand_in_function *function, int nlhs,
                                      stand_in_array *plhs[], int nrhs, stand_in_array *prhs[],
                                      bool warnings_are_errors) {
    call.name = name;
    call.warnings_are_errors = warnings_are_errors;
    call.outcome = (stand_in_outcome){0};
    if (setjmp(call.exit) == 0) {
        function(nlhs, plhs, nrhs, (const mxArray **)prhs);
        for (int i = 0; i < nlhs; i++) {
            REQUIRE(plhs[i] != NULL && !plhs[i]->has_owner);
        }
    }
    return &call.outcome;
}
