/* core/files/shape reads and writes the files of RF pulse shapes: Bruker, Varian, Siemens and text.
 * This header is the reader's; writer.h is the writer's.
 *
 * Every format is a header above a table of numbers. The reader gathers both, decides what each
 * column holds, and read_shape.c then makes complex values of the rows. What the file says outright
 * comes first, then the user's options, then the file's suffix and the look of its numbers. A guess
 * that could change the pulse gives a warning, and where there is no good guess the file is
 * refused.
 *
 *     preamble   the lines above the first row: comments, header lines, titles and names
 *     cell       one value in a row, real or complex
 *     role       what a column holds, such as the amplitude
 *     layout     the role of each column, and the unit of the phase
 *     names      a header row, such as "Amplitude (%), Phase (deg)", and the layout that it gives
 *     asked      the layout that opts.columns and opts.phase_unit give; it may be empty */
#ifndef BLOCH_FILES_SHAPE_H
#define BLOCH_FILES_SHAPE_H

#include "files/text/entries.h"

#include <stdint.h>

/* 64 MiB hold two million rows; spectrometers take some tens of thousands. A row has two bytes at
 * least, so this also keeps a shape below BLOCH_MAX_SHAPE_SAMPLES. */
enum { SHAPE_MAX_FILE_BYTES = 64 << 20 };

/* Full scale in Varian's files. */
enum { SHAPE_VARIAN_PEAK = 1023 };

/* The header lines of Varian that have no : or = before their value. */
#define SHAPE_VARIAN_KEYS "TYPE MODULATION EXCITEWIDTH INVERTWIDTH INTEGRAL VERSION"

/* The first four are the parts of the RF value. */
typedef enum shape_role {
    SHAPE_AMPLITUDE,
    SHAPE_PHASE,
    SHAPE_REAL,
    SHAPE_IMAGINARY,
    SHAPE_DURATION,
    SHAPE_GATE,
    SHAPE_GRADIENT,
    SHAPE_TIME,
    SHAPE_INDEX,
    SHAPE_ROLES
} shape_role;

typedef enum shape_unit { SHAPE_NO_UNIT, SHAPE_DEGREES, SHAPE_RADIANS } shape_unit;

enum { SHAPE_MOST_ASKED = 64 }; /* the bits of `skipped` */

typedef struct shape_layout {
    size_t columns[SHAPE_ROLES]; /* of each role, from 1; 0 if no column has it */
    shape_unit unit;             /* of the phase */
    size_t count;                /* of columns, with or without a role */
    uint64_t skipped;            /* bit c - 1 is set if opts.columns says to skip column c */
} shape_layout;

static inline bool bloch_shape_skips(uint64_t skipped, size_t column) {
    return column <= SHAPE_MOST_ASKED && (skipped >> (column - 1) & 1U) != 0;
}

/* The column of the amplitude or the real part, or 0. */
static inline size_t bloch_shape_value_column(const shape_layout *layout) {
    const size_t amplitude = layout->columns[SHAPE_AMPLITUDE];
    return amplitude != 0 ? amplitude : layout->columns[SHAPE_REAL];
}

/* True if a phase or an imaginary part goes with that column. */
static inline bool bloch_shape_has_two_parts(const shape_layout *layout) {
    return layout->columns[SHAPE_PHASE] != 0 || layout->columns[SHAPE_IMAGINARY] != 0;
}

/* True for an amplitude with or without a phase, or a real with or without an imaginary part. */
static inline bool bloch_shape_is_complete(const shape_layout *layout) {
    const size_t *has = layout->columns;
    return has[SHAPE_AMPLITUDE] != 0 ? has[SHAPE_REAL] == 0 && has[SHAPE_IMAGINARY] == 0
                                     : has[SHAPE_REAL] != 0 && has[SHAPE_PHASE] == 0;
}

/* The same columns, after one of row labels. */
static inline shape_layout bloch_shape_after_labels(const shape_layout *layout) {
    shape_layout moved = *layout;
    for (size_t role = 0; role < SHAPE_ROLES; role++) {
        moved.columns[role] += moved.columns[role] != 0;
    }
    moved.columns[SHAPE_INDEX] = 1;
    moved.skipped <<= 1;
    moved.count++;
    return moved;
}

/* A row whose count of cells is not that of the first row. */
typedef struct shape_odd_row {
    size_t line; /* 0 if there is none */
    size_t count;
    size_t expected;
    bloch_span content;
} shape_odd_row;

