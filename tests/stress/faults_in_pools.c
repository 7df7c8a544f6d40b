/* Every allocation and thread of the calls with pools made to fail in turn. */
#include "faults.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>

#include <cmocka.h>

enum { SPINS = 400, STEPS = 6, ROWS = 6 };

typedef enum kind { SEQUENCE, CONSTANT_FIELD, ROWS_WITHOUT_POOLS } kind;

static bloch_status use_pools(const void *context, uint64_t *digest, bloch_error *error) {
    static const double R[] = {20, 20, 1};
    static const double dt[STEPS] = {0.1, 0.01, 0.1, 0.02, 0.2, 0.01};
    static const double rf[STEPS] = {300, 0, -300, 0, 100, 0};
    static const double numbers[] = {0.1, 50, 3};
    static double offset[SPINS];
    static double M[ROWS * SPINS];
    static double J[10 * SPINS];
    for (size_t i = 0; i < SPINS; i++) {
        offset[i] = (double)i;
    }
    const kind wanted = *(const kind *)context;
    const bloch_pool pool = {sizeof pool, .fraction = {numbers, 1}, .R = {R, 1},
                             .k = {numbers + 1, 1}};
    const bloch_pool *const pools[] = {&pool};
    const bloch_sequence seq = {sizeof seq, .dt = {dt, STEPS}, .rf = {rf, NULL, 1, STEPS}};
    const bloch_spins spins = {sizeof spins, .R = {R, 1}, .offset = {offset, SPINS}, .pools = pools,
                               .pool_count = wanted != ROWS_WITHOUT_POOLS};
    const bloch_options options = {sizeof options, .threads = 2, .rows = {numbers + 2, 1}};
    const bloch_status status =
        wanted == CONSTANT_FIELD
            ? bloch_pool_evolve(SPINS, (bloch_list){rf, 1}, spins.R, spins.offset, (bloch_list){0},
                                (bloch_list){0}, pools, 1, M, &options, error)
            : bloch_sensitivity(&seq, &spins, M, J, &options, error);
    if (status == BLOCH_OK) {
        digest_bytes(digest, M, sizeof M);
        digest_bytes(digest, J, sizeof J);
    }
    return status;
}

/* Shots of one shaped pulse, which is composed once for all of them, into two groups' signals. */
static bloch_status use_shots(const void *context, uint64_t *digest, bloch_error *error) {
    enum { SHOTS = 40, SHAPE = 20, GROUPS = 2, SAMPLES = SHOTS * GROUPS, PARAMETERS = 10 };
    static const double R[] = {20, 20, 1};
    static const double numbers[] = {0.1, 50, 1e-4};
    static const double group[GROUPS] = {2, 1};
    static double rf[SHAPE + 1];
    static double ends[SHAPE + 1] = {[SHAPE] = 1};
    static double first[SHOTS];
    static double count[SHOTS];
    static double signal[2][SAMPLES];
    static double D[2][SAMPLES * PARAMETERS];
    for (size_t k = 0; k < SHAPE; k++) {
        rf[k] = 10.0 * (double)(k + 1);
    }
    for (size_t b = 0; b < SHOTS; b++) {
        first[b] = 1;
        count[b] = SHAPE + 1;
    }
    const bloch_pool pool = {sizeof pool, .fraction = {numbers, 1}, .R = {R, 1},
                             .k = {numbers + 1, 1}, .line = BLOCH_LINE_SUPER_LORENTZIAN};
    const bloch_pool *const pools[] = {&pool};
    const bloch_blocks blocks = {sizeof blocks, .first = {first, SHOTS}, .count = {count, SHOTS}};
    const bloch_sequence seq = {sizeof seq,
                                .dt = {numbers + 2, 1},
                                .rf = {rf, NULL, 1, SHAPE + 1},
                                .adc = {ends, SHAPE + 1},
                                .adc_phase = {ends, SHAPE + 1},
                                .reset = {ends, SHAPE + 1},
                                .blocks = &blocks};
    const bloch_spins spins = {sizeof spins, .R = {R, 1}, .group = {group, GROUPS}, .pools = pools,
                               .pool_count = 1};
    const bloch_options options = {sizeof options, .threads = 2};
    const bloch_sensitivity_result all = {sizeof all, .signal_re = signal[0],
                                          .signal_im = signal[1], .D_re = D[0], .D_im = D[1]};
    const bloch_status status =
        *(const bool *)context
            ? bloch_signal_sensitivity(&seq, &spins, &all, &options, error)
            : bloch_simulate(&seq, &spins, NULL, signal[0], signal[1], &options, error);
    if (status == BLOCH_OK) {
        digest_bytes(digest, signal, sizeof signal);
        digest_bytes(digest, D, sizeof D);
    }
    return status;
}

static void shots_with_pools(void **state) {
    (void)state;
    for (size_t i = 0; i < 2; i++) {
        const bool has_slopes = i == 1;
        fault_counts counts;
        assert_int_equal(survive_each_fault("shots", use_shots, &has_slopes, &counts), BLOCH_OK);
        assert_true(counts.requests >= 8);
    }
}

static void pools(void **state) {
    (void)state;
    for (kind wanted = SEQUENCE; wanted <= ROWS_WITHOUT_POOLS; wanted++) {
        fault_counts counts;
        assert_int_equal(survive_each_fault("pools", use_pools, &wanted, &counts), BLOCH_OK);
        assert_true(counts.requests >= 2);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(pools), cmocka_unit_test(shots_with_pools)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
