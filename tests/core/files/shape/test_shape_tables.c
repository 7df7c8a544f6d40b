/* Tables as their programs write them: what each reads as, and when the reader warns or refuses. */
#include "shape_support.h"

#include <complex.h>

#define OCTAVE(type) "# Created by Octave 7.3.0, Mon Jan 01 12:00:00 2024\n# name: z\n# type: " type

typedef struct table {
    const char *text;
    const char *name; /* of the file; by default it has no suffix */
    const char *columns;
    const char *phase_unit;
    const char *says; /* part of the warning or the error; NULL for silence */
} table;

static bloch_shape *read_table(const table *t, warning_log *log, bloch_error *error) {
    const bloch_shape_options options = {.struct_size = sizeof options,
                                         .columns = t->columns,
                                         .phase_unit = t->phase_unit,
                                         .warn = log_warning,
                                         .user = log};
    const char *path = save_as(t->name != NULL ? t->name : "table", t->text);
    bloch_shape *shape = NULL;
    const bloch_status status = bloch_read_shape(path, &options, &shape, error);
    remove(path);
    assert_true(status == BLOCH_OK || status == BLOCH_ERROR_FILE);
    return shape;
}

/* `weights` are relative to the first, and NULL if all are equal. */
static void expect(const table *tables, size_t count, size_t points, const double complex *values,
                   const double *weights) {
    for (const table *t = tables; t < tables + count; t++) {
        warning_log log = {0};
        bloch_error error;
        bloch_shape *shape = read_table(t, &log, &error);
        if (shape == NULL) {
            fail_msg("%s\n%s", error.message, t->text);
            return;
        }
        bool right = shape->values.count == points && shape->weights.count == points;
        for (size_t k = 0; right && k < points; k++) {
            const double weight = shape->weights.data[k] / shape->weights.data[0];
            right = cabs(shape->values.re[k] + I * shape->values.im[k] - values[k]) < 1e-7 &&
                    weight == (weights != NULL ? weights[k] : 1);
        }
        bloch_free_shape(shape);
        if (!right) {
            fail_msg("misread:\n%s", t->text);
        }
        if (t->says == NULL ? log.count != 0
                            : log.count != 1 || log.kind != BLOCH_WARNING_DOUBTFUL ||
                                  strstr(log.message, t->says) == NULL) {
            fail_msg("the warning is \"%s\" for:\n%s", log.message, t->text);
        }
    }
}

static const double complex turns[] = {0.5, I, -0.5};

static void complex_numbers_are_read_as_programs_write_them(void **state) {
    (void)state;
    static const table tables[] = {
        {.text = "0.5+0i\n0+1i\n-0.5-0i\n"},
        {.text = "0.5+0i,0+1i,-0.5+0i\n"},
        {.text = "5.000e-01+0.000e+00i\n0.000E+00+1.000E-00I\n-5.000e-01+0.000e+00i\n"},
        {.text = "   0.5000 +      0i\n        0 + 1.0000i\n  -0.5000 -      0i\n"},
        {.text = "0.5 + 0.0im  0.0 + 1.0im  -0.5 + 0.0im\n"},
        {.text = OCTAVE("complex matrix\n# rows: 3\n# columns: 1\n (1,0)\n (0,2)\n (-1,0)\n\n")},
        {.text = OCTAVE("float complex matrix\n# rows: 1\n (0.5,0) (0,1) (-0.5,0)\n")},
        {.text = "# rf\n (5.0e-01+0.0e+00j)\n (0.0e+00+1.0e+00j)\n (-5.0e-01+-0.0e+00j)\n"},
        {.text = "(1+0j),2j,(-1+0j)"},
        {.text = " (0+0j); (1+0j)\n (1+0j); (0+2j)\n (2+0j); (-1+0j)\n"},
        {.text = "0.5\ni\n-0.5\n"},
        {.text = "B1\n0,5+0i\n0+1,0i\n-0,5\n"},
        {.text = "time,rf\n0,1+0i\n1,0+2i\n2,-1+0i\n"},
        {.text = "\"\",\"x\"\n\"1\",0.5+0i\n\"2\",0+1i\n\"3\",-0.5+0i\n"},
        {.text = ",0\n0,(1+0j)\n1,2j\n2,(-1+0j)\n"},
        {.text = "1+0i\n0+2i\n-1+0i\n", .columns = "real-imaginary"},
        {.text = "1+0i 7\n0+2i 9\n-1+0i 8\n", .columns = "amplitude-skip"},
    };
    expect(tables, COUNT(tables), 3, turns, NULL);
    static const table signs[] = {{.text = "3-4i\n-5i\n-3+4i\n"},
                                  {.text = "3 - 4i\n0 - 5i\n-3 + 4i\n"},
                                  {.text = "(3+-4j)\n(-0-5j)\n(-3+4j)\n"},
                                  {.text = "(3,-4)\n(0,-5)\n(-3,4)\n"},
                                  {.text = "6e-1-8e-1j\n-i\n-.6+.8j\n"}};
    expect(signs, COUNT(signs), 3, (double complex[]){0.6 - 0.8 * I, -I, -0.6 + 0.8 * I}, NULL);
}

