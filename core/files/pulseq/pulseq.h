/* A Pulseq file in memory, and the stages that read it:
 *
 *     parse (sections, events, shapes, extensions) -> link -> cut into steps
 *
 * Times are whole picoseconds, the unit of Pulseq's own binary format, so that no sum rounds and
 * equal steps are equal to the bit. Fields are in rad/s and rad/s/m. */
#ifndef BLOCH_FILES_PULSEQ_H
#define BLOCH_FILES_PULSEQ_H

#include "base/phasor.h"
#include "files/text/entries.h"

#include <stdint.h>

typedef int64_t picoseconds;

#define PS_PER_SECOND 1e12

/* Eleven days. Nine such times still add up within 63 bits. */
#define PULSEQ_MAX_SECONDS 1e6

/* How each item of a table starts. A file within the limit has fewer than 2^32 lines. */
typedef struct pulseq_record {
    uint32_t id;
    uint32_t line;
} pulseq_record;

typedef struct pulseq_table {
    bloch_array rows;
    size_t row_size;
    const char *noun; /* for messages */
} pulseq_table;

/* The samples value + slope k, from sample `first` up to the next run's. Shapes stay in runs, so
 * that memory follows the file and a constant stretch is crossed in one move. */
typedef struct pulseq_run {
    size_t first;
    double value;
    double slope;
} pulseq_run;

typedef struct pulseq_shape {
    pulseq_record record;
    size_t samples;
    pulseq_run *runs; /* equal neighbours share one run; the last run only marks the end */
    size_t changes;   /* samples that differ from the one before */
    double final;     /* the last sample */
    double penultimate;
    double alternating_sum; /* the last sample, minus the one before it, plus ... */
    bool ascending;         /* from 0 or above, as a time shape must be */
    double dwell;           /* d if sample k is (k + 1/2) d, or else 0 */
} pulseq_shape;

typedef enum pulseq_form {
    PULSEQ_TRAPEZOID,
    PULSEQ_LINES, /* straight between samples */
    PULSEQ_STAIRS /* each sample held for `spacing` */
} pulseq_form;

/* The waveform of a gradient or RF event. Times count from the start of the block. */
typedef struct pulseq_wave {
    pulseq_form form;
    bool has_ends; /* lines also run from `first` at `start`, and to `last` at `end` */
    double amplitude;
    double first;
    double last;
    picoseconds start;
    picoseconds end;
    picoseconds flat_start; /* of a trapezoid */
    picoseconds flat_end;
    uint32_t value_id; /* shapes; 0 is none */
    uint32_t phase_id;
    int64_t time_id; /* -1: twice as dense as the raster */
    /* Set by linking. */
    const pulseq_shape *values;
    const pulseq_shape *phases; /* in cycles */
    const pulseq_shape *times;  /* in rasters */
    double raster;              /* ps */
    double spacing;             /* ps between samples that have no time shape */
} pulseq_wave;

/* Linking adds the parts in ppm to the others. */
typedef struct pulseq_offsets {
    double frequency;     /* Hz */
    double phase;         /* rad */
    double frequency_ppm; /* Hz per MHz */
    double phase_ppm;     /* rad per MHz */
} pulseq_offsets;

typedef struct pulseq_rf {
    pulseq_record record;
    pulseq_wave wave;
    pulseq_offsets offsets;
} pulseq_rf;

typedef struct pulseq_gradient {
    pulseq_record record;
    pulseq_wave wave;
} pulseq_gradient;

typedef struct pulseq_adc {
    pulseq_record record;
    size_t samples;
    double dwell; /* ps */
    picoseconds start;
    picoseconds end;
    pulseq_offsets offsets;
    uint32_t phase_id;
    const pulseq_shape *phases; /* in rad, unlike those of RF */
} pulseq_adc;

/* A delay or a trigger: before version 1.4 a block lasts at least until its end. */
typedef struct pulseq_wait {
    pulseq_record record;
    picoseconds end;
} pulseq_wait;

