/* The model of a Pulseq sequence: what a file says, whichever version it has.
 *
 * A sequence is a list of blocks that play one after another. A block names its events: an RF
 * pulse, a gradient on each axis, an ADC readout, and a list of extensions. An event's waveform is
 * an amplitude times a shape. Each kind of item has a table, and items refer to each other by id.
 *
 * Reading has three stages, and each knows only this model:
 *
 *     pulseq_parse.h   fills the tables from the file
 *     pulseq_link.h    checks the references, and fixes how long each event and block lasts
 *     pulseq_steps.h   cuts the blocks into steps of constant field
 *
 * Times are whole picoseconds, the unit of Pulseq's own binary format, so that no sum rounds and
 * equal steps are equal to the bit. Fields are in rad/s and rad/s/m. */
#ifndef BLOCH_FILES_PULSEQ_MODEL_H
#define BLOCH_FILES_PULSEQ_MODEL_H

#include "base/phasor.h"
#include "files/text/entries.h"

#include <stdint.h>

typedef int64_t picoseconds;

#define PS_PER_SECOND 1e12

/* Eleven days. Nine such times still add up within 63 bits. */
#define PULSEQ_MAX_SECONDS 1e6

typedef enum pulseq_table {
    PULSEQ_BLOCKS, /* in the order of the file; the others are sorted by id */
    PULSEQ_PULSES,
    PULSEQ_GRADIENTS,
    PULSEQ_ADCS,
    PULSEQ_DELAYS,
    PULSEQ_SHAPES,
    PULSEQ_LINKS,
    PULSEQ_EXTENSION_TYPES,
    PULSEQ_ROTATIONS, /* from here on, the objects of the known extensions */
    PULSEQ_SHIMS,
    PULSEQ_TRIGGERS,
    PULSEQ_LABEL_SETS,
    PULSEQ_LABEL_INCREMENTS,
    PULSEQ_SOFT_DELAYS,
    PULSEQ_TABLES /* their number; also stands for an unknown extension */
} pulseq_table;

/* Every item of a table starts with its id, and with its line in the file for messages. */
typedef struct pulseq_origin {
    uint32_t id;
    uint32_t line;
} pulseq_origin;

/* The samples value + slope k, from sample `first` up to the next run's. Shapes stay in runs, so
 * that memory follows the file and a constant stretch is crossed in one move. */
typedef struct pulseq_run {
    size_t first;
    double value;
    double slope;
} pulseq_run;

typedef struct pulseq_shape {
    pulseq_origin origin;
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

/* Linking converts the offsets in ppm, and adds them to `frequency` and `phase`. */
typedef struct pulseq_offsets {
    double frequency;     /* Hz */
    double phase;         /* rad */
    double frequency_ppm; /* Hz per MHz */
    double phase_ppm;     /* rad per MHz */
} pulseq_offsets;

typedef struct pulseq_rf {
    pulseq_origin origin;
    pulseq_wave wave;
    pulseq_offsets offsets;
} pulseq_rf;

typedef struct pulseq_gradient {
    pulseq_origin origin;
    pulseq_wave wave;
} pulseq_gradient;

typedef struct pulseq_adc {
    pulseq_origin origin;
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
    pulseq_origin origin;
    picoseconds end;
} pulseq_wait;

typedef struct pulseq_rotation {
    pulseq_origin origin;
    double matrix[3][3];
} pulseq_rotation;

typedef struct pulseq_shim {
    pulseq_origin origin;
    size_t channels;
    size_t first; /* of its weights in the file's shim_weights */
} pulseq_shim;

/* A line "extension NAME id". */
typedef struct pulseq_extension_type {
    pulseq_origin origin;
    pulseq_table table; /* of its objects */
} pulseq_extension_type;

/* What a list of extensions does to a block. */
typedef struct pulseq_effects {
    const pulseq_rotation *rotation;
    const pulseq_shim *shim;
    picoseconds end;
} pulseq_effects;

/* A row of [EXTENSIONS]: one link of a list. */
typedef struct pulseq_link {
    pulseq_origin origin;
    uint32_t type_id;
    uint32_t object_id;
    uint32_t next_id;
    enum { PULSEQ_UNSEEN, PULSEQ_VISITING, PULSEQ_RESOLVED } state;
    struct pulseq_link *previous; /* while visiting */
    pulseq_effects effects;       /* of this link and all that follow it */
} pulseq_link;

typedef struct pulseq_block {
    pulseq_origin origin;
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
    bloch_array tables[PULSEQ_TABLES];
    bloch_array shim_weights;       /* of bloch_phasor */
    bloch_array ignored_extensions; /* of char: names, with a blank before each */
    /* Set by linking. */
    double rf_raster; /* ps */
    size_t channels;
    picoseconds duration;
} pulseq_file;

/* The events of a block; NULL is none. */
typedef struct pulseq_events {
    const pulseq_rf *rf;
    const pulseq_gradient *gradients[3];
    const pulseq_adc *adc;
    pulseq_effects effects;
} pulseq_events;

/* What messages call an item of a table. */
const char *bloch_pulseq_noun(pulseq_table table);

/* Adds a zeroed item from the current line, and returns it, or NULL when memory runs out. */
void *bloch_pulseq_add(pulseq_file *file, pulseq_table table, double id);

/* Sorts every table but the blocks by id, and refuses an id that occurs twice. */
bloch_status bloch_pulseq_sort_tables(pulseq_file *file);

/* The item of a sorted table, or NULL. No item has the id 0. */
void *bloch_pulseq_find(const pulseq_file *file, pulseq_table table, uint32_t id);

/* Refuses, on the line of `user`, an id other than 0 that the table lacks. */
bloch_status bloch_pulseq_require(const pulseq_file *file, pulseq_origin user, pulseq_table table,
                                  uint32_t id);

pulseq_events bloch_pulseq_events(const pulseq_file *file, const pulseq_block *block);

/* Rounds a time in ps, or refuses it as too long. */
bloch_status bloch_pulseq_round_time(const pulseq_file *file, size_t line, double time,
                                     picoseconds *rounded);

void bloch_pulseq_free_file(pulseq_file *file);

#endif
