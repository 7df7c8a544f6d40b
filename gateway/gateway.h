/* The helpers that every call is written with. They hold the rules about types and shapes, once for
 * both hosts. The rules about values are the core's. */
#ifndef BLOCH_GATEWAY_H
#define BLOCH_GATEWAY_H

#include "host.h"

#define GW_COUNT(array) (sizeof(array) / sizeof *(array))

typedef struct gw_call gw_call;

typedef struct gw_command {
    const char *name;
    void (*run)(gw_call *call);
    size_t required;           /* how many of the arguments must be given */
    const char *arguments[12]; /* their names, then NULL */
    size_t outputs;
} gw_command;

typedef enum gw_display { GW_ON_TERMINAL, GW_ALWAYS, GW_NEVER } gw_display;

typedef struct gw_progress {
    gw_display display;
    double start;    /* the clock at the first report, or 0 */
    double fraction; /* the last one reported */
    int percent;     /* the last one shown */
    int width;       /* of the line on the terminal, or 0 */
} gw_progress;

struct gw_call {
    gw_host *host;
    const gw_command *command;
    size_t outputs;     /* how many the caller takes */
    size_t items;       /* the first count that was not 1, of the lists read so far; else 1 */
    bool batch;         /* one of them was a list, be it of one item */
    double bytes;       /* taken for results and scratch so far */
    const char *advice; /* how to avoid a result that is too large, or NULL */
    gw_progress progress;
    bloch_options options; /* for the core */
    bloch_error *error;    /* for the core */
    bloch_warning warning; /* the kind of the call's warning, or 0 if it has none so far */
    char *warning_message; /* GW_MESSAGE_BYTES */
};

enum { GW_MESSAGE_BYTES = sizeof(((bloch_error *)0)->message) };

/* Initialises the three fields that every struct of options of the core has:
 *
 *     bloch_pulse_options options = {.struct_size = sizeof options, GW_CALLBACKS(call)};
 */
#define GW_CALLBACKS(call) .progress = gw_report_progress, .warn = gw_note_warning, .user = (call)

/* A value and what messages call it. */
typedef struct gw_input {
    const char *name;
    gw_value value;
    bool optional; /* may be absent, or [] or {} */
} gw_input;

/* ---- call.c ---------------------------------------------------------------------------------- */

/* Checks the counts of arguments and outputs, and runs the command. */
void gw_run(gw_host *host, const gw_command *command, size_t arguments, size_t outputs);

gw_input gw_argument(const gw_call *call, size_t index);

void gw_fail(const gw_call *call, bloch_status status, const char *format, ...)
    __attribute__((noreturn, format(printf, 3, 4)));

/* Takes the status of a core function, and raises its error if it failed. */
void gw_check(gw_call *call, bloch_status status);

/* The bloch_warn of every call; `user` is the gw_call. The warning is raised once the command has
 * succeeded. A call has one at most, so a later message is added to the first. */
void gw_note_warning(bloch_warning kind, const char *message, void *user);

/* ---- words.c --------------------------------------------------------------------------------- */

gw_phrase gw_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The wording that suits the host. */
const char *gw_say(const char *for_matrices, const char *for_nested_lists);

/* "4x2", or "a list of 2 lists of 4 numbers". */
gw_phrase gw_shape_phrase(const gw_shape *shape);

/* A user's text in quotes, cut short if it is long. */
gw_phrase gw_quote(const char *text);

/* The candidate that is spelt most like `word`. */
const char *gw_nearest(const char *word, const char *const *candidates, size_t count);

/* ---- get.c: numbers -------------------------------------------------------------------------- */

typedef struct gw_array {
    const double *re; /* NULL if an optional input was left out */
    const double *im;
    gw_shape shape;
    size_t size; /* of all dimensions together */
} gw_array;

/* Any shape. */
gw_array gw_get_real(const gw_call *call, gw_input input);
gw_array gw_get_complex(const gw_call *call, gw_input input);

/* Whether the numbers are a plain list, or one number; else raises bloch:size. */
bool gw_is_list(const gw_array *array);
void gw_require_list(const gw_call *call, gw_input input, const gw_array *array);

