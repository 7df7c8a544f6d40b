/* Rows of numbers, checked against the columns that their section has in this version. */
#include "pulseq.h"

#include <stdio.h>

enum { MAX_COLUMNS = 12 };

/* Far past any real value, and small enough that no product in a step overflows. */
static const double largest_number = 1e30;

/* 2^53: counts up to here are exact. The limits on them come later, with their own messages. */
static const double largest_count = 9007199254740992.0;

bloch_status bloch_pulseq_round_time(const pulseq_file *file, size_t line, double time,
                                     picoseconds *rounded) {
    if (time > PULSEQ_MAX_SECONDS * PS_PER_SECOND) {
        return BLOCH_PAST_LIMIT(&file->text, line, "a time of %g s is past the limit of %g s",
                                time / PS_PER_SECOND, PULSEQ_MAX_SECONDS);
    }
    *rounded = llround(time);
    return BLOCH_OK;
}

bloch_status bloch_pulseq_read_field(pulseq_file *file, bloch_span word, const char *name,
                                     pulseq_kind kind, double *value) {
    static const struct {
        double least;
        bool is_id;
        const char *expected;
    } ranges[] = {
        [PULSEQ_REAL] = {-INFINITY, false, "a magnitude of at most 1e30"},
        [PULSEQ_ID] = {1, true, "a whole number from 1 to 4294967295"},
        [PULSEQ_REFERENCE] = {0, true, "a whole number from 0 to 4294967295"},
        [PULSEQ_TIME_ID] = {-1, true, "a whole number from -1 to 4294967295"},
        [PULSEQ_COUNT] = {0, false, "a whole number from 0"},
        [PULSEQ_MICROSECONDS] = {0, false, "a time from 0"},
    };
    bloch_text *text = &file->text;
    *value = 0;
    if (kind == PULSEQ_WORD && bloch_parse_number(word, value)) {
        return BLOCH_BAD_FILE(text, text->line, "%s: expected letters, got %s", name,
                              bloch_quote(word).string);
    }
    if (kind == PULSEQ_WORD || kind == PULSEQ_TEXT) {
        return BLOCH_OK;
    }
    BLOCH_TRY(bloch_read_number(text, word, name, value));
    const bool whole = ranges[kind].is_id || kind == PULSEQ_COUNT;
    if (*value < ranges[kind].least || (ranges[kind].is_id && *value > UINT32_MAX) ||
        (kind == PULSEQ_REAL && fabs(*value) > largest_number) ||
        (whole && *value != floor(*value))) {
        return BLOCH_BAD_FILE(text, text->line, "%s: expected %s, got %s", name,
                              ranges[kind].expected, bloch_quote(word).string);
    }
    if (kind == PULSEQ_COUNT && *value > largest_count) {
        return BLOCH_PAST_LIMIT(text, text->line, "%s: %s is past the limit of 2^53", name,
                                bloch_quote(word).string);
    }
    if (kind == PULSEQ_MICROSECONDS) {
        picoseconds time = 0;
        BLOCH_TRY(bloch_pulseq_round_time(file, text->line, *value * 1e6, &time));
        *value = (double)time;
    }
    return BLOCH_OK;
}

/* The columns that the rows of a section have, as indices into its list. */
typedef struct layout {
    size_t count;
    size_t indices[MAX_COLUMNS];
} layout;

static layout lay_out(const pulseq_file *file, const pulseq_column *columns, bool with_optional) {
    layout result = {0};
    for (size_t i = 0; columns[i].name != NULL; i++) {
        if (columns[i].since <= file->minor && (with_optional || !columns[i].optional)) {
            result.indices[result.count++] = i;
        }
    }
    return result;
}

static size_t count_words(bloch_span row) {
    size_t count = 0;
    while (bloch_next_word(&row).length > 0) {
        count++;
    }
    return count;
}

/* The first row decides for all, so that a later one that has lost a value is not misread. */
static layout choose_layout(const pulseq_file *file, const pulseq_column *columns,
                            bloch_span first_row) {
    const bool old_writer = file->minor <= 2 || (file->minor == 3 && file->from_jemris);
    const layout brief = lay_out(file, columns, false);
    return old_writer && count_words(first_row) == brief.count ? brief
                                                               : lay_out(file, columns, true);
}

static bloch_status wrong_count(const pulseq_file *file, const pulseq_column *columns,
                                const layout *expected, bloch_span row) {
    char names[MAX_COLUMNS * 16] = "";
    size_t used = 0;
    for (size_t i = 0; i < expected->count && used < sizeof names; i++) {
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", i > 0 ? " " : "",
                                 columns[expected->indices[i]].name);
    }
    return BLOCH_BAD_FILE(&file->text, file->text.line,
                          "expected %zu values in version 1.%d (%s), got %zu%s", expected->count,
                          file->minor, names, count_words(row),
                          bloch_line_is_open(&file->text) ? ": the file may be cut short" : "");
}

static bloch_status read_row(pulseq_file *file, const pulseq_column *columns, const layout *present,
                             bloch_span row, double *values) {
    bloch_span words[MAX_COLUMNS];
    bloch_span rest = row;
    for (size_t i = 0; i < present->count; i++) {
        words[i] = bloch_next_word(&rest);
        if (words[i].length == 0) {
            return wrong_count(file, columns, present, row);
        }
    }
    if (rest.length > 0 && columns[present->indices[present->count - 1]].kind != PULSEQ_TEXT) {
        return wrong_count(file, columns, present, row);
    }
    for (size_t i = 0; i < present->count; i++) {
        const size_t index = present->indices[i];
        BLOCH_TRY(bloch_pulseq_read_field(file, words[i], columns[index].name, columns[index].kind,
                                          &values[index]));
    }
    return BLOCH_OK;
}

bloch_status bloch_pulseq_read_rows(pulseq_file *file, const pulseq_column *columns,
                                    pulseq_store store) {
    double values[MAX_COLUMNS] = {0};
    bloch_span row;
    if (!bloch_pulseq_next_row(file, &row)) {
        return BLOCH_OK;
    }
    const layout present = choose_layout(file, columns, row);
    do {
        BLOCH_TRY(read_row(file, columns, &present, row, values));
        BLOCH_TRY(store(file, values));
    } while (bloch_pulseq_next_row(file, &row));
    return BLOCH_OK;
}