typedef struct shape_file {
    bloch_text text;
    bloch_array header;    /* of bloch_pair */
    bloch_array numbers;   /* of double, row after row; NaN where a row is short */
    bloch_array imaginary; /* of double, like `numbers`, but only up to the last complex cell */
    bloch_array lines;     /* of size_t: where each row stands */
    size_t width;
    shape_odd_row odd_row; /* the first, where a Varian file could have it */
    shape_layout layout;
    const char *format;
    bool is_varian;      /* a row of length 0 is not played */
    bool has_spare_bits; /* a gate is up to 7, and its lowest bit switches the RF */
} shape_file;

/* `row` counts from 0, and `column` from 1. */
static inline double bloch_shape_cell(const shape_file *file, size_t row, size_t column) {
    return ((const double *)file->numbers.items)[row * file->width + column - 1];
}

static inline double bloch_shape_imaginary_part(const shape_file *file, size_t row, size_t column) {
    const size_t place = row * file->width + column - 1;
    return place < file->imaginary.count ? ((const double *)file->imaginary.items)[place] : 0;
}

static inline size_t bloch_shape_line(const shape_file *file, size_t row) {
    return ((const size_t *)file->lines.items)[row];
}

/* Polls for progress in the pass that reads the rows, which is most of the work. */
static inline bloch_status bloch_shape_poll(bloch_text *text) {
    return bloch_poll_text(text, (double)text->position / ((double)text->size + 1));
}

/* ---- shape_options.c ---- */

bloch_status bloch_shape_read_options(const bloch_shape_options *options, shape_layout *asked,
                                      bloch_error *error);

/* As in opts.columns. */
const char *bloch_shape_role_name(shape_role role);

/* True if the path ends in a point and one of `suffixes`, in any letter case. */
bool bloch_shape_has_suffix(const char *path, const char *suffixes);

/* ---- shape_cells.c ---- */

/* What a comma between two digits is. */
typedef enum shape_commas {
    SHAPE_COMMAS_BY_ROW,        /* a separator, unless the row has other separators */
    SHAPE_COMMAS_OF_ONE_COLUMN, /* a decimal mark, unless the row is then no number */
    SHAPE_COMMAS_SEPARATE,
    SHAPE_COMMAS_DECIMAL,
    SHAPE_COMMAS_DECIMAL_IN_QUOTES
} shape_commas;

/* A line that is being split into cells. */
typedef struct shape_splitter {
    bloch_span rest;
    shape_commas commas; /* one of the last three */
    bool quoted;         /* `rest` starts within quotes */
} shape_splitter;

shape_splitter bloch_shape_split(bloch_span line, shape_commas commas);

/* It is empty when none is left. */
bloch_span bloch_shape_next_cell(shape_splitter *splitter);

/* Reads a real or complex cell of the current line, which gets the blame if it is neither. */
bloch_status bloch_shape_read_cell(bloch_text *text, bloch_span cell, double *re, double *im);

/* True for a real or complex number. */
bool bloch_shape_is_number(bloch_span cell);

/* True also for what was meant to be a number, such as "1.2.3", "NaN" or "#DIV/0!". */
bool bloch_shape_looks_numeric(bloch_span cell);

/* A line without the separators that a spreadsheet pads it with, and without quotes around it. */
bloch_span bloch_shape_unpad(bloch_span line);

/* True if the first cell of a line is empty. */
bool bloch_shape_starts_empty(bloch_span line);

/* The counts by which a row of numbers is told from a line of words. */
typedef struct shape_census {
    size_t cells;
    size_t numeric; /* cells that look numeric */
    bool starts_numeric;
    bool all_numbers;
} shape_census;

shape_census bloch_shape_census(bloch_span line);

/* ---- shape_rows.c ---- */

typedef struct shape_syntax {
    shape_commas commas;
    size_t notes_after; /* unless 0: words that follow so many numbers are a note */
    uint64_t skipped;   /* as in shape_layout: these columns may hold words */
    size_t shortest;    /* unless 0: rows of this many to four cells may be mixed, as by Varian */
} shape_syntax;

/* Adds the numbers of the current line to the table, whose first row sets its width. */
bloch_status bloch_shape_add_row(shape_file *file, bloch_span line, shape_syntax syntax);

/* Refuses a table whose rows differ in length. */
bloch_status bloch_shape_require_equal_rows(const shape_file *file);

/* Turns a table of one row into one of one column. */
bloch_status bloch_shape_row_to_column(shape_file *file);

/* ---- shape_trends.c: what the numbers of a column look like ---- */

