/* Malformed Pulseq files, and files past a limit. */
#include "support.h"

static const char valid[] = HEAD(5) "[BLOCKS]\n"                          /* line 10 */
                                    "1 10 1 1 2 0 1 1\n"                  /* 11 */
                                    "2 10 1 0 0 0 0 2\n"                  /* 12 */
                                    "[RF]\n"                              /* 13 */
                                    "1 250 1 2 3 50 0 0 0 0 0 e\n"        /* 14 */
                                    "[GRADIENTS]\n"                       /* 15 */
                                    "1 1000 0 0 1 0 0\n"                  /* 16 */
                                    "[TRAP]\n"                            /* 17 */
                                    "2 1000 10 20 10 0\n"                 /* 18 */
                                    "[ADC]\n"                             /* 19 */
                                    "1 2 5000 0 0 0 0 0 2\n"              /* 20 */
                                    "[EXTENSIONS]\n"                      /* 21 */
                                    "1 1 1 2\n"                           /* 22 */
                                    "2 2 1 0\n"                           /* 23 */
                                    "extension ROTATIONS 1\n1 1 0 0 0\n"  /* 24, 25 */
                                    "extension RF_SHIMS 2\n1 2 1 0 1 3\n" /* 26, 27 */
    BLOCK_SHAPES;                                                         /* 28 to 40 */

typedef struct fault {
    const char *old;
    const char *replacement;
    size_t line;
    const char *cause;
} fault;

static void check_faults(const fault *faults, size_t count, bloch_status status) {
    bloch_free_pulseq(pulseq_of(valid));
    for (size_t i = 0; i < count; i++) {
        refuse_pulseq(save(edited(valid, faults[i].old, faults[i].replacement)), status,
                      faults[i].line, faults[i].cause);
    }
}

static void a_bad_outline_is_refused(void **state) {
    (void)state;
    static const fault faults[] = {
        {"minor 5", "minor 6", 3, "version 1.6.0 is unknown"},
        {"minor 5", "minor 0", 3, "version 1.0.0 is unknown"},
        {"major 1", "major 2", 2, "version 2.5.0 is unknown"},
        {"minor 5", "minor five", 3, "minor: expected a finite number"},
        {"minor 5", "major 1", 3, "once each"},
        {"minor 5\n", "", 1, "lacks its minor"},
        {"[VERSION]\n", "", 9, "expected a [VERSION]"},
        {"[TRAP]", "[VERSION]", 17, "must come once"},
        {"[TRAP]", "[TRAPS]", 17, "unknown section \"[TRAPS]\""},
        {"[TRAP]", "[TRAP", 17, "unknown section"},
        {"[TRAP]", "[DELAYS]", 17, "ended with version 1.3"},
        {"[TRAP]", "[SIGNATURE]", 18, "expected Type or Hash"},
        {"1 10 1 1 2 0 1 1\n2 10 1 0 0 0 0 2\n", "", 38, "without any [BLOCKS]"},
        {"GradientRasterTime", "Other", 11, "GradientRasterTime"},
        {"RadiofrequencyRasterTime 1e-06", "RadiofrequencyRasterTime 0", 9, "expected a time"},
        {"AdcRasterTime 1e-07", "AdcRasterTime", 6, "expected a finite number"},
        {"[BLOCKS]", "RequiredExtensions ROTATIONS WARP\n[BLOCKS]", 10, "extension WARP"},
    };
    check_faults(faults, COUNT(faults), BLOCH_ERROR_FILE);
    refuse_pulseq(save("\x1F\x8B\x08"), BLOCH_ERROR_FILE, 1, "gzip");
    refuse_pulseq(data_path("varian.RF"), BLOCH_ERROR_FILE, 9, "no Pulseq file");
}

static void a_bad_row_is_refused(void **state) {
    (void)state;
    static const fault faults[] = {
        {"1 10 1 1 2 0 1 1", "1 10 1 1 2 0 1", 11, "expected 8 values"},
        {"2 10 1 0 0 0 0 2", "2 10 1 0 0 0 0 2 0", 12, "got 9"},
        {"2 10 1", "2 -10 1", 12, "duration: expected a whole number"},
        {"2 10 1", "2 10.5 1", 12, "duration: expected a whole number"},
        {"2 10 1", "0 10 1", 12, "id: expected a whole number from 1"},
        {"2 10 1", "2 10 4294967297", 12, "rf: expected a whole number"},
        {"1 250 1", "1 NaN 1", 14, "amplitude: expected a finite number, got \"NaN\""},
        {"1 250 1", "1 1e300 1", 14, "at most 1e30"},
        {"1 250 1", "1 250 0", 14, "mag_id"},
        {"0 0 e", "0 0 0", 14, "use: expected letters"},
        {"2 1000 10 20", "2 1000 10 -20", 18, "flat: expected a time from 0"},
        {"1 2 5000", "1 2 0", 20, "dwell"},
        {"1 1 0 0 0\n", "1 0 0 0 0\n", 25, "quaternion"},
        {"1 2 1 0 1 3", "1 3 1 0 1 3", 27, "3 channels, got 2"},
        {"1 2 1 0 1 3", "1 2 1 0 1", 27, "shim phase"},
        {"RF_SHIMS 2", "RF_SHIMS", 26, "type of the extension"},
    };
    check_faults(faults, COUNT(faults), BLOCH_ERROR_FILE);
    refuse_pulseq(save(edited(fixture("version_1_2.seq"), "4 -50000 10 400 10 0", "4 0 10 400 10")),
                  BLOCH_ERROR_FILE, 30, "expected 6 values");
    refuse_pulseq(save(edited(fixture("version_1_3.seq"), "1 2500 1 2 0 0 0", "1 2500 1 2 0 0")),
                  BLOCH_ERROR_FILE, 21, "expected 7 values");
}

