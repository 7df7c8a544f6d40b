/* The outline of a Pulseq file: its sections, version and definitions. */
#include "pulseq.h"

enum { OLDEST_MINOR = 2, NEWEST_MINOR = 5, NO_VERSION = -1 };

static bool is_heading(bloch_span line) {
    return line.start[0] == '[' ||
           (!bloch_is_digit(line.start[0]) && bloch_equals(bloch_next_word(&line), "extension"));
}

/* The next line of the section that is no comment. A heading is left for the next reader. */
static bool next_line(pulseq_file *file, bloch_span *line, bool (*ends_section)(bloch_span)) {
    bloch_text *text = &file->text;
    while (bloch_next_line(text, line)) {
        if (ends_section(*line)) {
            text->position = (size_t)(line->start - text->data);
            text->line--;
            return false;
        }
        if (line->start[0] != '#') {
            return true;
        }
    }
    return false;
}

bool bloch_pulseq_next_row(pulseq_file *file, bloch_span *row) {
    if (!next_line(file, row, is_heading)) {
        return false;
    }
    *row = bloch_before(*row, "#");
    return true;
}

/* A definition may well be called "Extension". */
static bool is_bracketed(bloch_span line) {
    return line.start[0] == '[';
}

static bloch_status read_definitions(pulseq_file *file) {
    bloch_span line;
    while (next_line(file, &line, is_bracketed)) {
        const bloch_span key = bloch_next_word(&line);
        BLOCH_TRY(bloch_add_pair(&file->text, &file->definitions, key, bloch_trim(line)));
    }
    return BLOCH_OK;
}

/* Only the digits of a revision count: writers add suffixes, as in "1post1". */
static bloch_span leading_digits(bloch_span word) {
    size_t length = 0;
    while (length < word.length && bloch_is_digit(word.start[length])) {
        length++;
    }
    return length > 0 ? (bloch_span){word.start, length} : word;
}

static bloch_status read_version(pulseq_file *file) {
    enum { MAJOR, MINOR, REVISION, PARTS };
    static const char *const names[PARTS] = {"major", "minor", "revision"};
    double parts[PARTS] = {-1, -1, -1};
    const bloch_text *text = &file->text;
    size_t blamed = text->line;
    if (file->minor != NO_VERSION) {
        return BLOCH_BAD_FILE(text, blamed, "[VERSION] must come once, before blocks and events");
    }
    bloch_span row;
    while (bloch_pulseq_next_row(file, &row)) {
        const bloch_span key = bloch_next_word(&row);
        size_t part = 0;
        while (part < PARTS && !bloch_equals(key, names[part])) {
            part++;
        }
        if (part == PARTS || parts[part] >= 0) {
            return BLOCH_BAD_FILE(text, text->line,
                                  "expected major, minor and revision once each, got \"%s\"",
                                  bloch_quote(key).string);
        }
        const bloch_span word =
            part == REVISION ? leading_digits(bloch_trim(row)) : bloch_trim(row);
        BLOCH_TRY(bloch_pulseq_read_field(file, word, names[part], PULSEQ_REFERENCE, &parts[part]));
        if (part == MAJOR ? parts[MAJOR] != 1 : part == MINOR && parts[MAJOR] == 1) {
            blamed = text->line;
        }
    }
    for (size_t part = 0; part < PARTS; part++) {
        if (parts[part] < 0) {
            return BLOCH_BAD_FILE(text, blamed, "the version lacks its %s number", names[part]);
        }
    }
    if (parts[MAJOR] != 1 || parts[MINOR] < OLDEST_MINOR || parts[MINOR] > NEWEST_MINOR) {
        return BLOCH_BAD_FILE(
            text, blamed, "version %.0f.%.0f.%.0f is unknown: expected 1.%d to 1.%d", parts[MAJOR],
            parts[MINOR], parts[REVISION], OLDEST_MINOR, NEWEST_MINOR);
    }
    file->minor = (int)parts[MINOR];
    file->revision = (unsigned)parts[REVISION];
    return BLOCH_OK;
}

