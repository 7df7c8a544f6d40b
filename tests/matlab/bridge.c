/* A MEX function for Octave that calls one built for the stand-in, so that Octave's tests can drive
 * MATLAB's half of the MEX layer.
 *
 *     [results, identifier, message, failed] = bridge(file, name, nargout, arguments, strict)
 *
 * `strict` makes warnings errors. A struct whose one field is string_object stands for a string. */
#include "stand_in.h"

#include <dlfcn.h>
#include <mex.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { MOST_OUTPUTS = 16 };

static mxArray *apply(const char *function, const mxArray *argument) {
    mxArray *result = NULL;
    (void)mexCallMATLAB(1, &result, 1, (mxArray **)&argument, function);
    return result;
}

static void copy(void *to, const void *from, size_t count) {
    if (count > 0) {
        memcpy(to, from, count * sizeof(double));
    }
}

static stand_in_array *shaped_like(const mxArray *value, size_t field_count) {
    size_t lengths[STAND_IN_MAX_RANK] = {0};
    const size_t rank = (size_t)mxGetNumberOfDimensions(value);
    for (size_t i = 0; i < rank && i < STAND_IN_MAX_RANK; i++) {
        lengths[i] = (size_t)mxGetDimensions(value)[i];
    }
    return stand_in_create(mxGetClassName(value), rank, lengths, mxIsComplex(value), field_count);
}

static stand_in_array *numbers_to_matlab(const mxArray *value) {
    stand_in_array *array = shaped_like(value, 0);
    array->is_sparse = mxIsSparse(value);
    /* complex() keeps an imaginary part of zero. */
    const mxArray *numbers = apply("complex", apply("full", apply("double", value)));
    copy(array->data, mxGetPr(numbers), stand_in_count(array));
    copy(array->imaginary, mxGetPi(numbers), array->is_complex ? stand_in_count(array) : 0);
    return array;
}

static stand_in_array *text_to_matlab(const mxArray *value) {
    const char *bytes = mxGetData(value);
    if (mxGetM(value) == 1 && mxGetNumberOfDimensions(value) == 2) {
        return stand_in_from_utf8(bytes, mxGetNumberOfElements(value));
    }
    stand_in_array *array = shaped_like(value, 0);
    for (size_t i = 0; i < stand_in_count(array); i++) {
        ((uint16_t *)array->data)[i] = (unsigned char)bytes[i];
    }
    return array;
}

static stand_in_array *to_matlab(const mxArray *value);

/* MATLAB may hold [] in a cell or a field as no array at all. */
static stand_in_array *member_to_matlab(const mxArray *value) { // NOLINT(misc-no-recursion)
    const bool is_blank =
        value == NULL || (mxIsDouble(value) && mxGetM(value) == 0 && mxGetN(value) == 0);
    return is_blank ? NULL : to_matlab(value);
}

static stand_in_array *struct_to_matlab(const mxArray *value) { // NOLINT(misc-no-recursion)
    const size_t fields = (size_t)mxGetNumberOfFields(value);
    if (fields == 1 && mxGetFieldNumber(value, "string_object") == 0) {
        stand_in_array *string = stand_in_create("string", 0, NULL, false, 0);
        *(stand_in_array **)string->data = to_matlab(mxGetFieldByNumber(value, 0, 0));
        return string;
    }
    stand_in_array *array = shaped_like(value, fields);
    for (size_t f = 0; f < fields; f++) {
        (void)snprintf(array->field_names[f], STAND_IN_NAME_BYTES, "%s",
                       mxGetFieldNameByNumber(value, (int)f));
        for (size_t i = 0; i < stand_in_count(array); i++) {
            ((stand_in_array **)array->data)[i * fields + f] =
                member_to_matlab(mxGetFieldByNumber(value, (mwIndex)i, (int)f));
        }
    }
    return array;
}

static stand_in_array *to_matlab(const mxArray *value) { // NOLINT(misc-no-recursion)
    stand_in_array *array = NULL;
    if (mxIsNumeric(value) || mxIsLogical(value)) {
        array = numbers_to_matlab(value);
    } else if (mxIsChar(value)) {
        array = text_to_matlab(value);
    } else if (mxIsStruct(value)) {
        array = struct_to_matlab(value);
    } else {
        array = shaped_like(value, 0);
        for (size_t i = 0; mxIsCell(value) && i < stand_in_count(array); i++) {
            ((stand_in_array **)array->data)[i] = member_to_matlab(mxGetCell(value, (mwIndex)i));
        }
    }
    array->has_owner = true;
    return array;
}