static void a_bad_reference_is_refused(void **state) {
    (void)state;
    static const fault faults[] = {
        {"2 10 1 0 0 0 0 2", "2 10 7 0 0 0 0 2", 12, "RF event 7 is missing"},
        {"2 10 1 0 0 0 0 2", "2 10 1 0 0 7 0 2", 12, "gradient event 7 is missing"},
        {"2 10 1 0 0 0 0 2", "2 10 1 0 0 0 7 2", 12, "ADC event 7 is missing"},
        {"2 10 1 0 0 0 0 2", "2 10 1 0 0 0 0 7", 12, "extension list entry 7 is missing"},
        {"250 1 2 3", "250 7 2 3", 14, "shape 7 is missing"},
        {"250 1 2 3", "250 1 7 3", 14, "shape 7 is missing"},
        {"250 1 2 3", "250 1 2 7", 14, "shape 7 is missing"},
        {"0 0 0 0 0 2\n[", "0 0 0 0 0 7\n[", 20, "shape 7 is missing"},
        {"2 2 1 0", "2 7 1 0", 23, "extension type 7 is missing"},
        {"2 2 1 0", "2 2 7 0", 23, "RF shim 7 is missing"},
        {"2 2 1 0", "2 2 1 7", 23, "entry 7 is missing"},
        {"2 2 1 0", "2 2 1 1", 22, "cycle"},
        {"2 2 1 0", "2 2 1 2", 23, "cycle"},
        {"2 2 1 0", "2 1 1 0", 22, "more than one rotation"},
        {"2 10 1", "1 10 1", 12, "block 1 is already defined on line 11"},
        {"2 1000 10", "1 1000 10", 18, "gradient event 1 is already defined on line 16"},
        {"shape_id 3", "shape_id 1", 37, "shape 1 is already defined"},
        {"RF_SHIMS 2", "RF_SHIMS 1", 26, "extension type 1 is already defined"},
    };
    check_faults(faults, COUNT(faults), BLOCH_ERROR_FILE);
    refuse_pulseq(save(edited(fixture("version_1_2.seq"), "2 1 0 0", "2 7 0 0")), BLOCH_ERROR_FILE,
                  15, "delay event 7 is missing");
    refuse_pulseq(save(edited(edited(valid, "1 1 1 2", "1 2 2 0"), "1 3\n", "1 3\n2 1 1 0\n")),
                  BLOCH_ERROR_FILE, 27, "2 channels, but an earlier block uses 1");
}

static void bad_shapes_and_times_are_refused(void **state) {
    (void)state;
    static const fault faults[] = {
        {"shape_id 1", "shape 1", 29, "expected shape_id"},
        {"num_samples 2\n1\n1", "1\n1", 30, "expected num_samples"},
        {"num_samples 2\n1\n1", "num_samples 0", 30, "at least 1"},
        {"0\n100\n", "0\n1OO\n", 40, "got \"1OO\""},
        {"0\n100\n", "0\n", 37, "unpacks to 1 samples"},
        {"0\n100\n", "5\n5\n1e18\n", 37, "num_samples is 2"},
        {"0\n100\n", "5\n5\n0.5\n", 37, "repeat count"},
        {"0\n100\n", "5\n5\n-1\n", 37, "repeat count"},
        {"0\n100\n", "0\n5\n5\n", 37, "repeat count"},
        {"0\n100\n", "100\n0\n", 14, "runs backwards"},
        {"0\n100\n", "-1\n100\n", 14, "negative"},
        {"num_samples 2\n0\n100", "num_samples 3\n0\n1\n2", 14, "its shape 3 has 3"},
        {"1 2 5000", "1 3 5000", 20, "its shape 2 has 2"},
        {"1000 0 0 1 0 0", "1000 0 0 1 -1 0", 16, "odd number"},
        {"0\n100\n", "0\n101\n", 11, "RF event 1 lasts 0.000101 s, longer than its block"},
        {"10 20 10 0", "10 20 10 61", 11, "gradient event 2 lasts"},
        {"1 2 5000 0", "1 2 5000 91", 11, "ADC event 1 lasts"},
    };
    check_faults(faults, COUNT(faults), BLOCH_ERROR_FILE);
}

