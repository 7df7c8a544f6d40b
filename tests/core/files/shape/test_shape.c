/* Pulse shapes in each format, and what is refused. */
#include "support.h"

#define BRUKER(points, rows)                                                                       \
    "##JCAMP-DX= 5.00\n##NPOINTS= " #points "\n##XYPOINTS= (XY..XY)\n" rows "##END=\n"

typedef struct spelling {
    const char *format;
    const char *text;
    const char *columns;
    const char *phase_unit;
} spelling;

static void check_spellings(const spelling *spellings, size_t count, const double re[2],
                            const double im[2]) {
    for (size_t i = 0; i < count; i++) {
        const spelling *s = &spellings[i];
        bloch_shape *shape = shape_of(s->text, s->columns, s->phase_unit);
        bool right = strcmp(shape->format, s->format) == 0 && shape->values.count == 2;
        for (size_t k = 0; k < 2 && right; k++) {
            right = hypot(shape->values.re[k] - re[k], shape->values.im[k] - im[k]) < 1e-7 &&
                    shape->weights.data[k] == 1;
        }
        if (!right) {
            fail_msg("misread, as %zu points of %s:\n%s", shape->values.count, shape->format,
                     s->text);
        }
        bloch_free_shape(shape);
    }
}

static void many_spellings_give_one_complex_shape(void **state) {
    (void)state;
    static const spelling spellings[] = {
        {"bruker", BRUKER(2, "5.00015E01, 0.0E00\n1.00003E02, 9.0E01\n"), NULL, NULL},
        {"bruker", BRUKER(2, "50,0\n100,90\n"), "real", "rad"},
        {"bruker", BRUKER(2, "49,5, 0,0\n99,0, 90,0\n"), NULL, NULL},
        {"bruker", BRUKER(, "50 0\n$$ 75 0\n100 -270\n"), NULL, NULL},
        {"bruker", "##NPOINTS=2;\n\"##XYPOINTS= (XY..XY)\";\n50;0\n100;90\n", NULL, NULL},
        {"varian", "0 511.5 1\n90 1023 1\n", NULL, NULL},
        {"varian", "360,511.5,1,1\n810,1023,1,1\n", NULL, NULL},
        {"varian", "# EXCITEWIDTH 2\n0 511.5\n90 1023\n", NULL, NULL},
        {"varian", "# phase amplitude duration\n180 -511.5 1\n90 1023 1\n", NULL, NULL},
        {"varian", "RF pulse one\n0;511,5;1\n90;1023;1\n", NULL, NULL},
        {"varian", "Pulse number 3\n0 511.5 1\n90 1023 1\n", NULL, NULL},
        {"siemens", "180 sinc\nREFGRAD: 1\n0.5 0\n1 1.5707963\n", NULL, NULL},
        {"text", "2024-05-01\n\nre,im\n1,0\n0,2\n", NULL, NULL},
        {"siemens", "REFGRAD: 1\n0.5 0\n1 1.5707963\n", NULL, NULL},
        {"siemens", "0,5\t0\t; (0)\n1\t1,5707963\t; (1)\n", NULL, NULL},
        {"text", "amplitude,phase_deg\n1,0\n2,90\n", NULL, NULL},
        {"text", "\"Phase (rad)\",\"Magnitude\"\n\"0\",\"0,5\"\n\"1,5707963\",\"1\"\n", NULL, NULL},
        {"text", "# B1 amplitude [uT], B1 phase [deg]\n3, 0\n6, 90\n", NULL, NULL},
        {"text", "mag  phase in degrees\n1 0 % first\n2 90 # second\n", NULL, NULL},
        {"text", "amp;phaseRad\n1,000;0,000\n2,000;1,570796327\n", NULL, NULL},
        {"text", "amp;phase\n%;deg\n0,500;0\n1,000;90\n", NULL, NULL},
        {"text", "amp;phase\n1,000;0\n2,000;90,000\n", NULL, "DEG"},
        {"text", "sep=,\n90 degree pulse\n\nreal,imag\n1,0\n,\n0,2,\n", NULL, NULL},
        {"text", "Real part  Imaginary part\n1 0\n0 2\n", "real-imaginary", "deg"},
        {"text", ",Im,Re\n0,0,1\n1,2,0\n", NULL, NULL},
        {"text", "t (ms)\tre\tim\n0\t1\t0\n0.1\t0\t2\n", NULL, NULL},
        {"text", "re,im,remark\n1,0,the first of 2\n0,2\n", NULL, NULL},
        {"text", "| re | im |\n| 1 | 0 |\n| 0 | 2 |\n", NULL, NULL},
        {"text", "a,b\n1,0\n0,2\n", "real-imaginary", NULL},
        {"text", "1,0\n2,90\n", "amplitude-phase", "deg"},
        {"text", "0 1\n1.5707963 2", "phase-amplitude", "rad"},
    };
    check_spellings(spellings, COUNT(spellings), (double[]){0.5, 0}, (double[]){0, 1});
}

