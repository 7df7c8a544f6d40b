/* Files as people save them, and things that are no files. */
#include "random.h"
#include "support.h"

#include "files/text/text.h"

#include <locale.h>
#include <sys/stat.h>
#include <uchar.h>
#include <unistd.h>

/* One way to save a text: what precedes it, what stands for a newline and for a blank. */
typedef struct style {
    const char *before;
    const char *newline;
    const char *blank;
    const char *after;
    size_t unit; /* bytes of each character: UTF-16 or UTF-32 from Latin-1 */
    bool big_endian;
    bool marked;
    char letters; /* 'a' or 'A' to change their case */
} style;

static const style styles[] = {
    {"\xEF\xBB\xBF", "\n", " ", "", 1, false, false, 0},
    {"\xEF\xBB\xBFGr\xF6\xDF"
     "e\n",
     "\n", " ", "", 1, false, false, 0},
    {"", "\r\n", " ", "\x1A", 1, false, false, 0},
    {"", "\r", "\t", "", 1, false, false, 0},
    {"\n\n", " \n\t\n  ", "   ", "\n\n", 1, false, false, 0},
    {"", "\n", "\xC2\xA0", "", 1, false, false, 0},
    {"My best result so far\n", "\n", " ", "", 1, false, false, 'a'},
    {"# \xE9\x81\x93\xFF\n", "\n", " ", "", 1, false, false, 'A'},
    {"# \xE9\n", "\r\n", " ", "", 2, false, true, 0},
    {"", "\n", " ", "", 2, true, true, 0},
    {"", "\n", " ", "", 2, false, false, 0},
    {"", "\n", " ", "", 2, true, false, 0},
    {"", "\n", " ", "", 4, false, true, 0},
    {"", "\n", " ", "", 4, true, true, 0},
};

static void put_code(FILE *out, const style *s, unsigned code) {
    for (size_t i = 0; i < s->unit; i++) {
        fputc((int)(code >> 8 * (s->big_endian ? s->unit - 1 - i : i) & 0xFF), out);
    }
}

static void put_string(FILE *out, const style *s, const char *string) {
    for (; *string != '\0'; string++) {
        put_code(out, s, (unsigned char)*string);
    }
}

static const char *save_in_style(const char *text, const style *s) {
    FILE *out = tmpfile();
    if (s->marked) {
        put_code(out, s, 0xFEFF);
    }
    put_string(out, s, s->before);
    for (; *text != '\0'; text++) {
        const int lower = *text | 0x20;
        const bool recased = s->letters != 0 && lower >= 'a' && lower <= 'z';
        const char self[] = {(char)(recased ? lower - 'a' + s->letters : *text), '\0'};
        put_string(out, s, *text == '\n' ? s->newline : *text == ' ' ? s->blank : self);
    }
    put_string(out, s, s->after);
    size_t size = 0;
    char *bytes = close_and_take(out, &size);
    const char *path = save_bytes(bytes, size);
    free(bytes);
    return path;
}

static void sequences_read_the_same_however_saved(void **state) {
    (void)state;
    static const char *const names[] = {"version_1_2.seq", "version_1_3.seq", "version_1_5.seq",
                                        "extensions.seq"};
    for (size_t n = 0; n < COUNT(names); n++) {
        bloch_pulseq *clean = load_pulseq(data_path(names[n]), 0, 0);
        for (size_t s = 0; s < COUNT(styles); s++) {
            bloch_pulseq *saved = load_pulseq(save_in_style(fixture(names[n]), &styles[s]), 0, 0);
            assert_true(same_sequence(saved->seq, clean->seq));
            assert_int_equal(saved->definition_count, clean->definition_count);
            bloch_free_pulseq(saved);
        }
        bloch_free_pulseq(clean);
    }
}

static void shapes_read_the_same_however_saved(void **state) {
    (void)state;
    static const char *const names[] = {"bruker",           "varian.RF",          "siemens.pta",
                                        "siemens_bare.txt", "real_imaginary.csv", "one_column.txt"};
    for (size_t n = 0; n < COUNT(names); n++) {
        const char *text = n == 0 ? edited(fixture(names[n]), "\xFC", "ue") : fixture(names[n]);
        bloch_shape *clean = shape_of(text, NULL, NULL);
        const size_t bytes = clean->values.count * sizeof(double);
        for (size_t s = 0; s < COUNT(styles); s++) {
            bloch_shape *saved = NULL;
            bloch_error error;
            if (bloch_read_shape(save_in_style(text, &styles[s]), NULL, &saved, &error)) {
                fail_msg("%s in style %zu: %s", names[n], s, error.message);
            }
            assert_string_equal(saved->format, clean->format);
            assert_int_equal(saved->values.count, clean->values.count);
            assert_memory_equal(saved->values.re, clean->values.re, bytes);
            assert_memory_equal(saved->values.im, clean->values.im, bytes);
            assert_memory_equal(saved->weights.data, clean->weights.data, bytes);
            bloch_free_shape(saved);
        }
        bloch_free_shape(clean);
    }
}