static void data_frames_lose_their_row_labels(void **state) {
    (void)state;
    static const table tables[] = {
        {.text = "\"\",\"amp\",\"phase_deg\"\n\"1\",0.5,0\n\"2\",1,90\n\"3\",0.5,180\n"},
        {.text = "\"\";\"re\";\"im\"\n\"1\";0,5;0\n\"2\";0;1\n\"3\";-0,5;0\n"},
        {.text = "\"re\" \"im\"\n\"1\" 1 0\n\"2\" 0 2\n\"3\" -1 0\n"},
        {"\"\",\"V1\",\"V2\"\n\"1\",1,0\n\"2\",0,2\n\"3\",-1,0\n", .columns = "real-imaginary"},
        {",0,1\n0,1,0\n1,0,2\n2,-1,0\n", .columns = "skip-real-imaginary"},
        {",re,im,note\n1,1,0,a\n2,0,2,b\n3,-1,0,c\n", .columns = "skip-real-imaginary-skip"},
        {.text = ",re,im\n,1,0\n,0,2\n,-1,0\n"},
        {"re,im\n0.1,1,0\n0.2,0,2\n0.3,-1,0\n", .says = "row labels"},
    };
    expect(tables, COUNT(tables), 3, turns, NULL);
}

static void options_name_the_columns_in_any_order(void **state) {
    (void)state;
    static const table tables[] = {
        {"0.5 0 1\n1 90 1\n0.5 180 1\n", NULL, "amplitude-phase", "deg", NULL},
        {"0.5 0 1\n1 90 2\n0.5 180 1\n", NULL, "amplitude-phase", "deg", "column 3 varies"},
        {"1 0 1\n2 90 1\n1 180 1\n", "a.RF", "amplitude-phase-duration", "deg", NULL},
        {"0 511.5 0\n1 1023 90\n2 511.5 180\n", NULL, "time-amplitude-phase", "deg", NULL},
        {"0 9 1 0\n2 8 0 1\n0 3 -1 2\n", NULL, "Imaginary-skip-real-time", NULL, NULL},
        {"first,1,0\nsecond,0,2\nlast,-1,0\n", NULL, "skip-real-imaginary", NULL, NULL},
        {"re,im,Hz\n1,0,5\n0,2,6\n-1,0,5\n", NULL, "real-imaginary-skip", NULL, NULL},
        {"n,t,re,im\n1,0,1,0\n2,5,0,2\n3,10,-1,0\n", NULL, "time-real-imaginary", NULL, NULL},
        {"t,re,im\n0,1,0\n1,0,2\n5,-1,0\n", NULL, "skip-real-imaginary", NULL, NULL},
        {"0 5 1\n1.5707963 10 1\n3.1415927 5 1\n", "a.RF", NULL, "rad", NULL},
        {"1 0\n2 90\n1 180\n", "a.pta", NULL, "deg", NULL},
        {"1 0\n2 1.5707963\n1 3.1415927\n", "a.pta", NULL, NULL, NULL},
        {"1 0\n2 7.8539816\n1 3.1415927\n", "a.pta", NULL, NULL, "opts.phase_unit"},
        {"# EXCITEWIDTH 1\n0 1 1 2.5\n90 2 1 2\n180 1 1 2.5\n", NULL,
         "phase-amplitude-duration-gradient", NULL, NULL},
    };
    expect(tables, COUNT(tables), 3, turns, NULL);
}

