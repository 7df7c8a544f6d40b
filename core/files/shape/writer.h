/* The writer of shape files. write_shape.c checks the shape and scales it to a peak of 1, a format
 * prints its header and rows into memory, and only then is the file replaced.
 *
 * A header line is the format's own or the user's, from opts.header. That may be the header of
 * another shape or format, so a *figure*, which is a number that follows from the shape, is never
 * copied unchecked. */
#ifndef BLOCH_FILES_WRITER_H
#define BLOCH_FILES_WRITER_H

#include "base/phasor.h"
#include "files/text/print.h"
#include "shape.h"

typedef enum writer_format { WRITE_BRUKER, WRITE_VARIAN, WRITE_SIEMENS, WRITE_TEXT } writer_format;

typedef struct shape_writer {
    bloch_printer out;
    writer_format format;
    size_t count;
    const double *re; /* these two have a peak magnitude of 1 */
    const double *im;
    double *shares;     /* of the duration, for each step; they add up to 1 */
    bloch_list weights; /* as given */
    const bloch_entry *header;
    size_t header_count;
} shape_writer;

/* The weight of step k as given. */
static inline double bloch_writer_weight(const shape_writer *writer, size_t k) {
    const bloch_list weights = writer->weights;
    return weights.data == NULL ? 1 : weights.data[weights.count > 1 ? k : 0];
}

/* For each row that is printed: gives the printer's failure, or polls for progress. */
static inline bloch_status bloch_writer_poll(shape_writer *writer, size_t k) {
    BLOCH_TRY(writer->out.status);
    return bloch_poll_text(&writer->out.text, (double)k / (double)writer->count);
}

/* ---- writer_figures.c ---- */

/* Means are over time, and of the shape with peak 1. */
typedef struct writer_figures {
    bloch_phasor mean;
    double integral;          /* |mean| */
    double absolute_integral; /* mean of the magnitude */
    double power_integral;    /* mean of its square */
    bool is_phase_modulated;  /* more than by turns of 180 degrees */
    bool has_one_band;        /* it is not, and its integral is large enough to set the flip by */
    double centre;            /* then: its centre of area, as a share of the duration */
} writer_figures;

writer_figures bloch_writer_measure(const shape_writer *writer);

/* The magnitude of step k, and its phase in [0, full_turn). */
double bloch_writer_magnitude(const shape_writer *writer, size_t k);
double bloch_writer_phase(const shape_writer *writer, size_t k, double full_turn);

/* Each use has its profile, which is 1 on resonance. The RF is along x. */
typedef enum writer_use {
    WRITER_EXCITES,   /* by 90 degrees, from +z: |Mxy| */
    WRITER_INVERTS,   /* by 180 degrees, from +z: (1 - Mz) / 2 */
    WRITER_REFOCUSES, /* by 180 degrees, from +y: (1 - My) / 2 */
} writer_use;

/* The time-bandwidth product: the duration times the full width, in Hz, of the band in which the
 * profile is above `level`. It is 0 if there is no such band. */
bloch_status bloch_writer_bandwidth(shape_writer *writer, const writer_figures *figures,
                                    writer_use use, double level, double *product);

/* ---- writer_header.c ---- */

/* What happens to a line of the format's own if opts.header has its key. */
typedef enum writer_rule {
    WRITER_OWN,      /* the given value is ignored */
    WRITER_DEFAULT,  /* it wins */
    WRITER_PROFILE,  /* it wins, unless the header is that of another shape */
    WRITER_INTEGRAL, /* it is ignored, unless it is the calibration of this adiabatic pulse */
} writer_rule;

typedef struct writer_line {
    const char *key;
    writer_rule rule;
    const char *text; /* NULL for a number */
    double number;
} writer_line;

/* Refuses an entry of opts.header that the format cannot hold as text. */
bloch_status bloch_writer_check_header(const shape_writer *writer);

/* Prints the format's own lines, and then the user's others. */
bloch_status bloch_writer_print_header(shape_writer *writer, const writer_figures *figures,
                                       const writer_line *lines, size_t count);

/* The value of this key in opts.header. It is empty, or `absent`, if there is none. */
bloch_span bloch_writer_given_text(const shape_writer *writer, const char *key);
double bloch_writer_given_number(const shape_writer *writer, const char *key, double absent);

/* ---- writer_formats.c and writer_varian.c ---- */

bloch_status bloch_write_bruker(shape_writer *writer);
bloch_status bloch_write_siemens(shape_writer *writer);
bloch_status bloch_write_text(shape_writer *writer);
bloch_status bloch_write_varian(shape_writer *writer);

#endif
