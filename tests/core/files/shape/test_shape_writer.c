/* bloch_write_shape: round trips, the figures of the header, and what a failure leaves behind. */
#include "random.h"
#include "shape_support.h"

#include <dirent.h>
#include <errno.h>
#include <locale.h>
#ifndef _WIN32
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
#endif

static const char *const formats[] = {"bruker", "varian", "siemens", "text"};

static const double triangle_values[] = {1, 2, 1};
static const bloch_complex_list triangle = {triangle_values, NULL, 1, 3};

/* What the last call of `attempt` said. */
static warning_log warnings;
static bloch_error error;

static bloch_status attempt(const char *name, bloch_complex_list shape,
                            bloch_write_shape_options options) {
    options.struct_size = sizeof options;
    options.warn = log_warning;
    options.user = &warnings;
    warnings = (warning_log){0};
    return bloch_write_shape(scratch_path(name), shape, &options, &error);
}

/* Writes a file, and reads it back in silence under a name without a suffix. */
static bloch_shape *round_trip(const char *name, bloch_complex_list shape,
                               bloch_write_shape_options options) {
    if (attempt(name, shape, options) != BLOCH_OK) {
        fail_msg("%s", error.message);
    }
    char written[4096];
    snprintf(written, sizeof written, "%s", scratch_path(name));
    assert_int_equal(rename(written, scratch_path("input")), 0);
    warning_log log = {0};
    const bloch_shape_options reading = {
        .struct_size = sizeof reading, .warn = log_warning, .user = &log};
    bloch_shape *back = NULL;
    if (bloch_read_shape(scratch_path("input"), &reading, &back, &error) != BLOCH_OK) {
        fail_msg("%s", error.message);
    }
    assert_string_equal(log.message, "");
    return back;
}

static const bloch_entry *header_line(const bloch_shape *shape, const char *key) {
    return entry_named(shape->header, shape->header_count, key);
}

static double figure(const bloch_shape *shape, const char *key) {
    assert_int_equal(header_line(shape, key)->number_count, 1);
    return header_line(shape, key)->numbers[0];
}

static const char *content(const char *name) {
    static char text[4096];
    FILE *file = fopen(scratch_path(name), "rb");
    assert_non_null(file);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    return text;
}

static void random_shapes_come_back(void **state) {
    (void)state;
    static const struct {
        const char *name;
        const char *format;
        double tolerance;
        double weight_tolerance; /* of the longest; 0 if the format has no durations */
    } kinds[] = {{"a.exc", "bruker", 1e-6, 0},    {"a.pta", "siemens", 1e-8, 0},
                 {"a.RF", "varian", 1e-6, 2e-3},  {"a.DEC", "varian", 1e-6, 2e-3},
                 {"a.txt", "text", 1e-15, 1e-15}, {"a.csv", "text", 1e-15, 1e-15}};
    rng r = rng_stream(12, 0);
    for (size_t trial = 0; trial < 300; trial++) {
        enum { MOST = 60 };
        const size_t kind = trial % COUNT(kinds);
        const size_t count = 1 + below(&r, trial % 5 == 0 ? 4 : MOST);
        const bool is_real = below(&r, 3) == 0;
        const bool whole = below(&r, 2) == 0;
        const double scale = log_uniform(&r, 1e-200, 1e200);
        const double tick = log_uniform(&r, 1e-9, 10);
        double re[MOST], im[MOST], weights[MOST], peak = 0, longest = 0;
        for (size_t k = 0; k < count; k++) {
            re[k] = scale * either_sign(&r) * log_uniform(&r, 1e-3, 1);
            im[k] = is_real ? 0 : scale * either_sign(&r) * log_uniform(&r, 1e-3, 1);
            weights[k] = whole ? (double)(1 + below(&r, 255)) : log_uniform(&r, 1, 30);
            weights[k] = tick * (kinds[kind].weight_tolerance > 0 ? weights[k] : 1);
            peak = fmax(peak, hypot(re[k], im[k]));
            longest = fmax(longest, weights[k]);
        }
        bloch_shape *back =
            round_trip(kinds[kind].name, (bloch_complex_list){re, is_real ? NULL : im, 1, count},
                       (bloch_write_shape_options){.weights = {weights, count}});
        assert_string_equal(back->format, kinds[kind].format);
        assert_int_equal(back->values.count, count);
        double longest_back = 0, worst = 0;
        for (size_t k = 0; k < count; k++) {
            longest_back = fmax(longest_back, back->weights.data[k]);
        }
        for (size_t k = 0; k < count; k++) {
            assert_near(hypot(back->values.re[k] - re[k] / peak, back->values.im[k] - im[k] / peak),
                        0, kinds[kind].tolerance);
            worst = fmax(worst, fabs(back->weights.data[k] / longest_back - weights[k] / longest));
        }
        assert_near(worst, 0, whole ? 1e-15 : kinds[kind].weight_tolerance);
        assert_int_equal(warnings.count, worst > 1e-6); /* rounding is never silent */
        bloch_free_shape(back);
    }
}