static void many_spellings_give_one_real_shape(void **state) {
    (void)state;
    static const spelling spellings[] = {
        {"text", "-1\n2\n", NULL, NULL},
        {"text", "My sinc, made in 2024\n\n-.5\n+1.", NULL, NULL},
        {"text", "amplitude\n(uT)\n-1,5\n3\n", NULL, NULL},
        {"text", "-0,5\n1\n", NULL, NULL},
        {"text", "-1,05\n2,1\n", NULL, NULL},
        {"text", "-1,5\n3,0\n", "real", NULL},
        {"text", "-1,5;\n3,0;\n", NULL, NULL},
        {"text", "-1.5, 3\n", "real", NULL},
        {"text", "-1 0\n2 0\n", NULL, NULL},
        {"text", "amplitude phase\n-1 0\n2 0\n", NULL, NULL},
        {"text",
         "time,b1\n0,\xE2\x88\x92"
         "1\n5,2\n",
         NULL, NULL},
    };
    check_spellings(spellings, COUNT(spellings), (double[]){-0.5, 1}, (double[]){0, 0});
}

static void a_saved_row_vector_is_a_real_shape(void **state) {
    (void)state;
    bloch_shape *shape = shape_of("1,2,4,2,-1\n", NULL, NULL);
    assert_int_equal(shape->values.count, 5);
    assert_memory_equal(shape->values.re, ((double[]){0.25, 0.5, 1, 0.5, -0.25}),
                        5 * sizeof(double));
    bloch_free_shape(shape);
}

static void a_bruker_header_is_kept(void **state) {
    (void)state;
    bloch_shape *shape = shape_of(fixture("bruker"), NULL, NULL);
    static const char *const texts[][2] = {{"DATA TYPE", "Shape Data"},
                                           {"OWNER", "Jürgen"},
                                           {"SHAPE_PARAMETERS", "four points\nin one turn"},
                                           {"SHAPE_USER_DEF", ""},
                                           {"SHAPE_REPHFAC", "50"},
                                           {"NPOINTS", "4"}};
    assert_int_equal(shape->header_count, 9);
    for (size_t i = 0; i < COUNT(texts); i++) {
        assert_string_equal(entry_named(shape->header, 9, texts[i][0])->text, texts[i][1]);
    }
    /* Quarter turns are exact, so that a real pulse stays real. */
    assert_true(shape->values.re[1] == 0 && shape->values.im[2] == 0 && shape->values.re[3] == 0);
    assert_near(entry_named(shape->header, 9, "SHAPE_INTEGFAC")->numbers[0],
                hypot(0.25 - 0.5, 1 - 0.75) / 4, 1e-8);
    bloch_free_shape(shape);
}

