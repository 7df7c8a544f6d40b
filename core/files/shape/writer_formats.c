/* The files for Bruker, for Siemens, and of plain text. docs/files.md defines their figures. */
#include "platform/file.h"
#include "writer.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Steps from diff(linspace(...)) differ by rounding, and in single precision by this much. */
static const double equal_within = 1e-6;

static bloch_status require_equal_weights(const shape_writer *writer, const char *format) {
    const double first = bloch_writer_weight(writer, 0);
    for (size_t k = 1; k < writer->count; k++) {
        const double weight = bloch_writer_weight(writer, k);
        if (fabs(weight - first) > equal_within * first) {
            return bloch_fail(writer->out.text.error, BLOCH_ERROR_VALUE, k + 1,
                              "opts.weights: the format \"%s\" holds equal steps only, but item "
                              "%zu is %.9g and item 1 is %.9g; resample the shape, or write "
                              "\"varian\" or \"text\"",
                              format, k + 1, weight, first);
        }
    }
    return BLOCH_OK;
}

typedef struct pulse_name {
    char string[64];
} pulse_name;

/* `prefix` and the file's name without its suffix, with _ for all but letters and digits. */
static pulse_name name_of(const shape_writer *writer, const char *prefix) {
    const char *c = bloch_file_name(writer->out.text.path);
    const char *point = strrchr(c, '.');
    pulse_name name = {""};
    size_t length = strlen(prefix);
    memcpy(name.string, prefix, length);
    for (; *c != '\0' && c != point && length + 1 < sizeof name.string; c++) {
        const bool is_letter = (*c | ' ') >= 'a' && (*c | ' ') <= 'z';
        name.string[length++] = (char)(is_letter || bloch_is_digit(*c) ? *c : '_');
    }
    return name;
}

/* ---- Bruker ---- */

typedef struct range {
    double least;
    double most;
} range;

static void include(range *r, double value) {
    *r = (range){fmin(r->least, value), fmax(r->most, value)};
}

/* What the pulse is for: as the header says, or else as ParaVision's suffix does. */
static writer_use bruker_use(const shape_writer *writer) {
    const char *path = writer->out.text.path;
    const bloch_span mode = bloch_writer_given_text(writer, "SHAPE_EXMODE");
    const bool refocuses =
        mode.length > 0 ? bloch_contains(mode, "Refoc") : bloch_shape_has_suffix(path, "rfc");
    const bool inverts = mode.length > 0
                             ? bloch_contains(mode, "Inversion") ||
                                   bloch_contains(mode, "Adiabatic") || bloch_contains(mode, "180")
                             : bloch_shape_has_suffix(path, "inv");
    const double flip =
        bloch_writer_given_number(writer, "SHAPE_TOTROT", refocuses || inverts ? 180 : 90);
    if (flip < 135 || flip > 225) {
        return WRITER_EXCITES;
    }
    return refocuses ? WRITER_REFOCUSES : WRITER_INVERTS;
}

static bloch_status print_bruker_header(shape_writer *writer) {
    static const char *const modes[] = {[WRITER_EXCITES] = "Excitation",
                                        [WRITER_INVERTS] = "Inversion",
                                        [WRITER_REFOCUSES] = "Refocussing"};
    const char *path = writer->out.text.path;
    const writer_figures figures = bloch_writer_measure(writer);
    const writer_use use = bruker_use(writer);
    const bool excites = use == WRITER_EXCITES;
    const char *mode = modes[use];
    /* ParaVision's bands end at half height. TopSpin's end where |Mxy|, -Mz or -My is 0.708. */
    const bool paravision = bloch_shape_has_suffix(path, "exc inv rfc");
    const double topspin_level = excites ? 0.708 : (1 + 0.708) / 2;
    double bandwidth = 0;
    BLOCH_TRY(bloch_writer_bandwidth(writer, &figures, use, paravision ? 0.5 : topspin_level,
                                     &bandwidth));
    range amplitudes = {100, 0};
    range phases = {360, 0};
    for (size_t k = 0; k < writer->count; k++) {
        BLOCH_TRY(bloch_writer_poll(writer, 0));
        include(&amplitudes, 100 * bloch_writer_magnitude(writer, k));
        include(&phases, bloch_writer_phase(writer, k, 360));
    }
    const pulse_name name = name_of(writer, "");
    const writer_line lines[] = {
        {"TITLE", WRITER_DEFAULT, .text = name.string},
        {"JCAMP-DX", WRITER_OWN, .text = "5.00 Bruker JCAMP library"},
        {"DATA TYPE", WRITER_OWN, .text = "Shape Data"},
        {"ORIGIN", WRITER_DEFAULT, .text = "bloch"},
        {"OWNER", WRITER_DEFAULT, .text = "<>"},
        {"DATE", WRITER_DEFAULT, .text = ""},
        {"TIME", WRITER_DEFAULT, .text = ""},
        {"MINX", WRITER_OWN, .number = amplitudes.least},
        {"MAXX", WRITER_OWN, .number = amplitudes.most},
        {"MINY", WRITER_OWN, .number = phases.least},
        {"MAXY", WRITER_OWN, .number = phases.most},
        {"SHAPE_EXMODE", WRITER_DEFAULT, .text = mode},
        {"SHAPE_TOTROT", WRITER_DEFAULT, .number = excites ? 90 : 180},
        {"SHAPE_TYPE", WRITER_DEFAULT, .text = paravision ? "conventional" : mode},
        {"SHAPE_REPHFAC", WRITER_PROFILE, .number = excites ? 100 * (1 - figures.centre) : 0},
        {"SHAPE_BWFAC", WRITER_PROFILE, .number = bandwidth},
        {"SHAPE_BWFAC50", WRITER_PROFILE, .text = ""},
        {"SHAPE_INTEGFAC", WRITER_INTEGRAL, .number = figures.integral},
        {"SHAPE_MODE", WRITER_DEFAULT, .text = "0"},
    };
    return bloch_writer_print_header(writer, &figures, lines, COUNT(lines));
}

