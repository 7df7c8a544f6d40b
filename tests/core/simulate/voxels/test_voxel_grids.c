/* Whole scans against dense grids of point spins. Each must meet its tolerances in silence. The
 * slow ones need more effort, and visit only the widest instruction set. */
#include "simd.h"
#include "voxel_oracles.h"
#include "voxel_scans.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define MM 1e-3

typedef struct row {
    const char *name;
    void (*make)(scan *s, size_t count, double thickness); /* or NULL, for a sample file */
    const char *file;
    size_t pulses;
    double thickness;
    const voxel *tissue;
    double size[3], z, line, tick;
    double least_tolerance; /* 1e-4 by default */
    size_t effort;          /* the least with which it runs, in percent */
} row;

static void steady_fingerprinting(scan *s, size_t count, double thickness) {
    fingerprinting(s, count, thickness, 0);
}

static void wandering_fingerprinting(scan *s, size_t count, double thickness) {
    fingerprinting(s, count, thickness, 3e-3);
}

static void sampled_pulses(scan *s, size_t count, double thickness) {
    *s = (scan){.channels = 1};
    const scan_block pulse = store_slice_pulse(s, 2e-3, 40, thickness);
    for (size_t k = 0; k < pulse.count; k++) {
        s->steps[pulse.first + k].adc = 1;
    }
    for (size_t n = 0; n < count; n++) {
        play_scaled(s, pulse, 70 * DEGREE * cexp(I * n * n));
        play_gap(s, 5e-3, 2000, 0, -sinc_moment(thickness) / 4, 2);
    }
    scan_finish(s);
}

static void compare(const row *r, const bloch_sequence *seq) {
    voxel v = *r->tissue;
    v.offset = 40;
    v.b1 = -0.08;
    v.line = r->line;
    for (size_t axis = 0; axis < 3; axis++) {
        v.size[axis] = r->size[axis];
        v.position[axis] = axis == 2 ? r->z : 0.013;
    }
    const double least = r->least_tolerance > 0 ? r->least_tolerance : 1e-4;
    size_t widest = 0;
    while (use_instruction_set(widest + 1)) {
        widest++;
    }
    assert_true(use_instruction_set(widest));
    grid g = converged_grid(seq, 1, &v, 0.05 * least);
    if (r->line > 0) {
        bloch_sizes sizes = {.struct_size = sizeof sizes};
        const bloch_spins spin = {sizeof spin, .R = {(const double[]){1, 1, 1}, 1}};
        assert_int_equal(bloch_measure(seq, &spin, NULL, &sizes, NULL), BLOCH_OK);
        double duration = 0;
        for (size_t k = 0; k < sizes.steps; k++) {
            duration += seq->dt.data[k];
        }
        g.tick = r->tick;
        g.ticks = (size_t)ceil(duration / r->tick);
    }
    const trace expected = grid_mean(seq, 1, &v, g);
    for (size_t set = r->effort == 0 ? 0 : widest; use_instruction_set(set); set++) {
        for (size_t digits = 3; pow(10, -(double)digits) > 0.9 * least; digits++) {
            const double error = assert_meets(seq, 1, &v, pow(10, -(double)digits), expected);
            if (set == widest) {
                print_message("at 1e-%zu: %.1e\n", digits, error);
            }
        }
    }
    free(expected.values);
}

static void meets_its_tolerances(void **state) {
    const row *r = *state;
    if (r->make != NULL) {
        scan s;
        r->make(&s, r->pulses, r->thickness);
        compare(r, &s.flat.seq);
        scan_free(&s);
        return;
    }
    const char *folder = getenv("BLOCH_TEST_SAMPLES");
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/pulseq/%s.seq", folder == NULL ? "" : folder, r->file);
    FILE *probe = fopen(path, "r");
    if (probe == NULL) {
        skip_because("BLOCH_TEST_SAMPLES does not hold the file");
        return;
    }
    (void)fclose(probe);
    bloch_pulseq *file = NULL;
    const bloch_pulseq_options options = {sizeof options, .form = BLOCH_FORM_FLAT};
    assert_int_equal(bloch_read_pulseq(path, &options, &file, NULL), BLOCH_OK);
    compare(r, file->seq);
    bloch_free_pulseq(file);
}

#define MADE(make, pulses, thickness) make, NULL, pulses, thickness
#define READ(file) NULL, file, 0, 0