/* Users store these files, so each must open in every release. */
static void files_written_earlier_still_read(void **state) {
    (void)state;
    static const char *const names[] = {"turns.exc", "turns.pta", "turns.RF",
                                        "turns.DEC", "turns.txt", "turns.csv"};
    static const double re[] = {0.25, 0.6, -0.5, 0}, im[] = {0, 0.8, 0, -0.75};
    for (size_t i = 0; i < COUNT(names); i++) {
        char name[64];
        snprintf(name, sizeof name, "written_%s", names[i]);
        bloch_shape *shape = shape_of(fixture(name), NULL, NULL);
        assert_int_equal(shape->values.count, 4);
        for (size_t k = 0; k < 4; k++) {
            assert_near(hypot(shape->values.re[k] - re[k], shape->values.im[k] - im[k]), 0, 1e-6);
            assert_near(shape->weights.data[k] / shape->weights.data[0], i < 2 ? 1 : (double)k + 1,
                        1e-15);
        }
        assert_string_equal(header_line(shape, "note")->text, "Grüße");
        bloch_free_shape(shape);
    }
}

static void the_rows_are_as_the_vendors_have_them(void **state) {
    (void)state;
    static const char *const endings[][2] = {
        {"a.exc", "\n##NPOINTS= 2\n##XYPOINTS= (XY..XY)\n5.000000e+01, 1.800000e+02\n"
                  "1.000000e+02, 2.700000e+02\n##END=\n"},
        {"a.RF", "\n180.0000\t511.5000\t1.0\n270.0000\t1023.0000\t1.0\n"},
        {"a.DEC", "\n90.0\t180.0000\t511.5000\t1\n90.0\t270.0000\t1023.0000\t1\n"},
        {"a.pta", "\n\n0.500000000 3.141592654 ; (0)\n1.000000000 4.712388980 ; (1)\n"},
        {"a.csv", "real,imaginary\n-0.5,0\n0,-1\n"}};
    const bloch_complex_list shape = {(double[]){-2, 0}, (double[]){-0.0, -4}, 1, 2};
    for (int local = 0; local < 2; local++) {
        if (local) {
            use_decimal_comma();
        }
        for (size_t i = 0; i < COUNT(endings); i++) {
            assert_int_equal(attempt(endings[i][0], shape, (bloch_write_shape_options){0}),
                             BLOCH_OK);
            const char *text = content(endings[i][0]);
            assert_string_equal(text + strlen(text) - strlen(endings[i][1]), endings[i][1]);
            remove(scratch_path(endings[i][0]));
        }
    }
    setlocale(LC_NUMERIC, "C");
}

static void integrals_are_sums_over_the_shape(void **state) {
    (void)state;
    const bloch_complex_list shape = {(double[]){3, 0, -1}, (double[]){0, 4, 0}, 1, 3};
    bloch_shape *back = round_trip("a.pk", shape, (bloch_write_shape_options){0});
    assert_near(figure(back, "SHAPE_INTEGFAC"), hypot(2, 4) / 4 / 3, 1e-7);
    assert_true(figure(back, "MINX") == 25 && figure(back, "MAXX") == 100);
    assert_true(figure(back, "MINY") == 0 && figure(back, "MAXY") == 180);
    assert_near(figure(back, "SHAPE_BWFAC"), 0, 0); /* unknown, under phase modulation */
    bloch_free_shape(back);
    back = round_trip("my pulse.pta", shape, (bloch_write_shape_options){0});
    assert_near(figure(back, "AMPINT"), hypot(2, 4) / 4, 1e-9);
    assert_near(figure(back, "POWERINT"), 26.0 / 16, 1e-9);
    assert_near(figure(back, "ABSINT"), 2, 1e-9);
    assert_string_equal(header_line(back, "PULSENAME")->text, "bloch.my_pulse");
    bloch_free_shape(back);
    back =
        round_trip("a.RF", shape, (bloch_write_shape_options){.weights = {(double[]){2, 1, 3}, 3}});
    assert_near(figure(back, "INTEGRAL"), hypot(3, 4) / 4 / 6, 1e-9);
    assert_near(figure(back, "EXCITEWIDTH"), -1, 0);
    bloch_free_shape(back);
    back = round_trip("a.exc", (bloch_complex_list){(double[]){1, 3}, NULL, 1, 2},
                      (bloch_write_shape_options){0});
    assert_near(figure(back, "SHAPE_REPHFAC"), 100 * (0.75 + 3 * 0.25) / 4, 1e-5);
    bloch_free_shape(back);
}

