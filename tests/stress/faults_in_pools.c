/* Every allocation and thread of the calls with pools made to fail in turn. */
#include "faults.h"

#include <setjmp.h>
#include <stdarg.h>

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

static void pools(void **state) {
    (void)state;
    for (kind wanted = SEQUENCE; wanted <= ROWS_WITHOUT_POOLS; wanted++) {
        fault_counts counts;
        assert_int_equal(survive_each_fault("pools", use_pools, &wanted, &counts), BLOCH_OK);
        assert_true(counts.requests >= 2);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(pools)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
