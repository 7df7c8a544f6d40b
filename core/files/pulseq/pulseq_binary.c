#include "pulseq_binary.h"
#include "pulseq_items.h"

#include <stdio.h>
#include <stdlib.h>

enum { MARK_BYTES = 8, DEFINITIONS_CODE = 1, SIGNATURE_CODE = 0xFFFFFF };

/* The bytes of a column. A name takes these for its length, and then its letters. */
static const size_t widths[] = {
    [PULSEQ_REAL] = 8,    [PULSEQ_INTEGER] = 4, [PULSEQ_ID] = 4,    [PULSEQ_REFERENCE] = 4,
    [PULSEQ_TIME_ID] = 4, [PULSEQ_COUNT] = 8,   [PULSEQ_TIME] = 8,  [PULSEQ_SIGNED_TIME] = 8,
    [PULSEQ_DWELL] = 8,   [PULSEQ_LETTER] = 1,  [PULSEQ_LABEL] = 4, [PULSEQ_NAME] = 4};

static const char *likely_cause(const pulseq_file *file) {
    return file->minor != 0 && file->revision < 2 ? "the file may be cut short, or have the binary "
                                                    "layout from before 1.5.2; save it as text"
                                                  : "the file may be cut short";
}

/* Takes the next bytes. Errors then name the first of them. */
static bloch_status take_bytes(pulseq_file *file, const char *name, size_t count,
                               bloch_span *bytes) {
    bloch_text *text = &file->text;
    text->line = text->position;
    if (count > text->size - text->position) {
        return BLOCH_BAD_FILE(text, text->line,
                              "%s: expected %zu bytes of binary Pulseq, got %zu: %s", name, count,
                              text->size - text->position, likely_cause(file));
    }
    *bytes = (bloch_span){text->data + text->position, count};
    text->position += count;
    return BLOCH_OK;
}

static uint64_t bits_of(bloch_span bytes) {
    uint64_t bits = 0;
    for (size_t i = bytes.length; i-- > 0;) {
        bits = bits << 8 | (unsigned char)bytes.start[i];
    }
    return bits;
}

/* Four or eight bytes, as a signed integer or in floating point. */
static double number_of(bloch_span bytes, bool is_real) {
    const union {
        uint64_t bits;
        int64_t integer;
        double real;
    } wide = {bits_of(bytes)};
    const union {
        uint32_t bits;
        int32_t integer;
        float real;
    } narrow = {(uint32_t)wide.bits};
    if (bytes.length == sizeof wide) {
        return is_real ? wide.real : (double)wide.integer;
    }
    return is_real ? (double)narrow.real : (double)narrow.integer;
}

static bloch_status take_sized(pulseq_file *file, const char *name, pulseq_kind kind, size_t width,
                               double *value) {
    bloch_span bytes;
    BLOCH_TRY(take_bytes(file, name, width, &bytes));
    *value = number_of(bytes, kind == PULSEQ_REAL);
    return bloch_pulseq_check_number(file, name, kind, value);
}

static bloch_status take_number(pulseq_file *file, const char *name, pulseq_kind kind,
                                double *value) {
    return take_sized(file, name, kind, widths[kind], value);
}

/* A count of items of at least `item_bytes` each, which the rest of the file must have room for. */
static bloch_status take_count(pulseq_file *file, const char *name, size_t width, size_t item_bytes,
                               size_t *count) {
    const bloch_text *text = &file->text;
    bloch_span bytes;
    BLOCH_TRY(take_bytes(file, name, width, &bytes));
    const size_t left = text->size - text->position;
    if (bits_of(bytes) > left / item_bytes || number_of(bytes, false) < 0) {
        return BLOCH_BAD_FILE(text, text->line,
                              "%s: a count of %.0f does not fit in the %zu bytes that follow: %s",
                              name, number_of(bytes, false), left, likely_cause(file));
    }
    *count = (size_t)bits_of(bytes);
    return BLOCH_OK;
}

