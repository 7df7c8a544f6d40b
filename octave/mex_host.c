#include "mex_host.h"

#include "base/assertion.h"
#include "capacity.h"
#include "interpreter.h"
#include "services.h"
#include "words.h"

#include <limits.h>
#include <string.h>

/* ---- Reading --------------------------------------------------------------------------------- */

gw_value gw_mex_keep(gw_host *host, mxArray *array) {
    if (array == NULL) {
        return GW_ABSENT;
    }
    if (host->value_count == host->value_capacity) {
        if (host->value_count > INT_MAX / 2) {
            gw_host_raise(host, BLOCH_ERROR_LIMIT, "too many arguments and fields");
        }
        const size_t bytes = (size_t)host->value_count * sizeof(mxArray *);
        host->values = memcpy(gw_mex_scratch(2 * bytes), host->values, bytes);
        host->value_capacity *= 2;
    }
    host->values[host->value_count] = array;
    return host->value_count++;
}

gw_value gw_host_argument(gw_host *host, size_t index) {
    return index < host->argument_count ? (gw_value)index + 1 : GW_ABSENT;
}

gw_value gw_host_field(gw_host *host, gw_value record, const char *name) {
    mxArray *field = mxGetField(host->values[record], 0, name);
    /* MATLAB may give NULL for a field that holds []. */
    if (field == NULL) {
        const bool exists = mxGetFieldNumber(host->values[record], name) >= 0;
        return exists ? gw_mex_keep(host, mxCreateDoubleMatrix(0, 0, mxREAL)) : GW_ABSENT;
    }
    return gw_mex_keep(host, gw_mex_plain_value(field));
}

/* Dimensions past GW_MAX_RANK are folded into the last. */
static gw_shape shape_of(const mxArray *array) {
    const size_t rank = (size_t)mxGetNumberOfDimensions(array);
    const mwSize *lengths = mxGetDimensions(array);
    gw_shape shape = {.rank = rank < GW_MAX_RANK ? rank : GW_MAX_RANK};
    for (size_t i = 0; i < rank; i++) {
        if (i < GW_MAX_RANK) {
            shape.length[i] = (size_t)lengths[i];
        } else {
            shape.length[GW_MAX_RANK - 1] *= (size_t)lengths[i];
        }
    }
    return shape;
}

static bool is_numeric(const mxArray *array) {
    return mxIsNumeric(array) || mxIsLogical(array);
}

gw_phrase gw_host_describe(gw_host *host, gw_value value) {
    if (value == GW_ABSENT) {
        return gw_format("nothing");
    }
    const mxArray *array = host->values[value];
    if (!is_numeric(array) && !mxIsChar(array) && !mxIsCell(array) && !mxIsStruct(array)) {
        return gw_format("a %s", mxGetClassName(array));
    }
    const gw_shape shape = shape_of(array);
    const gw_phrase size = gw_shape_phrase(&shape);
    return mxIsChar(array) ? gw_format("text (%s char)", size.text)
                           : gw_format("a %s %s", size.text, mxGetClassName(array));
}

bool gw_host_is_blank(gw_host *host, gw_value value) {
    const mxArray *array = host->values[value];
    return is_numeric(array) && mxGetM(array) == 0 && mxGetNumberOfDimensions(array) == 2 &&
           mxGetN(array) == 0;
}

bool gw_host_shape(gw_host *host, gw_value value, gw_shape *shape) {
    const mxArray *array = host->values[value];
    if (!is_numeric(array)) {
        return false;
    }
    /* The data first: Octave 7 converts a range or a complex array when it is asked for its data,
     * and leaks any dimensions that it has handed out by then. */
    const double bytes = (double)mxGetNumberOfElements(array) * sizeof(double);
    gw_phrase unused;
    if (bytes > 0 && mxIsDouble(array) && !mxIsSparse(array) && gw_can_allocate(bytes, &unused)) {
        (void)mxGetPr(array);
    }
    *shape = shape_of(array);
    return true;
}

