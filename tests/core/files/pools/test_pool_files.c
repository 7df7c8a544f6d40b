/* bloch_read_pools: the meaning of each key, the forms of YAML, and what is refused. */
#include "support.h"

#define WATER "water_pool: {f: 1, t1: 2, t2: 0.5}\n"
#define SOLUTE "{f: 0.25, t1: 4, t2: 0.125, k: 30, dw: 3.5}"
#define PLAIN "b0: 3\n" WATER "cest_pool:\n  amide: " SOLUTE "\n"
#define MT(line) "mt_pool: {f: 0.1, r1: 1, r2: 1e5, k: 20, dw: -2, lineshape: " line "}\n"

static char warning[1024];

static void keep_warning(bloch_warning kind, const char *message, void *user) {
    (void)user;
    assert_int_equal(kind, BLOCH_WARNING_DOUBTFUL);
    snprintf(warning, sizeof warning, "%s", message);
}

static void need_yaml(void) {
#ifndef BLOCH_HAVE_YAML
    skip_because("this build has no libyaml");
#endif
}

/* `doubt` is a part of the warning that must come, or NULL if none may. */
static bloch_pool_file *pools_of(const char *text, const char *doubt) {
    need_yaml();
    const bloch_options options = {.struct_size = sizeof options, .warn = keep_warning};
    bloch_pool_file *file = NULL;
    bloch_error error;
    warning[0] = '\0';
    if (bloch_read_pools(save(text), &options, &file, &error) != BLOCH_OK) {
        fail_msg("%s", error.message);
    }
    if (doubt != NULL ? strstr(warning, doubt) == NULL : warning[0] != '\0') {
        fail_msg("the warning is \"%s\"", warning);
    }
    return file;
}

static void refuse(const char *text, bloch_status status, size_t line, const char *cause) {
    const char *path = save(text);
    bloch_pool_file *file = NULL;
    bloch_error error = {0};
    const bloch_status got = bloch_read_pools(path, NULL, &file, &error);
    if (got != status || error.item != line || strstr(error.message, cause) == NULL ||
        strstr(error.message, path) == NULL) {
        fail_msg("expected \"%s\" on line %zu, got status %d: %s", cause, line, got, error.message);
    }
    assert_null(file);
}

static void check_rates(bloch_list R, double r1, double r2) {
    assert_int_equal(R.count, 1);
    assert_near(R.data[0], r2, 0);
    assert_near(R.data[1], r2, 0);
    assert_near(R.data[2], r1, 0);
}

/* What PLAIN says. */
static void check_plain(bloch_pool_file *file) {
    const bloch_spins *spins = file->spins;
    check_rates(spins->R, 0.5, 2);
    assert_near(spins->M0.data[0], 1, 0);
    assert_near(spins->b1.re[0], 1, 0);
    assert_near(spins->offset.data[0], 0, 0);
    assert_null(spins->M.data);
    assert_int_equal(spins->pool_count, 1);
    const bloch_pool *amide = spins->pools[0];
    assert_string_equal(file->names[0], "amide");
    check_rates(amide->R, 0.25, 8);
    assert_near(amide->fraction.data[0], 0.25, 0);
    assert_near(amide->k.data[0], 30, 0);
    assert_null(amide->k_back.data);
    assert_near(amide->offset.data[0], 3.5 * 3 * 267.5153, 1e-12);
    assert_int_equal(amide->line, BLOCH_LINE_NONE);
    assert_near(file->larmor, 3 * 267.5153e6 / TWO_PI, 1e-7);
    assert_int_equal(file->reset, 1);
    bloch_free_pool_file(file);
}

static void a_build_reads_pools_or_says_what_to_install(void **state) {
    (void)state;
#ifdef BLOCH_HAVE_YAML
    check_plain(pools_of(PLAIN, NULL));
#else
    refuse(PLAIN, BLOCH_ERROR_FILE, 0, "libyaml-dev");
#endif
}

static void every_spelling_gives_the_same_pools(void **state) {
    (void)state;
    static const char *const changes[][2] = {
        {"t1: 2", "r1: 0.5"},
        {"t1: 2", "t1: 2, r1: 0.5"},
        {"t2: 0.125", "r2: 1 / 125e-3"},
        {"f: 0.25", "f: '1/4'"},
        {"t1: 4", "T1: 04"},
        {"f: 1, ", "dw: 0, t2star: 0.1, isochromats: 1, "},
        {"b0: 3\n", "\xEF\xBB\xBF%YAML 1.1\r\n---\r\n\"b0\": !!float 3 # T\r\n"},
        {"b0: 3", "b0: 3\nverbose: no\nmax_pulse_samples: 9\npar_calc: off\nmt_pool:"},
        {"b0: 3", "b0: 3\nmt_pool: {}\nscale: 1.0\nreset_init_mag: 1.0\ncoil_hold_time: 0"},
        {"b0: 3", "b0: 1.5\ngamma: 535.0306"},
        {"cest_pool:\n  amide: " SOLUTE, "base: &base " SOLUTE "\ncest_pool: {amide: *base}\n---"},
        {"cest_pool:\n  amide: {f: 0.25, t1: 4,",
         "a: &a {f: 9, t1: 4}\nb: &b {t1: 7}\ncest_pool:\n  amide: {<<: [*a, *b], f: 0.25,"},
    };
    for (size_t i = 0; i < COUNT(changes); i++) {
        check_plain(pools_of(edited(PLAIN, changes[i][0], changes[i][1]), NULL));
    }
}