static void a_gradient_is_kept_as_written(void **state) {
    (void)state;
    static const table tables[] = {
        {"1 0 1 2.5\n2 90 1 -2\n", NULL, "amplitude-phase-duration-gradient", "deg", NULL},
        {.text = "Gradient amplitude (mT/m),B1\n2.5,1\n-2,2\n"}};
    for (size_t i = 0; i < COUNT(tables); i++) {
        bloch_shape *shape = read_table(&tables[i], &(warning_log){0}, NULL);
        assert_int_equal(shape->gradient.count, 2);
        assert_memory_equal(shape->gradient.data, ((double[]){2.5, -2}), 2 * sizeof(double));
        bloch_free_shape(shape);
    }
    bloch_shape *alone = shape_of("time,gradient\n0,1\n1,2\n", NULL, NULL);
    assert_true(alone->gradient.data == NULL && alone->values.re[0] == 0.5);
    bloch_free_shape(alone);
}

static void a_title_may_speak_of_a_gradient(void **state) {
    (void)state;
    static const table turning[] = {
        {"gradient\n0.5 0\n1 90\n0.5 180\n", NULL, "amplitude-phase", "deg", NULL},
        {"Gz\n1,0\n0,2\n-1,0\n", .columns = "real-imaginary"},
        {"RF gradient\n1 0\n0 2\n-1 0\n", .columns = "real-imaginary"},
        {.text = "gradient shape\n0 511.5 1\n90 1023 1\n180 511.5 1\n"}};
    expect(turning, COUNT(turning), 3, turns, NULL);
    static const table real[] = {{.text = "gradient\n0.1,0\n2,0\n1,0\n"},
                                 {.text = "gradient echo\n0.1 0\n2 0\n1 0\n"},
                                 {.text = "gradient shape\n0.1 0\n2 0\n1 0\n"},
                                 {.text = "gradient shape\n0.1\n2\n1\n"},
                                 {.text = "gradient\n0.1\n2\n1\n"},
                                 {.text = "gradient amplitude\n7 0.1\n8 2\n9 1\n"}};
    expect(real, COUNT(real), 3, (double complex[]){0.05, 1, 0.5}, NULL);
}

static void varian_is_known_by_header_suffix_or_peak(void **state) {
    (void)state;
    static const char guess[] = "opts.columns";
    static const table tables[] = {
        {.text = "0 511.5 1\n90 1023 2\n180 511.5 3\n"},
        {.text = "0 512 1\n90 1024 2\n180 512 3\n"},
        {"0 50 1\n90 100 2\n180 50 3\n", .name = "a.rf"},
        {"0 50 1\n90 100 2\n180 50 3\n", .says = guess},
        {"0 50 1\n90 100 2\n180 50 3\n", .columns = "phase-amplitude", .says = guess},
        {"0 50 1\n90 100 2\n180 50 3\n", NULL, "phase-amplitude-duration", "deg", NULL},
        {"phase,amp,duration\n0,1,1\n90,2,2\n180,1,3\n", .says = "opts.phase_unit"},
        {"# TYPE a\n# MODULATION b\n0 1 1\n90 2 2\n180 1 3\n", NULL, "real-imaginary", "rad", NULL},
        {.text = "# phase amplitude length gate\n0 1023 0 0\n0 200 1 1\n90 400 2 1\n180 200 3 1\n"},
        {.text = "0 1023 0\n0 200 1\n90 400 2\n180 200 3\n"},
        {.text = "0 511.5 1\n90 1023 2 1\n180 511.5 3\n"},
        {"0 1 1 3\n90 2 2 7\n180 1 3\n", .name = "a.RF"},
        {"90 0 511.5 1\n180 90 1023 1\n270 180 511.5 1\n", .name = "a.DEC"},
        {"0 0 1023 0\n90 0 511.5\n180 90\n270 180 511.5 1\n", .name = "a.dec"},
        {.text = "# length phase amplitude gate\n9 0 511.5 1\n18 90 1023 1\n27 180 511.5 1\n"},
    };
    expect(tables, COUNT(tables), 3, turns, (double[]){1, 2, 3});
    static const table gated[] = {{.text = "0 1023 1 0\n0 1023 1\n180 1023 1\n"},
                                  {"0 9 1 2\n0 1 1 1\n180 1 1 1\n", .name = "a.RF"},
                                  {"90 0 1023 0\n90 0\n90 180\n", .name = "a.DEC"}};
    expect(gated, COUNT(gated), 3, (double complex[]){0, 1, -1}, NULL);
    static const table timed = {
        "0 1023 90\n360 1023 180\n720 1023 90\n1080 1023 90\n1440 1023 90\n", .says = guess};
    expect(&timed, 1, 5, (double complex[]){1, 1, 1, 1, 1}, (double[]){1, 2, 1, 1, 1});
}