gw_numbers gw_host_numbers(gw_host *host, gw_value value, const gw_shape *shape, const char *name) {
    (void)shape;
    (void)name;
    mxArray *array = host->values[value];
    if (!mxIsDouble(array)) {
        array = gw_mex_apply("double", array);
    }
    if (mxIsSparse(array)) {
        array = gw_mex_apply("full", array);
    }
    const double *re = mxGetPr(array);
    return (gw_numbers){re, mxIsComplex(array) ? mxGetPi(array) : NULL};
}

const char *gw_host_text(gw_host *host, gw_value value, size_t *length) {
    const mxArray *array = host->values[value];
    if (!mxIsChar(array) || mxGetM(array) > 1 || mxGetNumberOfDimensions(array) != 2) {
        return NULL;
    }
    return gw_mex_text(array, length);
}

const char *gw_host_path(gw_host *host, const char *path) {
    (void)host;
    return path[0] == '~' ? gw_mex_expand_home(path) : path;
}

bool gw_host_is_struct(gw_host *host, gw_value value) {
    return mxIsStruct(host->values[value]) && mxGetNumberOfElements(host->values[value]) == 1;
}

bool gw_host_count_structs(gw_host *host, gw_value value, size_t *count) {
    const mxArray *array = host->values[value];
    *count = mxGetNumberOfElements(array);
    return mxIsStruct(array) || mxIsCell(array);
}

/* The API has no way to borrow one struct of an array, so it is copied. */
gw_value gw_host_struct_at(gw_host *host, gw_value value, size_t index) {
    const mxArray *array = host->values[value];
    if (mxIsCell(array)) {
        return gw_mex_keep(host, mxGetCell(array, (mwIndex)index));
    }
    if (mxGetNumberOfElements(array) == 1) {
        return value;
    }
    const int count = mxGetNumberOfFields(array);
    const char **names = gw_mex_scratch(((size_t)count + 1) * sizeof *names);
    for (int i = 0; i < count; i++) {
        names[i] = mxGetFieldNameByNumber(array, i);
    }
    mxArray *one = mxCreateStructMatrix(1, 1, count, names);
    for (int i = 0; i < count; i++) {
        const mxArray *field = mxGetFieldByNumber(array, (mwIndex)index, i);
        mxSetFieldByNumber(one, 0, i,
                           field == NULL ? mxCreateDoubleMatrix(0, 0, mxREAL)
                                         : mxDuplicateArray(field));
    }
    return gw_mex_keep(host, one);
}

const char *gw_host_field_name(gw_host *host, gw_value record, size_t index) {
    const mxArray *array = host->values[record];
    return (int)index < mxGetNumberOfFields(array) ? mxGetFieldNameByNumber(array, (int)index)
                                                   : NULL;
}

bool gw_host_visit_inherited(gw_host *host, gw_value record, gw_name_visitor *visit,
                             const void *context) {
    (void)host;
    (void)record;
    (void)visit;
    (void)context;
    return false;
}

/* ---- Writing --------------------------------------------------------------------------------- */

static void place(gw_host *host, gw_slot slot, mxArray *array) {
    if (slot.parent == GW_RESULTS) {
        host->outputs[slot.index] = array;
        return;
    }
    mxArray *record = host->values[slot.parent];
    const size_t fields = (size_t)mxGetNumberOfFields(record);
    if (mxGetNumberOfElements(record) > 1) { /* the index runs through one struct after another */
        mxSetFieldByNumber(record, (mwIndex)(slot.index / fields), (int)(slot.index % fields),
                           array);
        return;
    }
    if (slot.index == fields) {
        gw_mex_add_field(record, slot.name);
    }
    mxSetFieldByNumber(record, 0, (int)slot.index, array);
}