static void the_scanner_and_the_start_go_into_the_spin(void **state) {
    (void)state;
    bloch_pool_file *file =
        pools_of(MT("Lorentzian") PLAIN "gamma: 100\nb0_inhom: 0.5\nrel_b1: 0.9\nscale: 0.5\n"
                                        "reset_init_mag: False\n",
                 NULL);
    const bloch_spins *spins = file->spins;
    assert_near(spins->offset.data[0], -150, 0);
    assert_near(spins->b1.re[0], 0.9, 0);
    assert_int_equal(file->reset, 0);
    assert_string_equal(file->names[1], "mt_pool");
    assert_near(spins->pools[1]->offset.data[0], -600, 0);
    const double start[] = {0, 0, 0.5, 0, 0, 0.125, 0, 0, 0.05};
    assert_int_equal(spins->M.count, 1);
    assert_memory_equal(spins->M.data, start, sizeof start);
    bloch_free_pool_file(file);
}

static void each_line_shape_is_read(void **state) {
    (void)state;
    static const struct {
        const char *text;
        bloch_line line;
        double r2;
    } cases[] = {{PLAIN MT("Lorentzian"), BLOCH_LINE_LORENTZIAN, 1e5},
                 {PLAIN MT("'SuperLorentzian'"), BLOCH_LINE_SUPER_LORENTZIAN, 1e5},
                 {PLAIN MT("gaussian"), BLOCH_LINE_GAUSSIAN, 1e5},
                 {PLAIN MT("None"), BLOCH_LINE_LORENTZIAN, 1e30}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bloch_pool_file *file = pools_of(cases[i].text, NULL);
        assert_int_equal(file->spins->pools[1]->line, cases[i].line);
        check_rates(file->spins->pools[1]->R, 1, cases[i].r2);
        bloch_free_pool_file(file);
    }
}

static void what_may_mislead_warns(void **state) {
    (void)state;
    check_plain(pools_of(edited(PLAIN, "cest_pool", "}  # end\ncest_pool"), "line 3: this }"));
    check_plain(pools_of(edited(PLAIN, "f: 1,", "t2star: 0.1, isochromats: 32,"), "t2star"));
    bloch_free_pool_file(pools_of(PLAIN "gamma: 42.577", "MHz/T"));
    check_plain(pools_of(PLAIN "Rel_B: &x 1\nscale: *x", "did you mean rel_b1?"));
    check_plain(pools_of(PLAIN "b0_inhomog: &x 1\nscale: *x", "did you mean b0_inhom?"));
    check_plain(pools_of(PLAIN "b1: &x 1\nrel_b1: *x", NULL));
    bloch_pool_file *file = pools_of(edited(PLAIN, "f: 1,", "f: 0.5,"), "water_pool.f");
    assert_near(file->spins->M0.data[0], 0.5, 0);
    assert_near(file->spins->pools[0]->fraction.data[0], 0.5, 0);
    bloch_free_pool_file(file);
}