static void real_shapes_may_lie_in_a_row_or_beside_rounded_times(void **state) {
    (void)state;
    static const table tables[] = {
        {.text = "1 3 3 1\n"},
        {.text = OCTAVE("matrix\n# rows: 1\n# columns: 4\n 341 1023 1023 341\n")},
        {.text = "\"x\"\n\"1\" 1\n\"2\" 3\n\"3\" 3\n\"4\" 1\n"},
        {.text = "RF length\n1\n3\n3\n1\n"},
        {"0.001,1\n0.002,3\n0.003,3\n0.004,1\n", .columns = "time-amplitude"},
        {.text = "time,amplitude\n0,1\n0.03,3\n0.07,3\n0.1,1\n"},
        {"time,amplitude\n0,1\n2,3\n5,3\n7,1\n", .says = "roughly"},
        {"1\n3\n3\n1\n", .name = "a.RF", .says = "phases"},
        {"# real imaginary\n1\n3\n3\n1\n", .says = "names 2 columns"},
    };
    expect(tables, COUNT(tables), 4, (double complex[]){1.0 / 3, 1, 1, 1.0 / 3}, NULL);
    /* Each step is within a tenth of the mean, but the times drift from the grid by more. */
    static const table drifting = {"t,rf\n0,1\n0.921,1\n1.842,1\n2.921,1\n4,1\n",
                                   .says = "roughly"};
    expect(&drifting, 1, 5, (double complex[]){1, 1, 1, 1, 1}, NULL);
    static const table counted[] = {{"3\n1.5\n3\n1.5\n", .says = "count"},
                                    {"3\n1.5\n3\n1.5\n", .columns = "real"},
                                    {.text = "4\n2\n4\n2\n"},
                                    {.text = "amplitude\n3\n1.5\n3\n1.5\n"}};
    expect(counted, COUNT(counted), 4, (double complex[]){1, 0.5, 1, 0.5}, NULL);
    expect(&(table){"i\n1\n", .says = "imaginary unit"}, 1, 2, (double complex[]){I, 1}, NULL);
}