typedef struct pulseq_rotation {
    pulseq_record record;
    double matrix[3][3];
} pulseq_rotation;

typedef struct pulseq_shim {
    pulseq_record record;
    size_t channels;
    size_t first; /* of its weights in the file's shim_weights */
} pulseq_shim;

typedef enum pulseq_extension_kind {
    PULSEQ_ROTATIONS,
    PULSEQ_SHIMS,
    PULSEQ_TRIGGERS,
    PULSEQ_LABEL_SETS,
    PULSEQ_LABEL_INCREMENTS,
    PULSEQ_SOFT_DELAYS,
    PULSEQ_UNKNOWN_EXTENSION
} pulseq_extension_kind;

/* A line "extension NAME id". */
typedef struct pulseq_extension_type {
    pulseq_record record;
    pulseq_extension_kind kind;
} pulseq_extension_type;

/* What a list of extensions does to a block. */
typedef struct pulseq_effects {
    const pulseq_rotation *rotation;
    const pulseq_shim *shim;
    picoseconds end;
} pulseq_effects;

/* A row of [EXTENSIONS]: one link of a list. */
typedef struct pulseq_link {
    pulseq_record record;
    uint32_t type_id;
    uint32_t object_id;
    uint32_t next_id;
    enum { PULSEQ_UNSEEN, PULSEQ_VISITING, PULSEQ_RESOLVED } state;
    struct pulseq_link *previous; /* while visiting */
    pulseq_effects effects;       /* of this link and all that follow it */
} pulseq_link;

typedef struct pulseq_block {
    pulseq_record record;
    int64_t length; /* as written: rasters, or before 1.4 a delay's id; once linked, ps */
    uint32_t rf_id;
    uint32_t gradient_ids[3];
    uint32_t adc_id;
    uint32_t link_id;
} pulseq_block;

typedef struct pulseq_file {
    bloch_text text;
    int minor; /* of version 1; 0 is a file from before [VERSION] existed */
    unsigned revision;
    bool from_jemris;
    bloch_array definitions;
    pulseq_table blocks; /* in the order of the file */
    pulseq_table pulses;
    pulseq_table gradients;
    pulseq_table adcs;
    pulseq_table delays;
    pulseq_table shapes;
    pulseq_table links;
    pulseq_table extension_types;
    pulseq_table extensions[PULSEQ_UNKNOWN_EXTENSION];
    bloch_array shim_weights;       /* of bloch_phasor */
    bloch_array ignored_extensions; /* of char: names, with a blank before each */
    /* Set by linking. */
    double rf_raster; /* ps */
    size_t channels;
    picoseconds duration;
} pulseq_file;

/* ---- pulseq_table.c ---- */

void bloch_pulseq_open_tables(pulseq_file *file);
void bloch_pulseq_close_tables(pulseq_file *file);

/* Adds a row from the current line, and returns it, or NULL when memory runs out. */
void *bloch_pulseq_add(const pulseq_file *file, pulseq_table *table, double id);

/* Sorts every table but the blocks by id, and refuses an id that occurs twice. */
bloch_status bloch_pulseq_index_tables(pulseq_file *file);

/* The row of an indexed table, or NULL. No row has the id 0. */
void *bloch_pulseq_find(const pulseq_table *table, uint32_t id);

/* Refuses, on the line of `user`, an id other than 0 that the table lacks. */
bloch_status bloch_pulseq_require(const pulseq_file *file, pulseq_record user,
                                  const pulseq_table *table, uint32_t id);

/* ---- pulseq_parse.c ---- */

bloch_status bloch_pulseq_parse(pulseq_file *file);

/* The next line of the current section, without its comment; false at the section's end. */
bool bloch_pulseq_next_row(pulseq_file *file, bloch_span *row);

/* ---- pulseq_columns.c ---- */

