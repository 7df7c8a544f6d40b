/* What differs between systems, and the rest of the core takes for granted. */
#include "harness.h"
#include "random.h"

#include "platform/arithmetic.h"
#include "platform/clock.h"
#include "platform/thread.h"

#include <fenv.h>
#include <math.h>

/* Whole numbers of 53 bits multiply exactly in 128. */
static void the_error_of_a_product_is_exact(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 0);
    for (size_t i = 0; i < 10000; i++) {
        const double a = either_sign(&r) * uniform(&r, 0x1p52, 0x1p53);
        const double b = uniform(&r, 0x1p52, 0x1p53);
        const double product = a * b;
        const double error = (double)((__int128)a * (__int128)b - (__int128)product);
        assert_true(bloch_fma(a, b, -product) == error);
        assert_true(bloch_fma(a * 0x1p960, b * 0x1p-960, -product) == error);
    }
}

/* A wait that took its deadline for past would return at once, many thousands of times. */
static void a_timed_wait_sleeps(void **state) {
    (void)state;
    bloch_monitor monitor;
    bloch_open_monitor(&monitor);
    bloch_lock(&monitor);
    size_t waits = 0;
    for (const double deadline = bloch_seconds() + 0.05; bloch_seconds() < deadline; waits++) {
        bloch_wait_for_change(&monitor, deadline);
    }
    bloch_wait_for_change(&monitor, bloch_seconds() - 1);
    bloch_unlock(&monitor);
    bloch_close_monitor(&monitor);
    assert_in_range(waits, 0, 50);
}

static void *note_rounding_from_a_deep_stack(void *rounding) {
    volatile char stack[BLOCH_STACK_BYTES / 2];
    for (size_t i = sizeof stack; i-- > 0;) {
        stack[i] = 0;
    }
    *(int *)rounding = fegetround() + stack[0];
    return NULL;
}

static void a_thread_has_room_and_rounds_as_its_maker(void **state) {
    (void)state;
    int rounding = FE_TONEAREST;
    bloch_thread thread;
    fesetround(FE_UPWARD);
    const bool started = bloch_start_thread(&thread, note_rounding_from_a_deep_stack, &rounding);
    fesetround(FE_TONEAREST);
    assert_true(started);
    bloch_join_thread(thread);
    assert_int_equal(rounding, FE_UPWARD);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_error_of_a_product_is_exact),
        cmocka_unit_test(a_timed_wait_sleeps),
        cmocka_unit_test(a_thread_has_room_and_rounds_as_its_maker),
    };
    return run_once(tests, COUNT(tests));
}