static bool is_class(const stand_in_array *array, const char *name) {
    return strcmp(array->class_name, name) == 0;
}

static mxArray *numbers_to_octave(const stand_in_array *array, const mwSize *lengths) {
    const size_t count = stand_in_count(array);
    mxArray *value = mxCreateNumericArray((mwSize)array->rank, lengths, mxDOUBLE_CLASS,
                                          array->is_complex ? mxCOMPLEX : mxREAL);
    copy(mxGetPr(value), array->data, count);
    if (array->is_complex) {
        bool is_real = true;
        for (size_t i = 0; i < count; i++) {
            is_real = is_real && array->imaginary[i] == 0;
        }
        if (is_real) { /* Octave would hide it */
            mexErrMsgIdAndTxt("stand_in:misuse", "a real result is marked as complex");
        }
        copy(mxGetPi(value), array->imaginary, count);
    }
    return is_class(array, "double") ? value : apply(array->class_name, value);
}

static mxArray *to_octave(const stand_in_array *array) { // NOLINT(misc-no-recursion)
    if (array == NULL) {
        return mxCreateDoubleMatrix(0, 0, mxREAL);
    }
    if (is_class(array, "char")) {
        return mxCreateString(stand_in_to_utf8(array, &(size_t){0}));
    }
    mwSize lengths[STAND_IN_MAX_RANK];
    for (size_t i = 0; i < array->rank; i++) {
        lengths[i] = (mwSize)array->lengths[i];
    }
    stand_in_array *const *members = array->data;
    if (is_class(array, "cell")) {
        mxArray *value = mxCreateCellArray((mwSize)array->rank, lengths);
        for (size_t i = 0; i < stand_in_count(array); i++) {
            mxSetCell(value, (mwIndex)i, to_octave(members[i]));
        }
        return value;
    }
    if (!is_class(array, "struct")) {
        return numbers_to_octave(array, lengths);
    }
    const char **names = mxCalloc(array->field_count + 1, sizeof *names);
    for (size_t f = 0; f < array->field_count; f++) {
        names[f] = array->field_names[f];
    }
    mxArray *value =
        mxCreateStructArray((mwSize)array->rank, lengths, (int)array->field_count, names);
    for (size_t slot = 0; slot < stand_in_count(array) * array->field_count; slot++) {
        mxSetFieldByNumber(value, (mwIndex)(slot / array->field_count),
                           (int)(slot % array->field_count), to_octave(members[slot]));
    }
    return value;
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    if (nlhs != 4 || nrhs != 5 || mxGetScalar(prhs[2]) > MOST_OUTPUTS) {
        mexErrMsgIdAndTxt("stand_in:usage", "see bridge.c");
    }
    void *module = dlopen(mxArrayToString(prhs[0]), RTLD_NOW | RTLD_LOCAL);
    if (module == NULL) {
        mexErrMsgIdAndTxt("stand_in:usage", "%s", dlerror());
    }
    stand_in_function *function = NULL;
    *(void **)&function = dlsym(module, "mexFunction");

    stand_in_clear();
    const size_t count = mxGetNumberOfElements(prhs[3]);
    stand_in_array **arguments = mxCalloc(count + 1, sizeof(stand_in_array *));
    for (size_t i = 0; i < count; i++) {
        arguments[i] = to_matlab(mxGetCell(prhs[3], (mwIndex)i));
    }
    stand_in_array *results[MOST_OUTPUTS] = {0};
    const int wanted = (int)mxGetScalar(prhs[2]);
    const stand_in_outcome *outcome =
        stand_in_call(mxArrayToString(prhs[1]), function, wanted, results, (int)count, arguments,
                      mxGetScalar(prhs[4]) != 0);

    const int given = outcome->failed ? 0 : wanted + (wanted == 0 && results[0] != NULL);
    plhs[0] = mxCreateCellMatrix(1, given);
    for (int i = 0; i < given; i++) {
        mxSetCell(plhs[0], i, to_octave(results[i]));
    }
    plhs[1] = mxCreateString(outcome->identifier);
    plhs[2] = mxCreateString(outcome->message);
    plhs[3] = mxCreateLogicalScalar(outcome->failed);
    stand_in_clear();
}