/* The hash is not compared: a new line ending or an edited comment breaks it, and the sequence is
 * none the worse. Anything else below it would be lost, such as a second file joined on. */
static bloch_status read_signature(pulseq_file *file) {
    bloch_span row;
    while (bloch_pulseq_next_row(file, &row)) {
        if (bloch_is_digit(row.start[0])) {
            return BLOCH_BAD_FILE(&file->text, file->text.line,
                                  "expected Type or Hash in [SIGNATURE], got \"%s\"",
                                  bloch_quote(row).string);
        }
    }
    return BLOCH_OK;
}

/* The columns of a section depend on the version. The first JEMRIS files state none. */
static bloch_status require_version(pulseq_file *file) {
    if (file->minor == NO_VERSION && !file->from_jemris) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "expected a [VERSION] section (1.%d to 1.%d) before this one",
                              OLDEST_MINOR, NEWEST_MINOR);
    }
    file->minor = file->minor == NO_VERSION ? 0 : file->minor;
    return BLOCH_OK;
}

static bloch_status read_section(pulseq_file *file, bloch_span heading) {
    static const struct {
        const char *name;
        bloch_status (*read)(pulseq_file *file);
        bool versioned;
    } sections[] = {
        {"VERSION", read_version, false},
        {"DEFINITIONS", read_definitions, false},
        {"BLOCKS", bloch_pulseq_read_blocks, true},
        {"RF", bloch_pulseq_read_pulses, true},
        {"GRADIENTS", bloch_pulseq_read_gradients, true},
        {"TRAP", bloch_pulseq_read_trapezoids, true},
        {"ADC", bloch_pulseq_read_adcs, true},
        {"DELAYS", bloch_pulseq_read_delays, true},
        {"EXTENSIONS", bloch_pulseq_read_links, true},
        {"SHAPES", bloch_pulseq_read_shapes, true},
        {"SIGNATURE", read_signature, false},
    };
    if (!is_bracketed(heading)) {
        BLOCH_TRY(require_version(file));
        (void)bloch_next_word(&heading);
        return bloch_pulseq_read_extension(file, heading);
    }
    if (heading.start[heading.length - 1] == ']') {
        const bloch_span name = bloch_trim((bloch_span){heading.start + 1, heading.length - 2});
        for (size_t i = 0; i < sizeof sections / sizeof *sections; i++) {
            if (bloch_equals(name, sections[i].name)) {
                BLOCH_TRY(sections[i].versioned ? require_version(file) : BLOCH_OK);
                return sections[i].read(file);
            }
        }
    }
    return BLOCH_BAD_FILE(&file->text, file->text.line, "unknown section \"%s\"",
                          bloch_quote(heading).string);
}

/* Whatever stands above the first section is a comment or a title. */
static bool find_first_heading(pulseq_file *file, bloch_span *line) {
    while (bloch_next_line(&file->text, line)) {
        if (is_bracketed(*line)) {
            return true;
        }
        file->from_jemris = file->from_jemris || bloch_contains(*line, "JEMRIS");
    }
    return false;
}

bloch_status bloch_pulseq_parse(pulseq_file *file) {
    bloch_text *text = &file->text;
    file->minor = NO_VERSION;
    bloch_span heading;
    if (!find_first_heading(file, &heading)) {
        return BLOCH_BAD_FILE(text, text->line,
                              "the file ends without a [VERSION] section: it is no Pulseq file");
    }
    do {
        BLOCH_TRY(read_section(file, bloch_before(heading, "#")));
    } while (bloch_next_line(text, &heading));
    if (file->blocks.rows.count == 0) {
        return BLOCH_BAD_FILE(text, text->line,
                              "the file ends without any [BLOCKS], and may be cut short");
    }
    return bloch_pulseq_index_tables(file);
}