static void durations_are_weights_and_a_closed_gate_is_silence(void **state) {
    (void)state;
    bloch_shape *shape = shape_of(fixture("varian.RF"), NULL, NULL);
    assert_int_equal(shape->weights.count, 5);
    assert_memory_equal(shape->weights.data, ((double[]){1, 2, 1, 3, 1}), 5 * sizeof(double));
    assert_near(hypot(shape->values.re[4], shape->values.im[4]), 0, 0);
    assert_string_equal(entry_named(shape->header, shape->header_count, "TYPE")->text, "selective");
    bloch_free_shape(shape);
    shape = shape_of("time,amplitude,duration\n0,1,5\n5,1,0.5\n5.5,1,2\n", NULL, NULL);
    assert_memory_equal(shape->weights.data, ((double[]){5, 0.5, 2}), 3 * sizeof(double));
    bloch_free_shape(shape);
}

typedef struct fault {
    const char *text;
    size_t line;
    const char *cause;
    const char *columns;
    const char *phase_unit;
} fault;

static void check_faults(const fault *faults, size_t count) {
    for (const fault *f = faults; f < faults + count; f++) {
        refuse_shape(save(f->text), f->columns, f->phase_unit, BLOCH_ERROR_FILE, f->line, f->cause);
    }
}

static void nothing_is_guessed(void **state) {
    (void)state;
    static const fault faults[] = {
        {"1 0\n2 90\n", 1, "opts.columns", NULL, NULL},
        {"a,b\n1,0\n2,90\n", 1, "opts.columns", NULL, NULL},
        {"1,5\n2,5\n", 1, "\"real\" for one column", NULL, NULL},
        {"1\n2,5\n", 2, "opts.columns to \"real\"", NULL, NULL},
        {"1 0\n2 3.14\n", 1, "opts.phase_unit", "amplitude-phase", NULL},
        {"amplitude,phase\n1,0\n2,180\n", 1, "opts.phase_unit", NULL, NULL},
        {"amplitude,phase/pi rad\n1,0\n2,1\n", 1, "opts.phase_unit", NULL, NULL},
        {"re,im\n1,0\n2,1\n", 1, "disagrees with opts.columns", "amplitude-phase", "deg"},
        {"phase,x\n1,0\n2,1\n", 1, "disagrees with opts.columns", "amplitude-phase", "deg"},
        {"amp,phase (deg)\n1,0\n2,1\n", 1, "disagrees with opts.phase_unit", NULL, "rad"},
        {"1\n2\n", 1, "names 2 columns, but the file has 1", "real-imaginary", NULL},
        {"phase\n1\n2\n", 1, "neither an amplitude", NULL, NULL},
        {"amp,phase_deg,frequency\n1,0,5\n2,0,6\n", 1, "\"frequency\" is unknown", NULL, NULL},
        {"x,y,z\n1,2,3\n4,5,6\n", 1, "\"x\" is unknown", NULL, NULL},
        {"0 1 0\n1 2 180\n", 1, "3 columns", NULL, NULL},
        {"0 1 .1\n1 2 .2\n2 3 .3\n3 2 .4\n4 1 .5\n", 1, "3 columns", NULL, NULL},
        {"time,amp\n0,1\n1,2\n3,1\n", 3, "equal steps", NULL, NULL},
        {"0 1,023 1\n0 512 1\n", 1, "thousands", NULL, NULL},
        {"0;1.023;1\n0;511,5;1\n", 2, "one decimal mark", NULL, NULL},
    };
    check_faults(faults, COUNT(faults));
}