bloch_status bloch_write_bruker(shape_writer *writer) {
    bloch_printer *out = &writer->out;
    BLOCH_TRY(require_equal_weights(writer, "bruker"));
    BLOCH_TRY(print_bruker_header(writer));
    bloch_print(out, "##NPOINTS= ");
    bloch_print_number(out, (double)writer->count, BLOCH_FIXED, 0);
    bloch_print(out, "\n##XYPOINTS= (XY..XY)\n");
    for (size_t k = 0; k < writer->count; k++) {
        BLOCH_TRY(bloch_writer_poll(writer, k));
        bloch_print_number(out, 100 * bloch_writer_magnitude(writer, k), BLOCH_SCIENTIFIC, 6);
        bloch_print(out, ", ");
        bloch_print_number(out, bloch_writer_phase(writer, k, 360), BLOCH_SCIENTIFIC, 6);
        bloch_print(out, "\n");
    }
    bloch_print(out, "##END=\n");
    return BLOCH_OK;
}

/* ---- Siemens ---- */

bloch_status bloch_write_siemens(shape_writer *writer) {
    /* REFGRAD, in mT/m, selects 10 mm of protons (42.577 kHz/mT) with a pulse of 5.12 ms. */
    const double product_per_refgrad = 42.577 * 0.010 * 5.12;
    bloch_printer *out = &writer->out;
    BLOCH_TRY(require_equal_weights(writer, "siemens"));
    const writer_figures figures = bloch_writer_measure(writer);
    double bandwidth = 0;
    BLOCH_TRY(bloch_writer_bandwidth(writer, &figures, WRITER_EXCITES, 0.5, &bandwidth));
    const pulse_name name = name_of(writer, "bloch."); /* a family, and a pulse in it */
    const double count = (double)writer->count;
    const writer_line lines[] = {
        {"PULSENAME", WRITER_DEFAULT, .text = name.string},
        {"COMMENT", WRITER_DEFAULT, .text = "Written by bloch"},
        {"REFGRAD", WRITER_PROFILE, .number = bandwidth > 0 ? bandwidth / product_per_refgrad : 1},
        {"MINSLICE", WRITER_DEFAULT, .number = 1},
        {"MAXSLICE", WRITER_DEFAULT, .number = 200},
        {"AMPINT", WRITER_INTEGRAL, .number = count * figures.integral},
        {"POWERINT", WRITER_OWN, .number = count * figures.power_integral},
        {"ABSINT", WRITER_OWN, .number = count * figures.absolute_integral},
    };
    BLOCH_TRY(bloch_writer_print_header(writer, &figures, lines, COUNT(lines)));
    bloch_print(out, "\n");
    for (size_t k = 0; k < writer->count; k++) {
        BLOCH_TRY(bloch_writer_poll(writer, k));
        bloch_print_number(out, bloch_writer_magnitude(writer, k), BLOCH_FIXED, 9);
        bloch_print(out, " ");
        bloch_print_number(out, bloch_writer_phase(writer, k, BLOCH_TWO_PI), BLOCH_FIXED, 9);
        bloch_print(out, " ; (");
        bloch_print_number(out, (double)k, BLOCH_FIXED, 0);
        bloch_print(out, ")\n");
    }
    return BLOCH_OK;
}

/* ---- Text ---- */

bloch_status bloch_write_text(shape_writer *writer) {
    bloch_printer *out = &writer->out;
    /* Spreadsheets want the names in a row; Octave's load and NumPy's loadtxt in a comment. */
    const bool is_csv = bloch_shape_has_suffix(out->text.path, "csv");
    const char *separator = is_csv ? "," : "\t";
    bool has_durations = false;
    for (size_t k = 0; k < writer->count; k++) {
        has_durations = has_durations || bloch_writer_weight(writer, k) != 1;
    }
    BLOCH_TRY(bloch_writer_print_header(writer, NULL, NULL, 0));
    bloch_print(out, is_csv ? "real,imaginary" : "# real\timaginary");
    bloch_print(out, has_durations ? separator : "");
    bloch_print(out, has_durations ? "duration\n" : "\n");
    for (size_t k = 0; k < writer->count; k++) {
        BLOCH_TRY(bloch_writer_poll(writer, k));
        bloch_print_exactly(out, writer->re[k]);
        bloch_print(out, separator);
        bloch_print_exactly(out, writer->im[k]);
        if (has_durations) {
            bloch_print(out, separator);
            bloch_print_exactly(out, bloch_writer_weight(writer, k));
        }
        bloch_print(out, "\n");
    }
    return BLOCH_OK;
}