/* Room for text that lasts as long as the file's model. */
static bloch_status new_string(pulseq_file *file, size_t size, char **string) {
    char **kept = bloch_append(&file->strings, sizeof *kept);
    if (kept == NULL) {
        return bloch_no_memory(&file->text);
    }
    *string = *kept = malloc(size + 1);
    return *string != NULL ? BLOCH_OK : bloch_no_memory(&file->text);
}

/* Makes UTF-8 on one line. MATLAB writes a character as one byte, so what is no UTF-8 is Latin-1.
 */
static bloch_status clean_text(pulseq_file *file, bloch_span bytes, bloch_span *text) {
    char *string = NULL;
    BLOCH_TRY(new_string(file, 2 * bytes.length, &string));
    size_t used = 0;
    while (bytes.length > 0) {
        const unsigned byte = (unsigned char)bytes.start[0];
        const size_t length = bloch_character_length(bytes);
        if (length == 0) {
            string[used++] = (char)(0xC0 | byte >> 6);
            string[used++] = (char)(0x80 | (byte & 0x3F));
        } else {
            memcpy(string + used, byte < ' ' ? " " : bytes.start, length);
            used += length;
        }
        bytes = bloch_skip(bytes, length > 0 ? length : 1);
        BLOCH_TRY(bloch_poll_text(&file->text, 0));
    }
    *text = bloch_trim((bloch_span){string, used});
    return BLOCH_OK;
}

/* A length, and as many bytes. */
static bloch_status take_counted(pulseq_file *file, const char *name, bloch_span *bytes) {
    size_t length = 0;
    BLOCH_TRY(take_count(file, name, 4, 1, &length));
    return take_bytes(file, name, length, bytes);
}

static bloch_status take_name(pulseq_file *file, const char *name, bloch_span *text) {
    bloch_span bytes;
    BLOCH_TRY(take_counted(file, name, &bytes));
    BLOCH_TRY(clean_text(file, bytes, text));
    return text->length > 0 ? BLOCH_OK
                            : BLOCH_BAD_FILE(&file->text, file->text.line,
                                             "%s: expected a name, got none", name);
}

/* The file holds only the number of a custom label, so that becomes its name. */
static bloch_status take_label(pulseq_file *file, bloch_span *text) {
    double number = 0;
    BLOCH_TRY(take_number(file, "label", PULSEQ_ID, &number));
    *text = bloch_pulseq_standard_label((size_t)number);
    if (text->length > 0) {
        return BLOCH_OK;
    }
    char name[24];
    (void)snprintf(name, sizeof name, "LABEL%zu", (size_t)number);
    return clean_text(file, bloch_span_of(name), text);
}

enum { NUMBER_CHARACTERS = 32 };

/* Writes a number that reads back exactly, with a point whatever the locale; returns its length. */
static size_t spell_number(double number, char *string) {
    size_t length = 0;
    for (int digits = 15; digits <= 17; digits++) {
        char local[2 * NUMBER_CHARACTERS];
        (void)snprintf(local, sizeof local, "%.*g", digits, number);
        length = 0;
        for (const char *c = local; *c != '\0'; c++) {
            if (strchr("0123456789+-einfa", *c) != NULL) {
                string[length++] = *c;
            } else if (length > 0 && string[length - 1] != '.') {
                string[length++] = '.';
            }
        }
        double again = 0;
        if (bloch_parse_number((bloch_span){string, length}, &again) && again == number) {
            break;
        }
    }
    return length;
}

/* A definition's value is kept as text, just as a text file has it. */
static bloch_status spell_numbers(pulseq_file *file, bloch_span bytes, size_t width,
                                  bloch_span *text) {
    char *string = NULL;
    BLOCH_TRY(new_string(file, bytes.length / width * NUMBER_CHARACTERS, &string));
    size_t used = 0;
    for (; bytes.length > 0; bytes = bloch_skip(bytes, width)) {
        used +=
            spell_number(number_of((bloch_span){bytes.start, width}, width == 8), string + used);
        string[used++] = ' ';
        BLOCH_TRY(bloch_poll_text(&file->text, 0));
    }
    *text = bloch_trim((bloch_span){string, used});
    return BLOCH_OK;
}