/* A block pulse turns M by w = hypot(flip, 2 pi f T) about an axis that is tilted out of the
 * plane. These are its profiles at the edge of a band whose time-bandwidth product is given. */
static double inverted(double flip, double product) {
    const double w = hypot(flip, M_PI * product);
    return pow(flip / w * sin(w / 2), 2);
}

static double excited(double product) {
    const double share = inverted(M_PI / 2, product);
    return 2 * sqrt(share * (1 - share));
}

static double refocused(double product) {
    return (1 - cos(hypot(M_PI, M_PI * product))) / 2;
}

static void bandwidths_are_those_of_the_profile(void **state) {
    (void)state;
    const bloch_complex_list block = {(double[]){3, 3}, (double[]){4, 4}, 1, 2};
    const bloch_entry inversion = {"SHAPE_TOTROT", NULL, (double[]){180}, 1};
    const bloch_entry refocusing = {.key = "SHAPE_EXMODE", .text = "Refocussing"};
    enum { FILES = 8 };
    bloch_shape *back[FILES] = {
        round_trip("a.RF", block, (bloch_write_shape_options){0}),
        round_trip("a.pta", block, (bloch_write_shape_options){0}),
        round_trip("a.exc", block, (bloch_write_shape_options){0}),
        round_trip("a.inv", block, (bloch_write_shape_options){0}),
        round_trip("a.rfc", block, (bloch_write_shape_options){0}),
        round_trip("a.pk", block, (bloch_write_shape_options){0}),
        round_trip("a.pk", block,
                   (bloch_write_shape_options){.header = &inversion, .header_count = 1}),
        round_trip("a.pk", block,
                   (bloch_write_shape_options){.header = &refocusing, .header_count = 1})};
    assert_near(excited(figure(back[0], "EXCITEWIDTH")), 0.5, 1e-5);
    assert_near(inverted(M_PI, figure(back[0], "INVERTWIDTH")), 0.5, 1e-5);
    assert_near(excited(figure(back[1], "REFGRAD") * 1e-3 * 42.577e6 * 10e-3 * 5.12e-3), 0.5, 1e-5);
    assert_near(excited(figure(back[2], "SHAPE_BWFAC")), 0.5, 1e-5);
    assert_near(inverted(M_PI, figure(back[3], "SHAPE_BWFAC")), 0.5, 1e-5);
    assert_near(refocused(figure(back[4], "SHAPE_BWFAC")), 0.5, 1e-5);
    assert_near(figure(back[5], "SHAPE_BWFAC"), 1.116, 2e-3); /* as in TopSpin's own block pulse */
    assert_near(1 - 2 * inverted(M_PI, figure(back[6], "SHAPE_BWFAC")), -0.708, 2e-5);
    assert_near(1 - 2 * refocused(figure(back[7], "SHAPE_BWFAC")), -0.708, 2e-5);
    assert_near(figure(back[7], "SHAPE_TOTROT"), 180, 0);
    for (size_t i = 0; i < FILES; i++) {
        bloch_free_shape(back[i]);
    }
    /* A block in one hundredth of the time has a hundred times the band. */
    const double spike[100] = {[40] = 1};
    bloch_shape *wide = round_trip("a.RF", (bloch_complex_list){spike, NULL, 1, 100},
                                   (bloch_write_shape_options){0});
    assert_near(excited(figure(wide, "EXCITEWIDTH") / 100), 0.5, 1e-5);
    bloch_free_shape(wide);
    /* With next to no integral the bands are off resonance, and their width is left unknown. */
    bloch_shape *binomial =
        round_trip("a.RF", (bloch_complex_list){(double[]){1, -0.9}, NULL, 1, 2},
                   (bloch_write_shape_options){0});
    assert_near(figure(binomial, "EXCITEWIDTH"), -1, 0);
    bloch_free_shape(binomial);
}

