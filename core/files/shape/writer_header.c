/* Merges opts.header with a format's own header lines, and keeps the user's text from being read
 * as anything else. */
#include "writer.h"

#include <math.h>

/* VnmrJ reads lines into 256 bytes, and would take the rest of a longer comment for a row. */
enum { LONGEST_VARIAN_LINE = 254 };

static bloch_span key_of(const bloch_entry *entry) {
    const bloch_span key = bloch_trim(bloch_span_of(entry->key));
    return bloch_starts_with(key, "$") ? bloch_skip(key, 1) : key; /* as Bruker marks its own */
}

static const bloch_entry *find_given(const shape_writer *writer, const char *key) {
    for (size_t i = writer->header_count; i-- > 0;) {
        if (bloch_equals(key_of(&writer->header[i]), key)) {
            return &writer->header[i];
        }
    }
    return NULL;
}

bloch_span bloch_writer_given_text(const shape_writer *writer, const char *key) {
    const bloch_entry *entry = find_given(writer, key);
    return bloch_span_of(entry != NULL && entry->text != NULL ? entry->text : "");
}

double bloch_writer_given_number(const shape_writer *writer, const char *key, double absent) {
    const bloch_entry *entry = find_given(writer, key);
    double number = 0;
    if (entry != NULL && entry->text == NULL && entry->numbers != NULL && entry->number_count > 0) {
        return entry->numbers[0];
    }
    return bloch_parse_number(bloch_trim(bloch_writer_given_text(writer, key)), &number) ? number
                                                                                         : absent;
}

/* ---- What may stand in a header ---- */

/* Each of these gives what is wrong, or NULL. */

static const char *fault_in_text(bloch_span text, bool may_break) {
    while (text.length > 0) {
        const size_t length = bloch_character_length(text);
        const char c = text.start[0];
        text = bloch_skip(text, length);
        if (length == 0) {
            return "bytes that are not UTF-8";
        }
        /* In JCAMP-DX a value goes on over the next lines, up to a blank one or a record. */
        const bloch_span next = c == '\n' ? bloch_before(text, "\n") : text;
        const bool continues = may_break && c == '\n' && bloch_shape_unpad(next).length > 0 &&
                               (unsigned char)next.start[0] < 0x80 &&
                               strchr("#\"", next.start[0]) == NULL;
        if ((unsigned char)c < ' ' && c != '\t' && !continues) {
            return c == '\n' || c == '\r' ? "a line break" : "a control character";
        }
    }
    return NULL;
}

static const char *fault_in_key(bloch_span key, writer_format format) {
    if (key.length == 0) {
        return "an empty name";
    }
    if (bloch_contains(key, "=") || (format != WRITE_BRUKER && bloch_contains(key, ":"))) {
        return "a name with = or :";
    }
    if (strchr("#%/$\"", key.start[0]) != NULL) {
        return "a name that starts like a comment";
    }
    /* The reader goes by these words, and takes a Siemens line with a leading number for a row. */
    if ((format == WRITE_BRUKER && bloch_is_one_of(key, "END XYPOINTS XYDATA PEAKTABLE NTUPLES")) ||
        (format != WRITE_BRUKER && bloch_starts_with(key, "Created by Octave"))) {
        return "a name that is reserved";
    }
    if (format == WRITE_SIEMENS && ((key.start[0] | ' ') < 'a' || (key.start[0] | ' ') > 'z' ||
                                    bloch_shape_census(key).starts_numeric)) {
        return "a name that does not start with a word";
    }
    return fault_in_text(key, false);
}

static const char *fault_in_entry(const bloch_entry *entry, writer_format format) {
    const bloch_span key = key_of(entry);
    const bloch_span text = bloch_span_of(entry->text != NULL ? entry->text : "");
    if (format == WRITE_BRUKER && (bloch_contains(key, "$$") || bloch_contains(text, "$$"))) {
        return "$$, which starts a comment";
    }
    for (size_t i = 0; entry->text == NULL && entry->numbers != NULL && i < entry->number_count;
         i++) {
        if (!isfinite(entry->numbers[i])) {
            return "a number that is not finite";
        }
    }
    const char *fault = fault_in_key(key, format);
    return fault != NULL ? fault : fault_in_text(text, format == WRITE_BRUKER);
}