static bloch_status read_definition(pulseq_file *file) {
    bloch_span key;
    bloch_span type;
    size_t count = 0;
    BLOCH_TRY(take_name(file, "the key of a definition", &key));
    BLOCH_TRY(take_count(file, "the values of a definition", 4, 1, &count));
    BLOCH_TRY(take_bytes(file, "the type of a definition", 1, &type));
    static const char types[] = {'c', 'i', 'f'}; /* characters, int32, float64 */
    static const size_t type_widths[] = {1, 4, 8};
    const char *known = memchr(types, type.start[0], sizeof types);
    if (known == NULL) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "the type of a definition: expected c, i or f, got \"%s\"",
                              bloch_quote(type).string);
    }
    const size_t width = type_widths[known - types];
    bloch_span bytes;
    bloch_span value;
    BLOCH_TRY(take_bytes(file, "the values of a definition", count * width, &bytes));
    BLOCH_TRY(width == 1 ? clean_text(file, bytes, &value)
                         : spell_numbers(file, bytes, width, &value));
    return bloch_add_pair(&file->text, &file->definitions, key, value);
}

static bloch_status read_definitions(pulseq_file *file) {
    size_t count = 0;
    BLOCH_TRY(take_count(file, "DEFINITIONS", 8, 9, &count));
    for (size_t i = 0; i < count; i++) {
        BLOCH_TRY(read_definition(file));
    }
    return BLOCH_OK;
}

/* As in a text file, the hash is not compared. */
static bloch_status skip_signature(pulseq_file *file) {
    bloch_span bytes;
    BLOCH_TRY(take_counted(file, "the type of the signature", &bytes));
    BLOCH_TRY(take_counted(file, "the signature", &bytes));
    return take_bytes(file, "the signed length", 8, &bytes);
}

static bloch_status read_shape(pulseq_file *file) {
    double id = 0;
    double number = 0;
    BLOCH_TRY(take_number(file, "shape_id", PULSEQ_ID, &id));
    pulseq_shape *shape = bloch_pulseq_add(file, PULSEQ_SHAPES, id);
    if (shape == NULL) {
        return bloch_no_memory(&file->text);
    }
    BLOCH_TRY(take_number(file, "num_samples", PULSEQ_COUNT, &number));
    BLOCH_TRY(bloch_pulseq_size_shape(file, number, shape));
    size_t count = 0;
    BLOCH_TRY(take_count(file, "the samples of a shape", 8, 4, &count));
    for (size_t i = 0; i < count; i++) {
        BLOCH_TRY(take_sized(file, "shape sample", PULSEQ_REAL, 4, &number));
        BLOCH_TRY(bloch_pulseq_add_shape_number(file, number, shape));
    }
    return BLOCH_OK;
}

static bloch_status read_shim(pulseq_file *file) {
    double id = 0;
    pulseq_shim *shim = NULL;
    size_t channels = 0;
    BLOCH_TRY(take_number(file, "id", PULSEQ_ID, &id));
    BLOCH_TRY(bloch_pulseq_add_shim(file, id, &shim));
    BLOCH_TRY(take_count(file, "num_chan", 4, 16, &channels));
    if (channels == 0) {
        return BLOCH_BAD_FILE(&file->text, file->text.line, "num_chan: expected at least 1, got 0");
    }
    for (size_t i = 0; i < channels; i++) {
        double magnitude = 0;
        double phase = 0;
        BLOCH_TRY(take_number(file, "shim magnitude", PULSEQ_REAL, &magnitude));
        BLOCH_TRY(take_number(file, "shim phase", PULSEQ_REAL, &phase));
        BLOCH_TRY(bloch_pulseq_add_shim_channel(file, magnitude, phase, shim));
    }
    return BLOCH_OK;
}

/* Blocks are numbered by their order, and have no column for their id. */
static bool is_stored(const pulseq_file *file, const pulseq_section *section, size_t column) {
    return bloch_pulseq_has_column(file, &section->columns[column]) &&
           (column > 0 || section->table != PULSEQ_BLOCKS);
}

