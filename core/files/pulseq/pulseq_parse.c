#include "pulseq_parse.h"
#include "pulseq_rows.h"

enum { OLDEST_MINOR = 1, NO_VERSION = -1 };

/* A definition may well be called "Extension". */
static bool is_bracketed(bloch_span line) {
    return line.start[0] == '[';
}

static bloch_status read_definitions(pulseq_file *file) {
    bloch_span line;
    while (bloch_pulseq_next_line(&file->text, &line, is_bracketed)) {
        const bloch_span key = bloch_next_word(&line);
        BLOCH_TRY(bloch_add_pair(&file->text, &file->definitions, key, bloch_trim(line)));
        BLOCH_TRY(bloch_poll_text(&file->text, 0));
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
    while (bloch_pulseq_next_row(&file->text, &row)) {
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
    if (parts[MAJOR] != 1 || parts[MINOR] < OLDEST_MINOR || parts[MINOR] > PULSEQ_NEWEST_MINOR) {
        return BLOCH_BAD_FILE(
            text, blamed, "version %.0f.%.0f.%.0f is unknown: expected 1.%d to 1.%d", parts[MAJOR],
            parts[MINOR], parts[REVISION], OLDEST_MINOR, PULSEQ_NEWEST_MINOR);
    }
    file->minor = (int)parts[MINOR];
    file->revision = (unsigned)parts[REVISION];
    return BLOCH_OK;
}

/* The hash is not compared: a new line ending or an edited comment breaks it, and the sequence is
 * none the worse. Anything else below it would be lost, such as a second file joined on. */
static bloch_status read_signature(pulseq_file *file) {
    bloch_span row;
    while (bloch_pulseq_next_row(&file->text, &row)) {
        if (bloch_is_digit(row.start[0])) {
            return BLOCH_BAD_FILE(&file->text, file->text.line,
                                  "expected Type or Hash in [SIGNATURE], got \"%s\"",
                                  bloch_quote(row).string);
        }
    }
    return BLOCH_OK;
}

/* The columns of a section depend on the version. The first JEMRIS files state none, and count
 * as 1.0. */
static bloch_status require_version(pulseq_file *file) {
    if (file->minor == NO_VERSION && !file->from_jemris) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "expected a [VERSION] section (1.%d to 1.%d) before this one",
                              OLDEST_MINOR, PULSEQ_NEWEST_MINOR);
    }
    file->minor = file->minor == NO_VERSION ? 0 : file->minor;
    return BLOCH_OK;
}

static bloch_status skip_rows(bloch_text *text) {
    bloch_span row;
    while (bloch_pulseq_next_row(text, &row)) {
        BLOCH_TRY(bloch_poll_text(text, 0));
    }
    return BLOCH_OK;
}

/* The specification lets a reader pass over what is not required. The user is told the name. */
static bloch_status ignore_extension(pulseq_file *file, bloch_span name) {
    for (size_t i = 0; i <= name.length; i++) {
        char *c = bloch_append(&file->ignored_extensions, 1);
        if (c == NULL) {
            return bloch_no_memory(&file->text);
        }
        *c = *(i == 0 ? " " : &name.start[i - 1]);
    }
    return skip_rows(&file->text);
}

/* `heading` is the line "extension NAME id". */
static bloch_status read_extension(pulseq_file *file, bloch_span heading) {
    BLOCH_TRY(require_version(file));
    (void)bloch_next_word(&heading);
    const bloch_span name = bloch_next_word(&heading);
    double id = 0;
    BLOCH_TRY(bloch_pulseq_read_field(file, bloch_trim(heading), "the type of the extension",
                                      PULSEQ_ID, &id));
    const pulseq_section *section = bloch_pulseq_section_named(name, true);
    BLOCH_TRY(bloch_pulseq_add_extension_type(file, id, section));
    return section != NULL ? bloch_pulseq_read_rows(file, section) : ignore_extension(file, name);
}

/* The toolbox too stated no version before 1.1. Its blocks then had seven columns. */
static bool has_first_layout(bloch_text blocks) {
    bloch_span row;
    return bloch_pulseq_next_row(&blocks, &row) && bloch_pulseq_count_words(row) == 7;
}

/* `heading` is the line "[NAME]". */
static bloch_status read_section(pulseq_file *file, bloch_span heading) {
    const bool closed = heading.start[heading.length - 1] == ']';
    const bloch_span name =
        closed ? bloch_trim((bloch_span){heading.start + 1, heading.length - 2}) : heading;
    if (bloch_equals(name, "VERSION")) {
        return read_version(file);
    }
    if (bloch_equals(name, "DEFINITIONS")) {
        return read_definitions(file);
    }
    if (bloch_equals(name, "SIGNATURE")) {
        return read_signature(file);
    }
    if (bloch_equals(name, "JEMRIS")) { /* it only says who wrote the file */
        file->from_jemris = true;
        return skip_rows(&file->text);
    }
    const pulseq_section *section = bloch_pulseq_section_named(name, false);
    if (section == NULL) {
        return BLOCH_BAD_FILE(&file->text, file->text.line, "unknown section \"%s\"",
                              bloch_quote(heading).string);
    }
    if (file->minor == NO_VERSION && section->table == PULSEQ_BLOCKS &&
        has_first_layout(file->text)) {
        file->minor = 0;
    }
    BLOCH_TRY(require_version(file));
    if (section->table == PULSEQ_DELAYS && file->minor >= 4) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "[DELAYS] ended with version 1.3, but the file says that it is 1.%d",
                              file->minor);
    }
    return bloch_pulseq_read_rows(file, section);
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
        heading = bloch_before(heading, "#");
        BLOCH_TRY(is_bracketed(heading) ? read_section(file, heading)
                                        : read_extension(file, heading));
    } while (bloch_next_line(text, &heading));
    return bloch_pulseq_end_sections(file);
}