static void a_header_that_was_read_brings_no_stale_figure(void **state) {
    (void)state;
    static const char *const keys[][2] = {
        {"SHAPE_INTEGFAC", "SHAPE_BWFAC"}, {"INTEGRAL", "EXCITEWIDTH"}, {"AMPINT", "REFGRAD"}};
    const bloch_complex_list other = {(double[]){0, 0, 1, 0, 0}, NULL, 1, 5};
    for (size_t from = 0; from < COUNT(keys); from++) {
        const bloch_entry given[] = {{.key = "note", .text = "mine"},
                                     {keys[from][1], NULL, (double[]){4.25}, 1}};
        bloch_shape *first =
            round_trip("a", triangle,
                       (bloch_write_shape_options){
                           .format = formats[from], .header = given, .header_count = 2});
        bloch_write_shape_options again = {.header = first->header,
                                           .header_count = first->header_count};
        for (size_t to = 0; to < COUNT(formats); to++) {
            again.format = formats[to];
            bloch_shape *same = round_trip("a", triangle, again);
            assert_int_equal(warnings.count, 0);
            bloch_shape *fresh =
                round_trip("a", other, (bloch_write_shape_options){.format = formats[to]});
            bloch_shape *changed = round_trip("a", other, again);
            assert_int_equal(warnings.count, to == from);
            assert_string_equal(changed->format, formats[to]);
            assert_string_equal(header_line(changed, "note")->text, "mine");
            for (size_t k = 0; k < 2 && to < COUNT(keys); k++) {
                assert_near(figure(changed, keys[to][k]), figure(fresh, keys[to][k]), 0);
            }
            for (size_t i = 0; i < changed->header_count && to != from; i++) {
                assert_string_not_equal(changed->header[i].key, keys[from][0]);
            }
            assert_true(to != from || figure(same, keys[to][1]) == 4.25);
            bloch_free_shape(same);
            bloch_free_shape(fresh);
            bloch_free_shape(changed);
        }
        bloch_free_shape(first);
    }
}

static void an_adiabatic_pulse_keeps_its_calibration(void **state) {
    (void)state;
    const bloch_complex_list sweep = {(double[]){1, 0, -1}, (double[]){0, 1, 0}, 1, 3};
    const bloch_entry header[] = {{.key = "$shape_integfac", .text = "0.06"},
                                  {.key = "SHAPE_EXMODE", .text = "Adiabatic"},
                                  {.key = "NPOINTS", .text = "512"}};
    for (size_t count = 1; count <= COUNT(header); count++) {
        bloch_shape *back = round_trip(
            "a.pk", sweep, (bloch_write_shape_options){.header = header, .header_count = count});
        assert_near(figure(back, "SHAPE_INTEGFAC"), count == 2 ? 0.06 : 1.0 / 3, 1e-7);
        bloch_free_shape(back);
    }
}

static void header_text_stays_text_or_is_refused(void **state) {
    (void)state;
    char long_text[300] = "";
    memset(long_text, 'x', sizeof long_text - 1);
    const struct {
        const char *key;
        const char *text;
        const char *refused_by; /* the formats' initials */
    } entries[] = {{"note", "# 50 % // ; (1) é %s ##END=", ""},
                   {"note", "real imaginary", ""},
                   {"note", "1 2 3", ""},
                   {"PULSENAME", "a.b", ""},
                   {"note", "two\nlines", "vst"},
                   {"note", "a\n##END=", "bvst"},
                   {"note", "a\n\n50, 0", "bvst"},
                   {"note", "a\r50, 0", "bvst"},
                   {"note", "a $$ b", "b"},
                   {"note", "\xFF", "bvst"},
                   {"note", long_text, "v"},
                   {"a\n1 2", "b", "bvst"},
                   {"a=b", "c", "bvst"},
                   {"a:b", "c", "vst"},
                   {"#a", "b", "bvst"},
                   {"", "b", "bvst"},
                   {"1", "2", "s"},
                   {"XYPOINTS", "b", "b"}};
    for (size_t i = 0; i < COUNT(entries) * COUNT(formats); i++) {
        const size_t e = i / COUNT(formats);
        const bloch_entry entry = {.key = entries[e].key, .text = entries[e].text};
        const bloch_write_shape_options options = {
            .format = formats[i % COUNT(formats)], .header = &entry, .header_count = 1};
        if (strchr(entries[e].refused_by, options.format[0]) != NULL) {
            assert_int_equal(attempt("a", triangle, options), BLOCH_ERROR_VALUE);
            assert_non_null(strstr(error.message, "opts.header"));
            assert_int_equal(access(scratch_path("a"), F_OK), -1);
            continue;
        }
        bloch_shape *back = round_trip("a", triangle, options);
        assert_string_equal(back->format, options.format);
        assert_true(back->values.count == 3 && back->values.re[0] == 0.5);
        assert_string_equal(header_line(back, entry.key)->text, entry.text);
        bloch_free_shape(back);
    }
}

