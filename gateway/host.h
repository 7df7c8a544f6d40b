/* What the gateway needs from an interpreter. octave/ and lua/ each implement it.
 *
 * A host function may leave by the host's own error mechanism, unless it says otherwise. So all
 * memory that is live during a call belongs to the host, or is handed to gw_host_hold. */
#ifndef BLOCH_GATEWAY_HOST_H
#define BLOCH_GATEWAY_HOST_H

#include "bloch.h"

#include <stdbool.h>
#include <stdint.h>

/* One call in progress. */
typedef struct gw_host gw_host;

/* An argument, a field or a struct of results, valid until the call ends. */
typedef int gw_value;
enum { GW_ABSENT = 0, GW_RESULTS = -1 };

enum { GW_MAX_RANK = 8 };

/* A loop that copies numbers looks for Ctrl-C once in this many turns: every 1 to 20 ms. */
enum { GW_TURNS_PER_POLL = 1 << 16 };

/* In a result's shape: a length of 1 that nested lists do not index. */
#define GW_IMPLIED SIZE_MAX

/* Lengths with the fastest first, as in bloch.h: the reverse of the order of nested lists. */
typedef struct gw_shape {
    size_t rank;
    size_t length[GW_MAX_RANK];
    bool matrices; /* of a result: the first two lengths are the rows and columns of matrices */
    bool integers; /* of a result: whole numbers become integers, in a host that has them */
} gw_shape;

typedef struct gw_numbers {
    const double *re;
    const double *im; /* NULL if all are real */
} gw_numbers;

typedef struct gw_buffer {
    double *re;
    double *im;
} gw_buffer;

/* Where a result goes: output `index` of GW_RESULTS, or field `index` of a struct. */
typedef struct gw_slot {
    gw_value parent;
    size_t index;
    const char *name;
} gw_slot;

/* Part of a message, returned by value so that it can be an argument of gw_fail. */
typedef struct gw_phrase {
    char text[256];
} gw_phrase;

/* True where data is nested lists of any rank. False where all is a matrix of rank 2 or more, so
 * that a row or a column has to stand for a plain list. */
extern const bool gw_host_nests;

/* What stands before a call's name: "bloch_" or "bloch.". */
extern const char gw_host_prefix[];

/* ---- Reading --------------------------------------------------------------------------------- */

/* GW_ABSENT past the last argument, and for a field that is not there. */
gw_value gw_host_argument(gw_host *host, size_t index);
gw_value gw_host_field(gw_host *host, gw_value record, const char *name);

/* What a value is, as in "got a cell array". */
gw_phrase gw_host_describe(gw_host *host, gw_value value);

/* Whether the value is [] or {}, which stands for an optional input that is left out. */
bool gw_host_is_blank(gw_host *host, gw_value value);

/* False if the value is not numeric. It may be far too large to copy. */
bool gw_host_shape(gw_host *host, gw_value value, gw_shape *shape);

/* The numbers of a value of that shape, which is not empty; borrowed where possible. */
gw_numbers gw_host_numbers(gw_host *host, gw_value value, const gw_shape *shape, const char *name);

/* NULL if the value is not one piece of text. The text may hold zero bytes, and ends in one. */
const char *gw_host_text(gw_host *host, gw_value value, size_t *length);

/* The path as the host's own file functions would understand it. */
const char *gw_host_path(gw_host *host, const char *path);

bool gw_host_is_struct(gw_host *host, gw_value value);

/* False unless the value is a struct array, a list, or one struct, which counts as a list of one.
 */
bool gw_host_count_structs(gw_host *host, gw_value value, size_t *count);

/* Item `index` of such a value. In a list it may be anything. */
gw_value gw_host_struct_at(gw_host *host, gw_value value, size_t index);

/* The name of field `index`, in the host's order, or NULL past the last. A key that is not plain
 * text is described instead, in words that are no field's name. */
const char *gw_host_field_name(gw_host *host, gw_value record, size_t index);

/* Calls `visit` with each name that the struct inherits, in a host whose structs can. False if the
 * struct certainly has no fields but its own. */
typedef void gw_name_visitor(const char *name, bool is_function, const void *context);
bool gw_host_visit_inherited(gw_host *host, gw_value record, gw_name_visitor *visit,
                             const void *context);

/* ---- Writing --------------------------------------------------------------------------------- */

/* Uninitialised numbers, to be filled before the call ends. */
gw_buffer gw_host_put_numbers(gw_host *host, gw_slot slot, const gw_shape *shape, bool is_complex);

void gw_host_put_text(gw_host *host, gw_slot slot, const char *text);

/* Fields are then put in order. Naming them here is optional, and faster when there are many. */
gw_value gw_host_put_struct(gw_host *host, gw_slot slot, size_t count, const char **names);

/* A list of `count` pieces of text. */
void gw_host_put_texts(gw_host *host, gw_slot slot, size_t count, const char *const *texts);

void gw_host_put_flag(gw_host *host, gw_slot slot, bool flag);

/* A struct array or list of `count` structs with these fields. gw_host_open_struct gives the cursor
 * for the fields of each; those that are not put at the end stay empty. */
gw_value gw_host_put_structs(gw_host *host, gw_slot slot, size_t count, size_t field_count,
                             const char **names);
gw_slot gw_host_open_struct(gw_host *host, gw_value structs, size_t index);

/* Asks for results in the host's packed form, where it has another. */
void gw_host_pack_results(gw_host *host);

/* ---- Memory ---------------------------------------------------------------------------------- */

/* The most bytes that such a result takes on its way to the user. */
double gw_host_footprint(const gw_host *host, const gw_shape *shape, bool is_complex);

/* Memory that lasts until the call ends. */
void *gw_host_scratch(gw_host *host, size_t bytes);

/* Has release(object) called when the call ends, however it ends. Once a call; never raises. */
void gw_host_hold(gw_host *host, void *object, void (*release)(void *object));

/* ---- Control --------------------------------------------------------------------------------- */

/* Takes a value as the user's progress callback. False if it cannot be one. */
bool gw_host_take_callback(gw_host *host, gw_value value);

/* Runs that callback, if any, and looks for Ctrl-C. True to cancel. It raises nothing, and returns
 * unless the process is ending, in which case it stops the core's threads first. */
bool gw_host_poll(gw_host *host, double fraction);

/* Raises a pending Ctrl-C, if there is one. Not for a callback of the core. */
void gw_host_raise_interrupt(gw_host *host);

/* Gives the warning bloch:<kind>, with the call's name before the message. */
void gw_host_warn(gw_host *host, bloch_warning kind, const char *message);

/* Raises the error bloch:<status>, with the call's name before the message. For BLOCH_CANCELLED,
 * an interrupt or a callback's error that gw_host_poll met is raised instead. */
_Noreturn void gw_host_raise(gw_host *host, bloch_status status, const char *message);

#endif