static void a_mistake_is_refused_with_its_line_pool_and_key(void **state) {
    (void)state;
    need_yaml();
    static const struct {
        const char *old, *replacement;
        size_t line;
        const char *cause;
    } cases[] = {
        {"dw:", "dww:", 4, "cest_pool.amide.dww: unknown key; the keys here are f, t1,"},
        {"cest_pool", "cest_pools", 3, "cest_pools: unknown key"},
        {"f: 1,", "k: 1,", 2, "water_pool.k: unknown key"},
        {"k: 30", "k: 30, lineshape: Lorentzian", 4, "lineshape: unknown key"},
        {"k: 30", "k: 30,5", 4, "decimal point"},
        {"k: 30", "k:30", 4, "a blank after a colon"},
        {"k: 30", "k: -30", 4, "cest_pool.amide.k: expected a number that is not negative"},
        {"f: 0.25", "f: -1", 4, "cest_pool.amide.f: expected"},
        {"f: 0.25", "f: 1 / 0", 4, "1e30"},
        {"f: 0.25", "f: 1 / 2 / 2", 4, "got \"1 / 2 / 2\""},
        {"f: 0.25", "f: [1]", 4, "got a list"},
        {"f: 0.25", "f: ~", 4, "got nothing"},
        {"f: 0.25, ", "", 4, "cest_pool.amide.f: missing"},
        {"k: 30, ", "", 4, "cest_pool.amide.k: missing"},
        {"t2: 0.5", "t2: 0", 2, "water_pool.t2: expected a positive time"},
        {"t2: 0.5", "t2: 50 ms", 2, "got \"50 ms\""},
        {"t1: 2, ", "", 2, "water_pool.t1: missing"},
        {"t1: 2", "t1: 2, r1: 2", 2, "contradicts t1"},
        {"t1: 2", "t1: 2,\n T1: 2", 3, "given twice, first on line 2"},
        {"f: 1,", "dw: 1,", 2, "water_pool.dw"},
        {"  amide", "  amide: " SOLUTE "\n  amide", 5, "cest_pool.amide: given twice"},
        {"  amide", "  - amide", 4, "pools by name, got a list"},
        {"  amide", "  \"a\\0\"", 4, "zero character"},
        {SOLUTE, "3", 4, "cest_pool.amide: expected keys and values"},
        {"b0: 3", "b0: 3,0", 1, "decimal comma"},
        {"b0: 3\n", "", 0, "b0: missing"},
        {WATER, "", 0, "water_pool: missing"},
        {"b0: 3", "b0: 3\ngamma: 267.5e6", 2, "rad/s/uT"},
        {"b0: 3", "b0: 3\nreset_init_mag: maybe", 2, "true or false"},
        {"b0: 3\n", MT("Voigt") "b0: 3\n", 1, "mt_pool.lineshape: expected Lorentzian"},
        {"b0: 3", "b0: 3\n---", 3, "second"},
        {"b0: 3", "b0: *field", 1, "no anchor"},
        {"b0: 3", "b0: &a [*a]", 1, "contains itself"},
        {"0.5}", "0.5", 3, "not valid YAML"},
        {"  amide", "\tamide", 4, "not with tabs"},
        {"cest_pool", "#\x7F\ncest_pool", 3, "not valid YAML"},
        {"cest_pool", "}\n}\ncest_pool", 4, "not valid YAML"},
        {PLAIN, "# nothing\n", 0, "expected a pool file"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        refuse(edited(PLAIN, cases[i].old, cases[i].replacement), BLOCH_ERROR_FILE, cases[i].line,
               cases[i].cause);
    }
}

static void sixteen_pools_are_the_most(void **state) {
    (void)state;
    char text[2000] = PLAIN;
    for (int pool = 3; pool <= 16; pool++) {
        snprintf(text + strlen(text), 100, "  p%d: %s\n", pool, SOLUTE);
    }
    bloch_pool_file *file = pools_of(text, NULL);
    assert_int_equal(file->spins->pool_count, 15);
    assert_string_equal(file->names[14], "p16");
    bloch_free_pool_file(file);
    snprintf(text + strlen(text), 100, MT("None"));
    refuse(text, BLOCH_ERROR_LIMIT, 19, "16 pools");
}

static void deep_nesting_and_runaway_aliases_are_refused(void **state) {
    (void)state;
    need_yaml();
    static char text[100000];
    memset(text, '[', sizeof text - 1);
    refuse(text, BLOCH_ERROR_LIMIT, 1, "16 levels");
    /* Line n stands for 4^n values, and line 6 passes 4096. */
    snprintf(text, 100, "a1: &a1 [0, 0, 0, 0]\n");
    for (int n = 1; n < 30; n++) {
        snprintf(text + strlen(text), 100, "a%d: &a%d [*a%d, *a%d, *a%d, *a%d]\n", n + 1, n + 1, n,
                 n, n, n);
    }
    refuse(text, BLOCH_ERROR_LIMIT, 6, "aliases");
    snprintf(text, 100, "a1: &a1 {}\n");
    for (int n = 1; n < 30; n++) {
        snprintf(text + strlen(text), 100, "a%d: &a%d {<<: *a%d}\n", n + 1, n + 1, n);
    }
    refuse(text, BLOCH_ERROR_LIMIT, 16, "16 levels");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_build_reads_pools_or_says_what_to_install),
        cmocka_unit_test(every_spelling_gives_the_same_pools),
        cmocka_unit_test(the_scanner_and_the_start_go_into_the_spin),
        cmocka_unit_test(each_line_shape_is_read),
        cmocka_unit_test(what_may_mislead_warns),
        cmocka_unit_test(a_mistake_is_refused_with_its_line_pool_and_key),
        cmocka_unit_test(sixteen_pools_are_the_most),
        cmocka_unit_test(deep_nesting_and_runaway_aliases_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