static void what_a_format_cannot_hold_is_refused_by_name(void **state) {
    (void)state;
    const struct {
        const char *name;
        bloch_write_shape_options options;
        const char *cause;
    } cases[] = {
        {"a.exc", {.weights = {(double[]){1, 1, 1.0001}, 3}}, "\"bruker\" holds equal steps"},
        {"a.pta", {.weights = {(double[]){2, 1, 2}, 3}}, "\"siemens\" holds equal steps"},
        {"a.RF", {.weights = {(double[]){1, 600, 1}, 3}}, "\"varian\" holds steps of 1 to 255"},
        {"a.RF", {.weights = {(double[]){1, 0, 1}, 3}}, "item 2"},
        {"a.txt", {.weights = {(double[]){1, -1, 1}, 3}}, "opts.weights"},
        {"a.txt",
         {.header = &(bloch_entry){"a", NULL, (double[]){NAN}, 1}, .header_count = 1},
         "not finite"},
        {"a.txt", {.format = "ge"}, "opts.format"},
        {"a.1000", {0}, "opts.format"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_int_equal(attempt(cases[i].name, triangle, cases[i].options), BLOCH_ERROR_VALUE);
        assert_non_null(strstr(error.message, cases[i].cause));
    }
    const bloch_write_shape_options none = {0};
    assert_int_equal(attempt("a.txt", (bloch_complex_list){(double[]){0}, NULL, 1, 1}, none),
                     BLOCH_ERROR_VALUE);
    assert_int_equal(attempt("a.txt", (bloch_complex_list){triangle_values, NULL, 3, 1}, none),
                     BLOCH_ERROR_SIZE);
    assert_int_equal(
        attempt("a.txt", (bloch_complex_list){triangle_values, NULL, 1, 2000001}, none),
        BLOCH_ERROR_LIMIT);
    assert_int_equal(bloch_write_shape(NULL, triangle, NULL, NULL), BLOCH_ERROR_TYPE);
}

static void varian_steps_are_whole_ticks(void **state) {
    (void)state;
    static const double weights[][2][3] = {{{2e-6, 4e-6, 7e-6}, {2, 4, 7}},
                                           {{2, 4, 6}, {2, 4, 6}},
                                           {{256, 512, 256}, {1, 2, 1}},
                                           {{1, 255.9, 1}, {1, 255, 1}}};
    for (size_t i = 0; i < COUNT(weights); i++) {
        bloch_shape *back = round_trip("a.RF", triangle,
                                       (bloch_write_shape_options){.weights = {weights[i][0], 3}});
        assert_memory_equal(back->weights.data, weights[i][1], sizeof weights[i][1]);
        assert_int_equal(warnings.kind, i == 3 ? BLOCH_WARNING_ACCURACY : 0);
        bloch_free_shape(back);
    }
}

/* ---- The file itself. tests/windows has the counterparts for Windows. ---- */
#ifndef _WIN32

/* The library's calls of write come here, so that the disk can be full after some bytes. */
static long room_on_disk = -1;

ssize_t write(int descriptor, const void *bytes, size_t size) { // NOLINT: the system's own names
    if (room_on_disk == 0) {
        errno = ENOSPC;
        return -1;
    }
    if (room_on_disk > 0) {
        size = size < 7 ? size : 7;
        room_on_disk = room_on_disk > 7 ? room_on_disk - 7 : 0;
    }
    return syscall(SYS_write, descriptor, bytes, size);
}

static size_t count_files(void) {
    DIR *folder = opendir(scratch_path(""));
    size_t count = 0;
    while (readdir(folder) != NULL) {
        count++;
    }
    closedir(folder);
    return count;
}

static void a_failed_write_leaves_the_old_file(void **state) {
    (void)state;
    const bloch_write_shape_options none = {0};
    save_as("a.pta", "old");
    const size_t files = count_files();
    room_on_disk = 100;
    const bloch_status full = attempt("a.pta", triangle, none);
    room_on_disk = -1;
    assert_int_equal(full, BLOCH_ERROR_FILE);
    assert_non_null(strstr(error.message, "a.pta: cannot be written: No space left"));

    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, limit.rlim_max}), 0);
    const bloch_status limited = attempt("a.pta", triangle, none);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit), 0);
    assert_int_equal(limited, BLOCH_ERROR_FILE);

    enum { MANY = 1500000 }; /* no machine prints these in the 50 ms before the first report */
    double *many = calloc(MANY, sizeof *many);
    many[0] = 1;
    assert_int_equal(attempt("a.pta", (bloch_complex_list){many, NULL, 1, MANY},
                             (bloch_write_shape_options){.progress = stop_at_once}),
                     BLOCH_CANCELLED);
    free(many);
    assert_string_equal(content("a.pta"), "old");
    assert_int_equal(count_files(), files);

    room_on_disk = 10000; /* enough, but taken a few bytes at a time */
    const bloch_status slow = attempt("a.pta", triangle, none);
    room_on_disk = -1;
    assert_int_equal(slow, BLOCH_OK);
    assert_non_null(strstr(content("a.pta"), "0.500000000 0.000000000 ; (2)\n"));
    remove(scratch_path("a.pta"));
}