static void nothing_is_dropped(void **state) {
    (void)state;
    static const fault faults[] = {
        {BRUKER(3, "50, 0\n100, 90\n"), 2, "##NPOINTS is 3, but the file has 2", NULL, NULL},
        {BRUKER(2, "50, 0\n100\n"), 5, "expected 2 values", NULL, NULL},
        {BRUKER(0, ""), 4, "no points", NULL, NULL},
        {BRUKER(1, "50, 0\n") "100, 0\n", 6, "after the end", NULL, NULL},
        {BRUKER(1, "50, 0\n") BRUKER(1, "50, 0\n"), 8, "a second shape", NULL, NULL},
        {"##NPOINTS= 1\n##XYPOINTS= (XY..XY)\n50, 18", 3, "cut short", NULL, NULL},
        {"##JCAMP-DX= 5\n##NPOINTS= 1\n", 2, "without ##XYPOINTS", NULL, NULL},
        {"##JCAMP-DX= 5\n##XYDATA= (X++(Y..Y))\n1\n", 2, "##XYDATA", NULL, NULL},
        {"1 0 ; (0)\n1 3.1", 2, "cut short", NULL, NULL},
        {"l 0 ; (0)\n1 0 ; (1)\n", 1, "expected a row of numbers", NULL, NULL},
        {"REFGRAD: 1\n1 0 0\n", 2, "Siemens row", NULL, NULL},
        {"0 1023 1\n0 1023\n", 2, "expected 3 values", NULL, NULL},
        {"0 1023 1 2\n", 1, "gate", NULL, NULL},
        {"# EXCITEWIDTH 1\n0 1023 1\n0 1023 -1\n", 3, "duration", NULL, NULL},
        {"about 0.5,43.3,1\n0,1023,1\n", 1, "expected a row of numbers", NULL, NULL},
        {"amplitude\nabout 0.5\n1\n", 2, "expected a row of numbers", NULL, NULL},
        {"amplitude\n\"\"\n1\n", 2, "empty cell", NULL, NULL},
        {"amplitude,phase\n1,\n2,\n", 1, "names 2 columns, but the rows have 1", NULL, NULL},
        {"1 0\nre im\n1 0\n", 2, "got \"re\"", NULL, NULL},
        {"NaN\n1\n", 1, "got \"NaN\"", NULL, NULL},
        {"1\n#DIV/0!\n1\n", 2, "got \"#DIV/0!\"", NULL, NULL},
        {"1\n2\nthe end\n", 3, "got \"the\"", NULL, NULL},
        {"50 %, 90\n100 %, 0\n", 1, "got \"%\"", NULL, NULL},
        {"0\n0\n", 1, "largest amplitude is 0", NULL, NULL},
        {"amplitude\n", 1, "without a row of numbers", NULL, NULL},
        {HEAD(4), 1, "Pulseq", NULL, NULL},
    };
    check_faults(faults, COUNT(faults));
}

static void a_bruker_file_cut_at_any_byte_is_refused_or_whole(void **state) {
    (void)state;
    const char *text = fixture("bruker");
    for (size_t size = 0; size < strlen(text); size++) {
        bloch_shape *shape = NULL;
        if (bloch_read_shape(save_bytes(text, size), NULL, &shape, NULL) == BLOCH_OK) {
            assert_int_equal(shape->values.count, 4);
            assert_near(shape->values.im[3], -0.75, 1e-15);
        }
        bloch_free_shape(shape);
    }
}

static void bad_options_are_refused(void **state) {
    (void)state;
    const bloch_shape_options options[] = {{sizeof *options, .columns = "polar"},
                                           {sizeof *options, .phase_unit = "grad"},
                                           {sizeof *options, .phase_unit = ""}};
    for (size_t i = 0; i < COUNT(options); i++) {
        bloch_shape *shape = NULL;
        bloch_error error;
        assert_int_equal(bloch_read_shape(save("1\n"), &options[i], &shape, &error),
                         BLOCH_ERROR_VALUE);
        assert_non_null(strstr(error.message, i == 0 ? "opts.columns" : "opts.phase_unit"));
    }
}

int main(void) {
    const struct CMUnitTest shape[] = {
        cmocka_unit_test(many_spellings_give_one_complex_shape),
        cmocka_unit_test(many_spellings_give_one_real_shape),
        cmocka_unit_test(a_saved_row_vector_is_a_real_shape),
        cmocka_unit_test(a_bruker_header_is_kept),
        cmocka_unit_test(durations_are_weights_and_a_closed_gate_is_silence),
        cmocka_unit_test(nothing_is_guessed),
        cmocka_unit_test(nothing_is_dropped),
        cmocka_unit_test(a_bruker_file_cut_at_any_byte_is_refused_or_whole),
        cmocka_unit_test(bad_options_are_refused),
    };
    return cmocka_run_group_tests(shape, NULL, NULL);
}