static bloch_status refuse_entry(const shape_writer *writer, const bloch_entry *entry,
                                 const char *fault) {
    return bloch_fail(writer->out.text.error, BLOCH_ERROR_VALUE,
                      (size_t)(entry - writer->header) + 1,
                      "opts.header: the field \"%s\" has %s, and this format cannot hold that",
                      bloch_quote(bloch_span_of(entry->key)).string, fault);
}

bloch_status bloch_writer_check_header(const shape_writer *writer) {
    for (size_t i = 0; i < writer->header_count; i++) {
        const bloch_entry *entry = &writer->header[i];
        BLOCH_TRY(bloch_require("opts.header: key", entry->key, writer->out.text.error));
        const char *fault = fault_in_entry(entry, writer->format);
        if (fault != NULL) {
            return refuse_entry(writer, entry, fault);
        }
    }
    return BLOCH_OK;
}

/* ---- Whose header is it? ---- */

static bool differs(const shape_writer *writer, const char *key, double figure) {
    const double given = bloch_writer_given_number(writer, key, figure);
    return given > 0 && fabs(given - figure) > 0.05 * figure; /* 0 and -1 stand for "unknown" */
}

/* The integral of an adiabatic pulse is a calibration of its power, and no sum of its values. */
static bool is_adiabatic(const shape_writer *writer, const writer_figures *figures) {
    static const char *const keys[] = {"SHAPE_EXMODE", "SHAPE_TYPE", "MODULATION", "COMMENT"};
    bool says_so = false;
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        says_so = says_so || bloch_contains(bloch_writer_given_text(writer, keys[i]), "adiabatic");
    }
    return says_so && figures->is_phase_modulated;
}

/* The key of a figure which shows that opts.header is that of another shape, or NULL. */
static const char *find_stale_figure(const shape_writer *writer, const writer_figures *figures) {
    const double count = (double)writer->count;
    const struct {
        const char *key;
        double value;
        bool of_adiabatic;
    } checks[] = {{"SHAPE_INTEGFAC", figures->integral, false},
                  {"INTEGRAL", figures->integral, false},
                  {"AMPINT", count * figures->integral, false},
                  {"ABSINT", count * figures->absolute_integral, true},
                  {"NPOINTS", count, true},
                  {"number of points", count, true},
                  {"number_of_points", count, true}};
    const bool adiabatic = is_adiabatic(writer, figures);
    for (size_t i = 0; i < sizeof checks / sizeof *checks; i++) {
        if (checks[i].of_adiabatic == adiabatic &&
            differs(writer, checks[i].key, checks[i].value)) {
            return checks[i].key;
        }
    }
    return NULL;
}

/* True for what any format says of its own rows, and so is not carried into another file.
 * MATLAB's fields have "_" for a space or a hyphen. */
static bool is_figure(bloch_span key) {
    return bloch_is_one_of(key, "JCAMP-DX JCAMPDX DATATYPE NPOINTS MINX MAXX MINY MAXY "
                                "SHAPE_INTEGFAC SHAPE_BWFAC SHAPE_BWFAC50 SHAPE_REPHFAC "
                                "INTEGRAL EXCITEWIDTH INVERTWIDTH nptot maxamp "
                                "AMPINT POWERINT ABSINT REFGRAD "
                                "JCAMP_DX DATA_TYPE number_of_points") ||
           bloch_equals(key, "DATA TYPE") || bloch_equals(key, "number of points");
}

/* ---- Printing ---- */

