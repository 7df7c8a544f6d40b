/* A stand-in for MATLAB's mex.h: the part of the documented C Matrix and MEX API, with separate
 * complex parts, that bloch uses. A function that is not here fails the build. */
#ifndef BLOCH_TESTS_MATLAB_MEX_H
#define BLOCH_TESTS_MATLAB_MEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifndef MX_HAS_INTERLEAVED_COMPLEX
#define MX_HAS_INTERLEAVED_COMPLEX 0
#endif

/* MATLAB's own header renames its functions too. Here it keeps them apart from Octave's. */
#define STAND_IN(name) __asm__("stand_in_" #name) __attribute__((visibility("default")))

typedef struct stand_in_array mxArray;
typedef size_t mwSize;
typedef size_t mwIndex;
typedef uint16_t mxChar;
typedef enum { mxREAL, mxCOMPLEX } mxComplexity;
typedef enum { mxDOUBLE_CLASS = 6, mxUINT8_CLASS = 9 } mxClassID;

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]);

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are parts of a declaration */
#define API(type, name, ...) type name(__VA_ARGS__) STAND_IN(name)
/* NOLINTEND(bugprone-macro-parentheses) */

API(const char *, mexFunctionName, void);
API(int, mexCallMATLAB, int nlhs, mxArray *plhs[], int nrhs, mxArray *prhs[], const char *name);
API(void, mexErrMsgIdAndTxt, const char *identifier, const char *format, ...);
API(void, mexWarnMsgIdAndTxt, const char *identifier, const char *format, ...);

API(const char *, mxGetClassName, const mxArray *array);
API(bool, mxIsClass, const mxArray *array, const char *name);
API(bool, mxIsCell, const mxArray *array);
API(bool, mxIsChar, const mxArray *array);
API(bool, mxIsComplex, const mxArray *array);
API(bool, mxIsDouble, const mxArray *array);
API(bool, mxIsLogical, const mxArray *array);
API(bool, mxIsNumeric, const mxArray *array);
API(bool, mxIsSparse, const mxArray *array);
API(bool, mxIsStruct, const mxArray *array);

API(mwSize, mxGetNumberOfDimensions, const mxArray *array);
API(const mwSize *, mxGetDimensions, const mxArray *array);
API(size_t, mxGetNumberOfElements, const mxArray *array);
API(size_t, mxGetM, const mxArray *array);
API(size_t, mxGetN, const mxArray *array);

API(double *, mxGetPr, const mxArray *array);
API(double *, mxGetPi, const mxArray *array);
API(void *, mxGetData, const mxArray *array);
API(mxChar *, mxGetChars, const mxArray *array);
API(char *, mxArrayToUTF8String, const mxArray *array);
API(void, mxFree, void *memory);

API(mxArray *, mxCreateDoubleMatrix, mwSize m, mwSize n, mxComplexity complexity);
API(mxArray *, mxCreateUninitNumericMatrix, size_t m, size_t n, mxClassID id,
    mxComplexity complexity);
API(mxArray *, mxCreateUninitNumericArray, size_t rank, size_t *lengths, mxClassID id,
    mxComplexity complexity);
API(mxArray *, mxCreateLogicalScalar, bool value);
API(mxArray *, mxCreateString, const char *text);
API(mxArray *, mxCreateCellMatrix, mwSize m, mwSize n);
API(mxArray *, mxCreateStructMatrix, mwSize m, mwSize n, int count, const char **names);
API(mxArray *, mxDuplicateArray, const mxArray *array);
API(void, mxDestroyArray, mxArray *array);

API(mxArray *, mxGetCell, const mxArray *array, mwIndex index);
API(void, mxSetCell, mxArray *array, mwIndex index, mxArray *value);
API(int, mxGetNumberOfFields, const mxArray *array);
API(int, mxGetFieldNumber, const mxArray *array, const char *name);
API(const char *, mxGetFieldNameByNumber, const mxArray *array, int number);
API(mxArray *, mxGetField, const mxArray *array, mwIndex index, const char *name);
API(mxArray *, mxGetFieldByNumber, const mxArray *array, mwIndex index, int number);
API(void, mxSetFieldByNumber, mxArray *array, mwIndex index, int number, mxArray *value);
API(int, mxAddField, mxArray *array, const char *name);

#undef API
#undef STAND_IN
#endif