/* Counts a list of items in call->items and call->batch. */
void gw_count_items(gw_call *call, size_t count, bool is_list);

/* Lists of items, counted. */
bloch_list gw_get_scalars(gw_call *call, gw_input input);
bloch_list gw_get_vectors(gw_call *call, gw_input input);
bloch_list gw_get_rates(gw_call *call, gw_input input);
bloch_complex_list gw_get_channels(gw_call *call, gw_input input);

/* Exactly one number. */
bloch_list gw_get_number(const gw_call *call, gw_input input);

/* ---- fields.c: structs, text and settings ---------------------------------------------------- */

/* Fetches the fields of a struct, all as optional, and refuses any other. `names` are as messages
 * give them, such as "seq.dt". */
void gw_get_fields(const gw_call *call, gw_input input, const char *const *names, size_t count,
                   gw_input *fields);

gw_input gw_required(gw_input input);

/* What is left out gives NULL, false or 0. */
bool gw_is_left_out(const gw_call *call, gw_input input);
const char *gw_get_text(const gw_call *call, gw_input input);
bool gw_get_flag(const gw_call *call, gw_input input);
size_t gw_get_positive_count(const gw_call *call, gw_input input);
size_t gw_get_choice(const gw_call *call, gw_input input, const char *const *choices, size_t count);

/* ---- put.c: results. Those that the caller does not take give NULL. -------------------------- */

gw_slot gw_output(const gw_call *call, size_t index, const char *name);

/* Puts a struct, and gives the cursor that gw_field moves along it. */
gw_slot gw_put_struct(const gw_call *call, gw_slot slot);
gw_slot gw_field(gw_slot *cursor, const char *name);

double *gw_put_real(gw_call *call, gw_slot slot, gw_shape shape);
gw_buffer gw_put_complex(gw_call *call, gw_slot slot, gw_shape shape);
void gw_put_text(const gw_call *call, gw_slot slot, const char *text);
void gw_put_number(gw_call *call, gw_slot slot, double number);

/* The length of the item dimension: implied if one item came in, rather than a list. */
size_t gw_item_length(const gw_call *call);

/* The length of a dimension of channels or coils: implied if there is one. */
size_t gw_channel_length(size_t channels);

/* The shape of a plain list, of one that holds counts or codes, and of items of `rows` numbers. */
gw_shape gw_list_shape(size_t count);
gw_shape gw_integers_shape(size_t count);
gw_shape gw_columns_shape(size_t rows, size_t count);

/* A scalar, a 3-vector or a 3x3 matrix for each item. */
double *gw_put_scalars(gw_call *call, gw_slot slot);
double *gw_put_vectors(gw_call *call, gw_slot slot);
double *gw_put_matrices(gw_call *call, gw_slot slot);

/* ---- memory.c -------------------------------------------------------------------------------- */

/* How many numbers a shape holds; a double, which cannot overflow. */
double gw_shape_size(const gw_shape *shape);

/* Whether that many bytes are within the process's limit, and whether it can also have them now.
 * If not, `why` says so, as in "needs 8 GB of memory, and ...". */
bool gw_could_hold(double bytes, gw_phrase *why);
bool gw_can_allocate(double bytes, gw_phrase *why);

/* Adds to call->bytes, or raises bloch:limit. */
void gw_reserve(gw_call *call, const char *name, const gw_shape *shape, double bytes);

/* Uninitialised numbers that last until the call ends. */
double *gw_scratch(gw_call *call, const char *name, gw_shape shape);

/* ---- progress.c ------------------------------------------------------------------------------ */

/* The bloch_progress of every call; `user` is the gw_call. */
int gw_report_progress(double fraction, void *user);

/* Reports the end of a call that succeeded, and clears the line. Gives the final status. */
bloch_status gw_end_progress(gw_call *call, bloch_status status);

/* Reads opts.threads and opts.progress. */
void gw_get_run_options(gw_call *call, gw_input threads, gw_input progress);

#endif