static void what_would_be_misread_is_refused(void **state) {
    (void)state;
    static const table tables[] = {
        {"amplitude (dB),phase (deg)\n-20,0\n0,0\n", .says = "in dB"},
        {"amp_dB\n-20\n0\n", .columns = "real", .says = "in dB"},
        {"# gain (dB)\n-20\n0\n", .says = "in dB"},
        {"amp;phase\ndB;deg\n-20;0\n0;0\n", .says = "in dB"},
        {",re,im,note\n1,1,0,good\n2,0,2,good\n", .says = "name it \"skip\" in opts.columns"},
        {"0.001,1\n0.002,4\n0.003,2\n", .says = "\"time-amplitude\""},
        {"0.5 0 1 2.5\n1 90 1 2\n", .says = "opts.columns"},
        {"0 1023 1 2.5\n90 1023 1 2\n", .says = "opts.columns"},
        {"0 1 1 8\n", .name = "a.RF", .says = "gate"},
        {"1 0\n2 90\n", .name = "a.RF", .says = "opts.columns"},
        {"90\n180\n", .name = "a.DEC", .says = "tip angle"},
        {"0 1 1 1\n90 2 1\n", .says = "expected 4 values"},
        {"1 2 3 4 5\n6 7 8 9 9\n", .columns = "real-imaginary", .says = "\"skip\""},
        {"n,t,amp\n1,0,5\n2,1,6\n", .columns = "amplitude-time-skip", .says = "disagrees"},
        {"amp,t\n1,0\n2,1\n", .columns = "time-amplitude", .says = "disagrees"},
        {"t,amp\n0,1\n0.01,1\n0.02,1\n0.04,1\n0.05,1\n", .says = "equal steps"},
        {"\"\",\"re\",\"im\"\n\"1\",0.5,\n\"2\",1,\n", .says = "names 3 columns"},
        {"re,im\n1+2i,0\n1,0\n", .says = "expected a real number"},
        {"1+2i 3+4i\n5+6i 7+8i\n", .says = "opts.columns"},
        {"NaN+NaNi\n1+2i\n", .says = "NaN+NaNi"},
        {"1+2i\n3+4\n", .says = "3+4"},
        {"1\n(2)\n", .says = "(2)"},
        {OCTAVE("matrix\n 1\n 2\n\n# name: y\n# type: matrix\n 3\n"), .says = "second variable"},
        {OCTAVE("double_range\n# base, limit, increment\n1 3 1\n"), .says = "double_range"},
        {OCTAVE("matrix\n# ndims: 3\n 1 1 2\n 5\n 6\n"), .says = "csvwrite"},
    };
    for (const table *t = tables; t < tables + COUNT(tables); t++) {
        bloch_error error = {0};
        warning_log log = {0};
        if (read_table(t, &log, &error) != NULL || strstr(error.message, t->says) == NULL) {
            fail_msg("expected \"%s\", got \"%s\" for:\n%s", t->says, error.message, t->text);
        }
        assert_int_equal(log.count, 0);
    }
}

static void columns_that_make_no_shape_are_refused(void **state) {
    (void)state;
    static const char *const lists[] = {"",          "phase",          "real-phase", "real-",
                                        "real-real", "amplitude-real", "index-real", "skip"};
    for (size_t i = 0; i < COUNT(lists); i++) {
        const bloch_shape_options options = {.struct_size = sizeof options, .columns = lists[i]};
        bloch_shape *shape = NULL;
        bloch_error error;
        assert_int_equal(bloch_read_shape(save("1\n"), &options, &shape, &error),
                         BLOCH_ERROR_VALUE);
        assert_non_null(strstr(error.message, "opts.columns"));
    }
}

/* Reports come 50 ms apart, and no machine reads 30 million numbers in that time. */
static void a_long_read_can_be_stopped(void **state) {
    (void)state;
    enum { BYTES = 60 << 20 };
    char *text = malloc(BYTES);
    for (const char *gap = "\n "; *gap != '\0'; gap++) {
        for (size_t i = 0; i < BYTES; i++) {
            text[i] = (char)(i % 2 == 0 ? '1' : *gap);
        }
        const bloch_shape_options options = {.struct_size = sizeof options,
                                             .progress = stop_at_once};
        bloch_shape *shape = NULL;
        assert_int_equal(bloch_read_shape(save_bytes(text, BYTES), &options, &shape, NULL),
                         BLOCH_CANCELLED);
        assert_null(shape);
    }
    free(text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(complex_numbers_are_read_as_programs_write_them),
        cmocka_unit_test(data_frames_lose_their_row_labels),
        cmocka_unit_test(options_name_the_columns_in_any_order),
        cmocka_unit_test(a_gradient_is_kept_as_written),
        cmocka_unit_test(a_title_may_speak_of_a_gradient),
        cmocka_unit_test(varian_is_known_by_header_suffix_or_peak),
        cmocka_unit_test(real_shapes_may_lie_in_a_row_or_beside_rounded_times),
        cmocka_unit_test(what_would_be_misread_is_refused),
        cmocka_unit_test(columns_that_make_no_shape_are_refused),
        cmocka_unit_test(a_long_read_can_be_stopped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