bool bloch_shape_is_constant(const shape_file *file, size_t column);
bool bloch_shape_is_zero(const shape_file *file, size_t column);
double bloch_shape_largest(const shape_file *file, size_t column); /* in magnitude */

/* The first row in which the column has an imaginary part, or else the count of rows. */
size_t bloch_shape_first_complex(const shape_file *file, size_t column);

typedef enum shape_spacing { SHAPE_EVEN, SHAPE_ROUGHLY_EVEN, SHAPE_UNEVEN } shape_spacing;

/* Does a column rise in equal steps, as a time or an index does? If not, `*row` is at fault. */
shape_spacing bloch_shape_spacing(const shape_file *file, size_t column, size_t *row);

/* ---- shape_lines.c ---- */

typedef struct shape_line {
    enum { SHAPE_BLANK, SHAPE_COMMENT, SHAPE_PAIR, SHAPE_PROSE, SHAPE_ROW } kind;
    bloch_span content; /* without padding, or the marks of a comment */
    bloch_span key;     /* of a pair, or of a comment that holds one */
    bloch_span value;
    bool indexed; /* it ends in "; (7)", as Siemens's rows do */
    bool starts_numeric;
    bool all_numbers;
} shape_line;

shape_line bloch_shape_classify(bloch_span whole);
bool bloch_shape_is_comment(bloch_span line);

/* Cuts off a trailing comment, or the index of a Siemens row. */
bloch_span bloch_shape_without_remark(bloch_span row, bool *indexed);

/* ---- shape_names.c ---- */

typedef struct shape_names {
    shape_layout layout;
    size_t unknown; /* names of no role, or of one already taken */
    bloch_span first_unknown;
    size_t notes_after;    /* if all unknown names follow those of a shape: how many those are */
    size_t decibel_column; /* one whose unit is dB, or 0 */
    bool has_row_labels;   /* the first column has no name, and is counted as the index */
    char separator;
    size_t line;
} shape_names;

/* Reads a line as the names of columns, such as "Amplitude (%); Phase [deg]". */
shape_names bloch_shape_read_names(bloch_span line);

/* True if the names give every column its role, and these make a shape. */
static inline bool bloch_shape_names_all(const shape_names *names) {
    return names->unknown == 0 && bloch_shape_is_complete(&names->layout);
}

/* ---- shape_preamble.c ---- */

/* Names are sought in so many lines only, which keeps a long text quick to refuse. */
enum { SHAPE_NEAR_LINES = 100 };

typedef struct shape_preamble {
    size_t end;  /* the line of the first row */
    bool varian; /* these three: the header is that of such a file */
    bool siemens;
    bool octave;
    bool indexed;      /* the first row ends as those of Siemens do */
    bool starts_empty; /* its first cell is empty */
    shape_names names; /* the last line that could name a shape's columns */
} shape_preamble;

/* Reads up to the first row, and gathers the header. */
bloch_status bloch_shape_read_preamble(shape_file *file, const shape_layout *asked,
                                       shape_preamble *above);

/* ---- shape_find_names.c ---- */

/* Once the rows are read: the last line above them that names their columns, if there is one. */
bloch_status bloch_shape_find_names(shape_file *file, const shape_preamble *above,
                                    const shape_layout *asked, shape_names *found);

/* ---- shape_bruker.c ---- */

bloch_status bloch_shape_detect_bruker(bloch_text *text, bool *is_bruker);
bloch_status bloch_shape_read_bruker(shape_file *file);

/* ---- shape_table.c: Varian, Siemens and plain text ---- */

bloch_status bloch_shape_read_table(shape_file *file, const shape_layout *asked);

/* True if the options give a role to each of more than two columns. No vendor's header overrules
 * them then, for they can only be meant for this table. */
static inline bool bloch_shape_asks_all(const shape_file *file, const shape_layout *asked) {
    return asked->count == file->width && file->width > 2;
}

/* ---- shape_varian.c ---- */

/* True if the suffix or the amplitudes show an unnamed table to be Varian's. */
bool bloch_shape_has_varian_marks(const shape_file *file);

/* If the table is Varian's, gives it its layout and sets file->is_varian. */
bloch_status bloch_shape_try_varian(shape_file *file, bool has_header, const shape_names *names,
                                    const shape_layout *asked);

/* ---- shape_columns.c ---- */

/* Gives a plain table its layout, from its names if it has any, and from the options. Refuses it
 * where they disagree, or leave open something that matters. */
bloch_status bloch_shape_choose_columns(shape_file *file, const shape_names *names,
                                        const shape_layout *asked);

#endif