static void print_key(shape_writer *writer, bloch_span key) {
    static const char *const before[] = {"##$", "# ", "", "# "};
    static const char *const after[] = {"= ", ": ", ":\t", ": "};
    const bool is_jcamp =
        writer->format == WRITE_BRUKER &&
        (bloch_is_one_of(key, "TITLE JCAMP-DX ORIGIN OWNER DATE TIME MINX MAXX MINY MAXY") ||
         bloch_equals(key, "DATA TYPE"));
    const bool is_bare = writer->format == WRITE_VARIAN && bloch_is_one_of(key, SHAPE_VARIAN_KEYS);
    bloch_print(&writer->out, is_jcamp ? "##" : before[writer->format]);
    bloch_print_span(&writer->out, key);
    bloch_print(&writer->out, is_bare ? " " : after[writer->format]);
}

static bloch_status print_given(shape_writer *writer, bloch_span key, const bloch_entry *entry) {
    bloch_printer *out = &writer->out;
    const size_t start = out->text.size;
    print_key(writer, key);
    bloch_print(out, entry->text != NULL ? entry->text : "");
    for (size_t i = 0; entry->text == NULL && entry->numbers != NULL && i < entry->number_count;
         i++) {
        BLOCH_TRY(bloch_writer_poll(writer, 0));
        bloch_print(out, i > 0 ? " " : "");
        bloch_print_exactly(out, entry->numbers[i]);
    }
    if (writer->format == WRITE_VARIAN && out->text.size - start > LONGEST_VARIAN_LINE) {
        return refuse_entry(writer, entry, "a line of more than 254 bytes");
    }
    bloch_print(out, "\n");
    return BLOCH_OK;
}

static void print_own(shape_writer *writer, const writer_line *line) {
    bloch_printer *out = &writer->out;
    print_key(writer, bloch_span_of(line->key));
    if (line->text != NULL) {
        bloch_print(out, line->text);
    } else if (writer->format == WRITE_BRUKER) {
        bloch_print_number(out, line->number, BLOCH_SCIENTIFIC, 6);
    } else {
        bloch_print_number(out, line->number, BLOCH_FIXED, 9);
    }
    bloch_print(out, "\n");
}

static bloch_status print_line(shape_writer *writer, const writer_figures *figures,
                               const writer_line *line, const char *stale) {
    const bloch_entry *given = find_given(writer, line->key);
    const bool wins =
        line->rule == WRITER_DEFAULT ||
        (stale == NULL && (line->rule == WRITER_PROFILE ||
                           (line->rule == WRITER_INTEGRAL && is_adiabatic(writer, figures))));
    if (given != NULL && wins) {
        return print_given(writer, bloch_span_of(line->key), given);
    }
    /* The user may have set this one by hand, and left the others as they were read. */
    if (line->rule == WRITER_PROFILE && line->text == NULL &&
        differs(writer, line->key, line->number)) {
        bloch_note_warning(writer->out.text.reporter, BLOCH_WARNING_DOUBTFUL,
                           "opts.header: %s was not kept, since %s shows that the header is of "
                           "another shape; remove that field to keep it",
                           line->key, stale);
    }
    print_own(writer, line);
    return BLOCH_OK;
}

bloch_status bloch_writer_print_header(shape_writer *writer, const writer_figures *figures,
                                       const writer_line *lines, size_t count) {
    const char *stale = count > 0 ? find_stale_figure(writer, figures) : NULL;
    for (size_t i = 0; i < count; i++) {
        BLOCH_TRY(print_line(writer, figures, &lines[i], stale));
    }
    for (size_t e = 0; e < writer->header_count; e++) {
        const bloch_span key = key_of(&writer->header[e]);
        bool is_done = is_figure(key);
        for (size_t i = 0; i < count; i++) {
            is_done = is_done || bloch_equals(key, lines[i].key);
        }
        BLOCH_TRY(bloch_writer_poll(writer, 0));
        if (!is_done) {
            BLOCH_TRY(print_given(writer, key, &writer->header[e]));
        }
    }
    return BLOCH_OK;
}