typedef enum pulseq_kind {
    PULSEQ_REAL,
    PULSEQ_ID,        /* from 1 */
    PULSEQ_REFERENCE, /* an id, or 0 */
    PULSEQ_TIME_ID,   /* an id, 0 or -1 */
    PULSEQ_COUNT,
    PULSEQ_MICROSECONDS, /* read as whole ps */
    PULSEQ_WORD,         /* anything but a number */
    PULSEQ_TEXT          /* the rest of the row */
} pulseq_kind;

typedef struct pulseq_column {
    const char *name; /* NULL ends a list */
    pulseq_kind kind;
    int since;     /* the minor version that brought it; before that it reads as 0 */
    bool optional; /* old writers leave it out, and it reads as 0 */
} pulseq_column;

/* Takes the values of one row, in the order of its columns. */
typedef bloch_status (*pulseq_store)(pulseq_file *file, const double *values);

bloch_status bloch_pulseq_read_field(pulseq_file *file, bloch_span word, const char *name,
                                     pulseq_kind kind, double *value);

/* Reads the rows of the current section, of at most 12 columns. */
bloch_status bloch_pulseq_read_rows(pulseq_file *file, const pulseq_column *columns,
                                    pulseq_store store);

/* Rounds a time in ps, or refuses it as too long. */
bloch_status bloch_pulseq_round_time(const pulseq_file *file, size_t line, double time,
                                     picoseconds *rounded);

/* ---- pulseq_events.c: each reads the rows of one section ---- */

bloch_status bloch_pulseq_read_blocks(pulseq_file *file);
bloch_status bloch_pulseq_read_pulses(pulseq_file *file);
bloch_status bloch_pulseq_read_gradients(pulseq_file *file);
bloch_status bloch_pulseq_read_trapezoids(pulseq_file *file);
bloch_status bloch_pulseq_read_adcs(pulseq_file *file);
bloch_status bloch_pulseq_read_delays(pulseq_file *file);

/* ---- pulseq_shapes.c ---- */

bloch_status bloch_pulseq_read_shapes(pulseq_file *file);

/* Sample `index` of the shape that `*run` belongs to. Moves `*run` forward to the run that holds
 * it, so indices must not go back. */
static inline double bloch_pulseq_sample(const pulseq_run **run, size_t index) {
    while ((*run)[1].first <= index) {
        ++*run;
    }
    return (*run)->value + (*run)->slope * (double)(index - (*run)->first);
}

/* ---- pulseq_extensions.c ---- */

bloch_status bloch_pulseq_read_links(pulseq_file *file);

/* Reads the section whose heading is "extension" and then `heading`. */
bloch_status bloch_pulseq_read_extension(pulseq_file *file, bloch_span heading);

/* Checks the required extensions, and gives every link its effects. */
bloch_status bloch_pulseq_link_extensions(pulseq_file *file);

/* ---- pulseq_link.c ---- */

/* The events of a block; NULL is none. */
typedef struct pulseq_events {
    const pulseq_rf *rf;
    const pulseq_gradient *gradients[3];
    const pulseq_adc *adc;
    pulseq_effects effects;
} pulseq_events;

/* Checks every reference, and fixes every time. `larmor` is in Hz, or 0 if it is not known. */
bloch_status bloch_pulseq_link(pulseq_file *file, double larmor);

pulseq_events bloch_pulseq_events(const pulseq_file *file, const pulseq_block *block);

/* ---- pulseq_steps.c ---- */

/* Lists that would hold only zeros stay NULL. The caller frees each, after a failure too. */
typedef struct pulseq_steps {
    size_t count;
    size_t samples;
    double *dt;
    double *rf_re;
    double *rf_im;
    double *rf_frequency;
    double *grad;
    double *adc;
    double *adc_phase;
    double *adc_times;
} pulseq_steps;

/* `max_step` is 0 if the user gave none. */
bloch_status bloch_pulseq_cut(const pulseq_file *file, picoseconds max_step, pulseq_steps *steps);

#endif
