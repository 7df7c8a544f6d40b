/* The model of a Pulseq sequence: what a file says, whichever version it has.
 *
 * A sequence is a list of blocks that play one after another. A block names its events: an RF
 * pulse, a gradient on each axis, an ADC readout, and a list of extensions. An event's waveform is
 * an amplitude times a shape. Each kind of item has a table, and items refer to each other by id.
 *
 * Reading goes through these stages, which share only this model:
 *
 *     pulseq_parse.h, pulseq_binary.h      fill the tables from a text or a binary file
 *     pulseq_link.h                        checks the references, and fixes every time
 *     pulseq_compact.h                     makes the compact seq, cutting each distinct block once
 *     pulseq_pulses.h, pulseq_readouts.h   list the pulses and the samples, with their labels
 *
 * "The toolbox" is Pulseq's own, for MATLAB, and the functions that comments name are its.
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
enum { PS_PER_MICROSECOND = 1000000 };

/* Eleven days. Nine such times still add up within 63 bits. */
#define PULSEQ_MAX_SECONDS 1e6

/* A raster is written with nine digits, so an event of a second that fills its block may seem to
 * outlast it by a nanosecond. */
enum { PULSEQ_RASTER_ERROR = 1000 };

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

/* Every item of a table starts with its id, and with its line (in a binary file, its byte) for
 * messages. */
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
    size_t first_stored; /* its numbers as the file has them, in the file's shape_numbers */
    size_t stored;
    bool uncompressed; /* these numbers are the samples themselves */
    /* Set by unpacking. */
    pulseq_run *runs; /* equal neighbours share one run; a last, extra run marks the end */
    size_t run_count;
    size_t changes;         /* samples that differ from the one before */
    size_t rising;          /* samples before the first that is below the one before it */
    double peak;            /* the largest magnitude */
    double final;           /* the last sample */
    double alternating_sum; /* the last sample, minus the one before it, plus ... */
    double dwell;           /* d if each rising sample k is (k + 1/2) d, or else 0 */
    bool
        repeats_rise; /* the rest repeats the rising samples, as the times of several channels do */
} pulseq_shape;

typedef enum pulseq_form {
    PULSEQ_TRAPEZOID,
    PULSEQ_LINES,  /* straight between samples */
    PULSEQ_STAIRS, /* each sample is held for `spacing` */
    PULSEQ_MEANS   /* unbroken from `first`, and straight over each `spacing` with a sample as its
                      mean */
} pulseq_form;

/* The waveform of a gradient or RF event. Times count from the start of the block. */
typedef struct pulseq_wave {
    pulseq_form form;
    bool has_ends;   /* lines also run from `first` at `start`, and to `last` at `end` */
    bool knows_ends; /* `first` and `last` are set; before version 1.5 a file lacks them */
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
    size_t channels; /* stored one after another in the shapes; more than 1 only for RF */
    size_t samples;  /* of one channel */
    double scale;    /* linking moves the amplitude here where it can, as a factor on all values */
    uint32_t
        number; /* the same for waves that differ only in `scale`; 0 for one that is all zero */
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
    double centre; /* ps after wave.start; since version 1.5 */
    char use;      /* likewise */
    uint32_t
        shim_ids[2]; /* MRzero's shapes of a magnitude and a phase in rad for each channel, or 0 */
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
    uint32_t number; /* the same for events that differ only in phase; 0 for one without samples */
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

/* A setting of a label, or an increment. */
typedef struct pulseq_label_change {
    pulseq_origin origin;
    size_t label; /* in the file's labels */
    double value;
} pulseq_label_change;

/* If the user gives a time for `name`, the block lasts time / factor + offset. */
typedef struct pulseq_soft_delay {
    pulseq_origin origin;
    bloch_span name;
    double offset; /* ps */
    double factor;
    const bloch_delay *given; /* set by linking, or NULL */
} pulseq_soft_delay;

/* A line "extension NAME id". */
typedef struct pulseq_extension_type {
    pulseq_origin origin;
    pulseq_table table; /* of its objects */
} pulseq_extension_type;

/* What a list of extensions does to a block. */
typedef struct pulseq_effects {
    const pulseq_rotation *rotation;
    const pulseq_shim *shim;
    const pulseq_soft_delay *soft_delay;
    picoseconds end; /* of the last trigger */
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
    int64_t length;   /* as written: rasters, or before 1.4 a delay's id; once linked, ps */
    picoseconds wait; /* before the block starts: a delay of version 1.1 */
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
    bloch_array shape_numbers;      /* of double; linking unpacks and frees them */
    bloch_array labels;             /* of bloch_span: their names */
    bloch_array strings; /* of char *: text made for a binary file, which spans point into */
    /* Set by linking. */
    bloch_array link_order; /* of size_t: the indices of the links, each after its next one */
    double block_raster;    /* ps */
    double gradient_raster;
    double rf_raster;
    size_t rf_wave_count; /* the largest `number` of an RF wave */
    size_t channels;
    picoseconds duration;
} pulseq_file;

/* The caller's options, checked. */
typedef struct pulseq_settings {
    double larmor;        /* Hz, or 0 if it is not known */
    picoseconds max_step; /* 0 if the user gave none */
    const bloch_delay *delays;
    size_t delay_count;
    bool cest;  /* see pulseq_cest.h */
    bool reset; /* after each sample of a CEST protocol */
} pulseq_settings;

/* How much of a call's progress is done when each stage ends. */
#define PULSEQ_PARSED 0.4
#define PULSEQ_COMPACTED 0.6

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

/* Zeroed memory for a result of `count` items, or NULL if it does not fit. */
void *bloch_pulseq_allocate(double count, size_t item_size);

void bloch_pulseq_free_file(pulseq_file *file);

static inline double bloch_pulseq_seconds(picoseconds time) {
    return (double)time / PS_PER_SECOND;
}

/* llround for a time from 0, without a call. */
static inline picoseconds bloch_pulseq_nearest(double time) {
    const picoseconds whole = (picoseconds)time;
    return whole + (time - (double)whole >= 0.5);
}

/* Samples stand at the centres of their dwell times. */
static inline picoseconds bloch_pulseq_sample_time(const pulseq_adc *adc, size_t index) {
    return adc->start + bloch_pulseq_nearest(((double)index + 0.5) * adc->dwell);
}

/* Edges of a sampled gradient that differ by no more than this are equal. It is the toolbox's
 * threshold, and covers the noise that thousands of samples of seven decimals leave. */
static inline double bloch_pulseq_edge_noise(const pulseq_wave *wave) {
    return 2e-5 * fabs(wave->amplitude) * wave->values->peak;
}

static inline picoseconds bloch_pulseq_later(picoseconds a, picoseconds b) {
    return a > b ? a : b;
}

static inline picoseconds bloch_pulseq_earlier(picoseconds a, picoseconds b) {
    return a < b ? a : b;
}

#endif