static void header_text_becomes_utf8(void **state) {
    (void)state;
    static const char *const owners[][2] = {
        {"# owner: J\xFCrgen \x80\n1\n", "Jürgen €"},
        {"# owner: Jürgen 磁\n1\n", "Jürgen 磁"},
        {"# owner: \xE9\x81\n1\n", "é\xC2\x81"},
    };
    for (size_t i = 0; i < COUNT(owners); i++) {
        bloch_shape *shape = shape_of(owners[i][0], NULL, NULL);
        assert_string_equal(entry_named(shape->header, shape->header_count, "owner")->text,
                            owners[i][1]);
        bloch_free_shape(shape);
    }
}

static void utf16_keeps_characters_of_every_length(void **state) {
    (void)state;
    static const char16_t text[] = u"\uFEFF# owner: aé磁𝜔\n1\n";
    bloch_shape *shape = NULL;
    const char *path = save_bytes(text, sizeof text - sizeof *text);
    assert_int_equal(bloch_read_shape(path, NULL, &shape, NULL), BLOCH_OK);
    assert_string_equal(shape->header[0].text, "aé磁𝜔");
    bloch_free_shape(shape);
}

static void numbers_are_rounded_as_by_strtod(void **state) {
    (void)state;
    rng r = rng_stream(6, 0);
    for (int i = 0; i < 20000; i++) {
        const double wide = i % 4 == 0 ? 1e300 : 1e12;
        const double x = either_sign(&r) * log_uniform(&r, 1 / wide, wide);
        char word[400];
        snprintf(word, sizeof word, i % 2 == 0 ? "%.*E" : "%.*f", (int)below(&r, 50), x);
        double value = NAN;
        assert_true(bloch_parse_number(bloch_span_of(word), &value));
        assert_near(value, strtod(word, NULL), 0);
    }
}

static void only_whole_decimal_numbers_are_numbers(void **state) {
    (void)state;
    static const char *const others[] = {"",      "-",    ".",   "e5",  "1e",    "1e+",
                                         "1.2.3", "0x10", "nan", "inf", "1e999", "1,2,3",
                                         "1,",    ",5",   "--1", "1f",  "1 2",   "1e5.0"};
    double value = 0;
    for (size_t i = 0; i < COUNT(others); i++) {
        assert_false(bloch_parse_number(bloch_span_of(others[i]), &value));
    }
    static const char *const halves[] = {".5", "+0.5", "5.E-01", "0,5", "5e-0000000000000000001"};
    for (size_t i = 0; i < COUNT(halves); i++) {
        assert_true(bloch_parse_number(bloch_span_of(halves[i]), &value));
        assert_near(value, 0.5, 0);
    }
}

static void the_locale_does_not_matter(void **state) {
    (void)state;
    use_decimal_comma();
    const double by_strtod = strtod("1.5", NULL);
    bloch_pulseq *local = load_pulseq(data_path("extensions.seq"), 0, 0);
    double long_number = 0;
    (void)bloch_parse_number(bloch_span_of("1.2345678901234567890"), &long_number);
    setlocale(LC_NUMERIC, "C");
    bloch_pulseq *plain = load_pulseq(data_path("extensions.seq"), 0, 0);
    assert_near(by_strtod, 1, 0);
    assert_near(long_number, 1.2345678901234567890, 0);
    assert_true(same_sequence(local->seq, plain->seq));
    bloch_free_pulseq(plain);
    bloch_free_pulseq(local);
}

static void both_refuse(const char *path, bloch_status status, size_t line, const char *cause) {
    refuse_pulseq(path, status, line, cause);
    refuse_shape(path, NULL, NULL, status, line, cause);
}