static const row rows[] = {
    {"gradient echo, a box of tissue", MADE(spoiled_gradient_echo, 12, 5 * MM), &grey_matter,
     .size = {4 * MM, 4 * MM, 8 * MM}},
    {"gradient echo, a column of fluid", MADE(spoiled_gradient_echo, 64, 5 * MM), &fluid,
     .size = {0, 0, 10 * MM}},
    {"gradient echo, a layer of fluid", MADE(spoiled_gradient_echo, 64, 5 * MM), &fluid,
     .size = {4 * MM, 4 * MM, 0}, 2 * MM},
    {"gradient echo, a wide line", MADE(spoiled_gradient_echo, 12, 5 * MM), &fluid,
     .size = {0, 0, 0}, 2 * MM, 14, 2e-5, 1e-3},
    {"spin echoes, a box of tissue", MADE(spin_echo_train, 6, 5 * MM), &white_matter,
     .size = {4 * MM, 4 * MM, 8 * MM}},
    {"spin echoes, a column of fluid", MADE(spin_echo_train, 16, 5 * MM), &fluid,
     .size = {0, 0, 10 * MM}},
    {"spin echoes, a wide line", MADE(spin_echo_train, 4, 5 * MM), &grey_matter,
     .size = {0, 0, 5 * MM}, 0, 14, 2e-5, 1e-3, .effort = 25},
    {"spokes, a layer of fluid", MADE(golden_angle_spokes, 100, 0), &fluid,
     .size = {4 * MM, 4 * MM, 0}},
    {"spokes, a box of tissue", MADE(golden_angle_spokes, 40, 5 * MM), &grey_matter,
     .size = {4 * MM, 4 * MM, 8 * MM}, .effort = 100},
    {"fingerprinting, 500 sincs", MADE(steady_fingerprinting, 500, 5 * MM), &grey_matter,
     .size = {0, 0, 10 * MM}, .effort = 100},
    {"fingerprinting, 60 sincs", MADE(steady_fingerprinting, 60, 5 * MM), &white_matter,
     .size = {0, 0, 10 * MM}, .effort = 25},
    {"fingerprinting, a line under a wandering TR", MADE(wandering_fingerprinting, 200, 0),
     &grey_matter, .size = {0, 0, 0}, 0, 20, 1e-4, .effort = 100},
    {"the same in a box", MADE(wandering_fingerprinting, 30, 0), &grey_matter,
     .size = {0, 0, 1 * MM}, 0, 20, 1e-4, .effort = 100},
    {"samples during RF", MADE(sampled_pulses, 5, 5 * MM), &grey_matter,
     .size = {2 * MM, 0, 8 * MM}, .least_tolerance = 1e-5},
    {"write_gre, a column of tissue", READ("write_gre"), &grey_matter, .size = {0, 0, 8 * MM},
     .effort = 25},
    {"write_gre, a column of fluid", READ("write_gre"), &fluid, .size = {0, 0, 8 * MM},
     .effort = 100},
    {"write_gre, a layer of fluid", READ("write_gre"), &fluid, .size = {4 * MM, 4 * MM, 0}, 1 * MM,
     .effort = 25},
    {"write_gre, a box of fluid", READ("write_gre"), &fluid, .size = {2 * MM, 0, 3 * MM},
     .effort = 100},
    {"write_tse, a column of tissue", READ("write_tse"), &grey_matter, .size = {0, 0, 10 * MM},
     .effort = 100},
    {"write_tse, a column of fluid", READ("write_tse"), &fluid, .size = {0, 0, 10 * MM},
     .effort = 100},
    {"write_tse, a layer of tissue", READ("write_tse"), &white_matter, .size = {4 * MM, 4 * MM, 0},
     1 * MM, .effort = 100},
    {"write_epi, a box of tissue", READ("write_epi"), &grey_matter,
     .size = {4 * MM, 4 * MM, 8 * MM}, .effort = 100},
    {"write_epi_se_rs, a layer of 1 mm", READ("write_epi_se_rs"), &grey_matter,
     .size = {4 * MM, 4 * MM, 1 * MM}, 1 * MM, .effort = 100},
    {"simple_mprage150, no y edge", READ("simple_mprage150"), &grey_matter,
     .size = {4 * MM, 0, 8 * MM}, .effort = 100},
};

int main(void) {
    struct CMUnitTest tests[COUNT(rows)];
    size_t count = 0;
    for (size_t i = 0; i < COUNT(rows); i++) {
        if (scaled(100) >= rows[i].effort) {
            tests[count++] = (struct CMUnitTest){rows[i].name, meets_its_tolerances,
                                                 .initial_state = (void *)&rows[i]};
        }
    }
    return run_once(tests, count);
}