static void what_is_past_a_limit_is_refused_at_once(void **state) {
    (void)state;
    static const fault faults[] = {
        {"num_samples 2\n1\n1", "num_samples 50000001\n1\n1\n49999999", 30, "limit is 50000000"},
        {"num_samples 2\n1\n1", "num_samples 1e40\n1\n1\n1e40", 30, "past the limit"},
        {"2 10 1", "2 100000010000 1", 12, "1000000.1 s is past the limit"},
        {"2 10 1", "3 99999999999 0 0 0 0 0 0\n2 10 1", 12, "past the limit"},
        {"10 20 10 0", "10 1e25 10 0", 18, "past the limit"},
        {"0\n100\n", "0\n1e29\n", 14, "past the limit"},
        {"1 2 5000", "1 1e15 5000", 20, "past the limit"},
    };
    check_faults(faults, COUNT(faults), BLOCH_ERROR_LIMIT);
    refuse_pulseq(data_path("bad_many_steps.seq"), BLOCH_ERROR_LIMIT, 13, "steps");
    /* A block pulse of an hour under a ramp, at the RF raster. */
    refuse_pulseq(save(edited(HEAD(4) "[BLOCKS]\n1 360000000 1 1 0 0 0 0\n[RF]\n1 1 1 2 3 0 0 0\n"
                                      "[TRAP]\n1 1 3600e6 0 0 0\n" BLOCK_SHAPES,
                              "\n100\n", "\n3600e6\n")),
                  BLOCH_ERROR_LIMIT, 11, "steps");
}

static void bad_options_are_refused(void **state) {
    (void)state;
    const double values[] = {0, -1, NAN, 1e-13};
    bloch_pulseq *pulseq = NULL;
    bloch_error error;
    const char *path = save(valid);
    for (size_t i = 0; i < COUNT(values); i++) {
        bloch_pulseq_options options = {sizeof options, .max_step = {&values[i], 1}};
        assert_int_equal(bloch_read_pulseq(path, &options, &pulseq, &error), BLOCH_ERROR_VALUE);
        assert_non_null(strstr(error.message, "opts.max_step"));
        options = (bloch_pulseq_options){sizeof options, .larmor = {&values[i % 3], 1}};
        assert_int_equal(bloch_read_pulseq(path, &options, &pulseq, &error), BLOCH_ERROR_VALUE);
        assert_non_null(strstr(error.message, "opts.larmor"));
    }
    const bloch_pulseq_options two = {sizeof two, .larmor = {values, 2}};
    assert_int_equal(bloch_read_pulseq(path, &two, &pulseq, &error), BLOCH_ERROR_SIZE);
}

/* Only a cut within the last number can pass for a file that lacks its final newline. */
static void a_cut_at_any_byte_is_refused_or_loses_nothing(void **state) {
    (void)state;
    static const char *const names[] = {"version_1_2.seq", "jemris.seq", "slice.seq",
                                        "version_1_5.seq", "extensions.seq"};
    for (size_t n = 0; n < COUNT(names); n++) {
        const char *text = fixture(names[n]);
        bloch_pulseq *whole = pulseq_of(text);
        const char *signature = strstr(text, "[SIGNATURE]");
        size_t last_number = signature != NULL ? (size_t)(signature - text) : strlen(text);
        while (text[last_number - 1] == '\n') {
            last_number--;
        }
        const size_t end = last_number;
        while (text[last_number - 1] != '\n') {
            last_number--;
        }
        for (size_t size = 0; size < strlen(text); size++) {
            bloch_pulseq *cut = NULL;
            const bloch_status status = bloch_read_pulseq(save_bytes(text, size), NULL, &cut, NULL);
            if (status != BLOCH_OK) {
                assert_int_equal(status, BLOCH_ERROR_FILE);
            } else if (!same_sequence(cut->seq, whole->seq) &&
                       (size <= last_number || size >= end)) {
                fail_msg("%s, cut to %zu bytes, reads as another sequence", names[n], size);
            }
            bloch_free_pulseq(cut);
        }
        bloch_free_pulseq(whole);
    }
}

int main(void) {
    const struct CMUnitTest pulseq_errors[] = {
        cmocka_unit_test(a_bad_outline_is_refused),
        cmocka_unit_test(a_bad_row_is_refused),
        cmocka_unit_test(a_bad_reference_is_refused),
        cmocka_unit_test(bad_shapes_and_times_are_refused),
        cmocka_unit_test(what_is_past_a_limit_is_refused_at_once),
        cmocka_unit_test(bad_options_are_refused),
        cmocka_unit_test(a_cut_at_any_byte_is_refused_or_loses_nothing),
    };
    return cmocka_run_group_tests(pulseq_errors, NULL, NULL);
}