static void what_is_no_text_file_is_refused(void **state) {
    (void)state;
    both_refuse(scratch_path("absent"), BLOCH_ERROR_FILE, 0, "No such file");
    both_refuse(scratch_path(""), BLOCH_ERROR_FILE, 0, "a directory");
#ifdef _WIN32
    both_refuse("NUL", BLOCH_ERROR_FILE, 0, "device");
#else
    both_refuse("/dev/zero", BLOCH_ERROR_FILE, 0, "device");
    assert_int_equal(mkfifo(scratch_path("pipe"), 0600), 0);
    both_refuse(scratch_path("pipe"), BLOCH_ERROR_FILE, 0, "pipe");
    remove(scratch_path("pipe"));
#endif
    both_refuse(save(""), BLOCH_ERROR_FILE, 0, "empty");
    both_refuse(save("\xEF\xBB\xBF \r\n\t\n"), BLOCH_ERROR_FILE, 0, "empty");
    both_refuse(data_path("bad_binary.dat"), BLOCH_ERROR_FILE, 1, "binary");
    both_refuse(save("1\r2\r\n\x03\n"), BLOCH_ERROR_FILE, 3, "binary");
    refuse_shape(save("\x01pulseq\x02"), NULL, NULL, BLOCH_ERROR_FILE, 1, "binary Pulseq");
    both_refuse(save("\x1F\x8B\x08"), BLOCH_ERROR_FILE, 1, "gzip");
    both_refuse(save("PK\x03\x04"), BLOCH_ERROR_FILE, 1, "zip archive");
    both_refuse(save_bytes("\xFF\xFE"
                           "1\0\n\0"
                           "2",
                           7),
                BLOCH_ERROR_FILE, 2, "not UTF-16");
    both_refuse(save_bytes("\xFE\xFF\xD8\x3D\0\n", 6), BLOCH_ERROR_FILE, 1, "not UTF-16");
    both_refuse(save_bytes("\xFF\xFE\0\0\0\0\x11\0", 8), BLOCH_ERROR_FILE, 1, "not UTF-32");
}

static void a_huge_file_is_refused_unread(void **state) {
    (void)state;
    const char *path = save("1\n");
    assert_int_equal(truncate(path, (1L << 30) + 1), 0);
    both_refuse(path, BLOCH_ERROR_LIMIT, 0, "1073741825 bytes");
    assert_int_equal(truncate(path, (64L << 20) + 1), 0);
    refuse_shape(path, NULL, NULL, BLOCH_ERROR_LIMIT, 0, "limit is 67108864");
    refuse_pulseq(path, BLOCH_ERROR_FILE, 2, "binary");
}

static void messages_stay_text(void **state) {
    (void)state;
    refuse_shape(save("1\n2%s%n\n"), NULL, NULL, BLOCH_ERROR_FILE, 2, "\"2%s%n\"");
    refuse_shape(save("1\n2éééééééééééééééééééééééééééééééééééééééé\n"), NULL, NULL,
                 BLOCH_ERROR_FILE, 2, "éé...\"");
    char path[3000];
    memset(path, '/', sizeof path);
    snprintf(path + sizeof path - 16, 16, "absent\xFF\n.seq");
    bloch_pulseq *pulseq = NULL;
    bloch_error error;
    assert_int_equal(bloch_read_pulseq(path, NULL, &pulseq, &error), BLOCH_ERROR_FILE);
    assert_non_null(strstr(error.message, "/absent?\?.seq: cannot be read"));
}

static void missing_arguments_are_refused(void **state) {
    (void)state;
    bloch_pulseq *pulseq = NULL;
    bloch_shape *shape = NULL;
    assert_int_equal(bloch_read_pulseq(NULL, NULL, &pulseq, NULL), BLOCH_ERROR_TYPE);
    assert_int_equal(bloch_read_shape(NULL, NULL, &shape, NULL), BLOCH_ERROR_TYPE);
    assert_int_equal(bloch_read_shape("", NULL, &shape, NULL), BLOCH_ERROR_FILE);
    assert_int_equal(bloch_read_pulseq("x", NULL, NULL, NULL), BLOCH_ERROR_TYPE);
    assert_int_equal(bloch_read_shape("x", NULL, NULL, NULL), BLOCH_ERROR_TYPE);
    bloch_free_pulseq(NULL);
    bloch_free_shape(NULL);
}

int main(void) {
    const struct CMUnitTest text[] = {
        cmocka_unit_test(sequences_read_the_same_however_saved),
        cmocka_unit_test(shapes_read_the_same_however_saved),
        cmocka_unit_test(header_text_becomes_utf8),
        cmocka_unit_test(utf16_keeps_characters_of_every_length),
        cmocka_unit_test(numbers_are_rounded_as_by_strtod),
        cmocka_unit_test(only_whole_decimal_numbers_are_numbers),
        cmocka_unit_test(the_locale_does_not_matter),
        cmocka_unit_test(what_is_no_text_file_is_refused),
        cmocka_unit_test(a_huge_file_is_refused_unread),
        cmocka_unit_test(messages_stay_text),
        cmocka_unit_test(missing_arguments_are_refused),
    };
    return cmocka_run_group_tests(text, NULL, NULL);
}