gw_buffer gw_host_put_numbers(gw_host *host, gw_slot slot, const gw_shape *shape, bool is_complex) {
    mwSize lengths[GW_MAX_RANK];
    for (size_t i = 0; i < shape->rank; i++) {
        lengths[i] = shape->length[i] == GW_IMPLIED ? 1 : (mwSize)shape->length[i];
    }
    mxArray *array = gw_mex_create_result(shape->rank, lengths, is_complex);
    if (is_complex) {
        host->complex_bytes += 2 * mxGetNumberOfElements(array) * sizeof(double);
    }
    place(host, slot, array);
    return (gw_buffer){mxGetPr(array), is_complex ? mxGetPi(array) : NULL};
}

void gw_host_put_text(gw_host *host, gw_slot slot, const char *text) {
    place(host, slot, gw_mex_create_text(text));
}

gw_value gw_host_put_struct(gw_host *host, gw_slot slot, size_t count, const char **names) {
    mxArray *record = mxCreateStructMatrix(1, 1, (int)count, gw_mex_field_names(count, names));
    place(host, slot, record);
    return gw_mex_keep(host, record);
}

void gw_host_put_texts(gw_host *host, gw_slot slot, size_t count, const char *const *texts) {
    mxArray *cells = mxCreateCellMatrix(1, (mwSize)count);
    for (size_t i = 0; i < count; i++) {
        mxSetCell(cells, (mwIndex)i, gw_mex_create_text(texts[i]));
    }
    place(host, slot, cells);
}

void gw_host_put_flag(gw_host *host, gw_slot slot, bool flag) {
    place(host, slot, mxCreateLogicalScalar(flag));
}

gw_value gw_host_put_structs(gw_host *host, gw_slot slot, size_t count, size_t field_count,
                             const char **names) {
    mxArray *records = mxCreateStructMatrix(1, (mwSize)count, (int)field_count, names);
    place(host, slot, records);
    return gw_mex_keep(host, records);
}

gw_slot gw_host_open_struct(gw_host *host, gw_value structs, size_t index) {
    return (gw_slot){structs, index * (size_t)mxGetNumberOfFields(host->values[structs]), NULL};
}

void gw_host_pack_results(gw_host *host) {
    (void)host;
}

/* ---- Memory and control ---------------------------------------------------------------------- */

/* Octave copies a complex result on return. */
double gw_host_footprint(const gw_host *host, const gw_shape *shape, bool is_complex) {
    (void)host;
    return gw_shape_size(shape) * (is_complex ? 4 : 1) * sizeof(double);
}

void *gw_host_scratch(gw_host *host, size_t bytes) {
    (void)host;
    return gw_mex_scratch(bytes);
}

void gw_host_hold(gw_host *host, void *object, void (*release)(void *object)) {
    BLOCH_ASSERT(host->release == NULL);
    host->held = object;
    host->release = release;
}

bool gw_host_take_callback(gw_host *host, gw_value value) {
    (void)host;
    (void)value;
    return false;
}

bool gw_host_poll(gw_host *host, double fraction) {
    (void)host;
    (void)fraction;
    return gw_mex_poll_signals();
}

void gw_host_raise_interrupt(gw_host *host) {
    (void)host;
    gw_mex_raise_interrupt();
}

void gw_mex_release(gw_host *host) {
    if (host->release != NULL) {
        host->release(host->held);
        host->release = NULL;
    }
}

/* This ends the call, and the user may have made the warning an error. MATLAB does not promise to
 * run cleanups as an error passes, so here and below what is held goes first. */
void gw_host_warn(gw_host *host, bloch_warning kind, const char *message) {
    gw_mex_release(host);
    gw_mex_warn(gw_format("bloch:%s", bloch_warning_name(kind)).text, message);
}

void gw_host_raise(gw_host *host, bloch_status status, const char *message) {
    gw_mex_release(host);
    if (status == BLOCH_CANCELLED) {
        gw_mex_raise_interrupt();
    }
    gw_mex_raise_error(gw_format("bloch:%s", bloch_status_name(status)).text, message);
    __builtin_unreachable();
}