static mode_t mode_of(const char *name) {
    struct stat facts;
    assert_int_equal(lstat(scratch_path(name), &facts), 0);
    return facts.st_mode;
}

static void permissions_and_links_are_kept(void **state) {
    (void)state;
    const bloch_write_shape_options text = {.format = "text"};
    const mode_t mask = umask(027);
    assert_int_equal(symlink("target", scratch_path("link")), 0);
    assert_int_equal(attempt("link", triangle, text), BLOCH_OK);
    assert_int_equal(mode_of("target"), S_IFREG | 0640);
    assert_int_equal(chmod(save_as("target", "old"), 0606), 0);
    assert_int_equal(attempt("link", triangle, text), BLOCH_OK);
    umask(mask);
    assert_int_equal(mode_of("target"), S_IFREG | 0606);
    assert_true(S_ISLNK(mode_of("link")));
    assert_non_null(strstr(content("target"), "real"));

    /* Root may write to any file. */
    assert_int_equal(chmod(scratch_path("target"), 0444), 0);
    assert_int_equal(attempt("target", triangle, text),
                     geteuid() == 0 ? BLOCH_OK : BLOCH_ERROR_FILE);
    remove(scratch_path("target"));
    assert_int_equal(symlink("link", scratch_path("target")), 0);
    assert_int_equal(attempt("link", triangle, text), BLOCH_ERROR_FILE);
    remove(scratch_path("target"));
    assert_int_equal(mkfifo(scratch_path("target"), 0600), 0);
    assert_int_equal(attempt("link", triangle, text), BLOCH_ERROR_FILE);
    assert_true(S_ISFIFO(mode_of("target")));
    remove(scratch_path("target"));
    remove(scratch_path("link"));
    assert_int_equal(attempt("", triangle, text), BLOCH_ERROR_FILE);
    assert_non_null(strstr(error.message, "a directory"));
    assert_int_equal(attempt("absent/a", triangle, text), BLOCH_ERROR_FILE);
    assert_non_null(strstr(error.message, "No such file"));
}
#endif

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_shapes_come_back),
        cmocka_unit_test(files_written_earlier_still_read),
        cmocka_unit_test(the_rows_are_as_the_vendors_have_them),
        cmocka_unit_test(integrals_are_sums_over_the_shape),
        cmocka_unit_test(bandwidths_are_those_of_the_profile),
        cmocka_unit_test(a_header_that_was_read_brings_no_stale_figure),
        cmocka_unit_test(an_adiabatic_pulse_keeps_its_calibration),
        cmocka_unit_test(header_text_stays_text_or_is_refused),
        cmocka_unit_test(what_a_format_cannot_hold_is_refused_by_name),
        cmocka_unit_test(varian_steps_are_whole_ticks),
#ifndef _WIN32
        cmocka_unit_test(a_failed_write_leaves_the_old_file),
        cmocka_unit_test(permissions_and_links_are_kept),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