static bloch_status take_column(pulseq_file *file, const pulseq_column *column, double *value,
                                bloch_span *text) {
    switch (column->kind) {
    case PULSEQ_LETTER:
        return take_bytes(file, column->name, 1, text);
    case PULSEQ_LABEL:
        return take_label(file, text);
    case PULSEQ_NAME:
        return take_name(file, column->name, text);
    default:
        return take_number(file, column->name, column->kind, value);
    }
}

static bloch_status read_row(pulseq_file *file, const pulseq_section *section) {
    if (section->columns == NULL) {
        return section->table == PULSEQ_SHAPES ? read_shape(file) : read_shim(file);
    }
    const size_t start = file->text.position;
    pulseq_row row = {.values = {(double)file->tables[section->table].count + 1}, .text = {"", 0}};
    for (size_t i = 0; section->columns[i].name != NULL; i++) {
        if (is_stored(file, section, i)) {
            BLOCH_TRY(take_column(file, &section->columns[i], &row.values[i], &row.text));
        }
    }
    file->text.line = start;
    return bloch_pulseq_add_row(file, section, &row);
}

static size_t least_row_bytes(const pulseq_file *file, const pulseq_section *section) {
    size_t bytes = 0;
    for (size_t i = 0; section->columns != NULL && section->columns[i].name != NULL; i++) {
        bytes += is_stored(file, section, i) ? widths[section->columns[i].kind] : 0;
    }
    return bytes > 0 ? bytes : 8; /* a shape or a shim has at least an id and a count */
}

static bloch_status read_section(pulseq_file *file) {
    bloch_span bytes;
    BLOCH_TRY(take_bytes(file, "the code of a section", 8, &bytes));
    const uint64_t bits = bits_of(bytes);
    const unsigned code = bits >> 32 == UINT32_MAX ? (uint32_t)bits : 0;
    if (code == DEFINITIONS_CODE) {
        return read_definitions(file);
    }
    if (code == SIGNATURE_CODE) {
        return skip_signature(file);
    }
    const pulseq_section *section = bloch_pulseq_section_coded(code);
    if (section == NULL) {
        return BLOCH_BAD_FILE(&file->text, file->text.line, "unknown section code 0x%016llX",
                              (unsigned long long)bits);
    }
    if (section->table >= PULSEQ_ROTATIONS) {
        double id = 0;
        BLOCH_TRY(take_number(file, "the type of the extension", PULSEQ_ID, &id));
        BLOCH_TRY(bloch_pulseq_add_extension_type(file, id, section));
    }
    size_t count = 0;
    BLOCH_TRY(take_count(file, section->name, 8, least_row_bytes(file, section), &count));
    for (size_t i = 0; i < count; i++) {
        BLOCH_TRY(read_row(file, section));
    }
    return BLOCH_OK;
}

static bloch_status read_version(pulseq_file *file) {
    double major = 0;
    double minor = 0;
    double revision = 0;
    BLOCH_TRY(take_sized(file, "major", PULSEQ_REFERENCE, 8, &major));
    BLOCH_TRY(take_sized(file, "minor", PULSEQ_REFERENCE, 8, &minor));
    BLOCH_TRY(take_sized(file, "revision", PULSEQ_REFERENCE, 8, &revision));
    if (major != 1 || minor != PULSEQ_NEWEST_MINOR) {
        return BLOCH_BAD_FILE(
            &file->text, MARK_BYTES,
            "binary Pulseq of version %.0f.%.0f.%.0f is unknown: expected 1.%d; save it as text",
            major, minor, revision, PULSEQ_NEWEST_MINOR);
    }
    file->minor = PULSEQ_NEWEST_MINOR;
    file->revision = (unsigned)revision;
    return BLOCH_OK;
}

bloch_status bloch_pulseq_parse_binary(pulseq_file *file) {
    bloch_text *text = &file->text;
    text->position = MARK_BYTES;
    BLOCH_TRY(read_version(file));
    while (text->position < text->size) {
        BLOCH_TRY(read_section(file));
        BLOCH_TRY(bloch_poll_text(text, 0));
    }
    text->line = text->size;
    return bloch_pulseq_end_sections(file);
}
