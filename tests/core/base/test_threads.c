/* Threads change no bit, and the progress callback can stop them. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/team.h"
#include "calls.h"
#include "outcome.h"
#include "platform/clock.h"

/* Counts above the number of processors shuffle the order in which tasks finish. */
static const size_t thread_counts[] = {2, 7};

/* Enough that the cheapest threaded call is shared out. */
enum { ITEMS = 60013 };

static void batches_do_not_depend_on_the_threads(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        const size_t n = ITEMS / 4 + scaled(3 * ITEMS / 4);
        batch alone = batch_make(c, n);
        alone.options.threads = 1;
        batch_run(&alone);
        for (size_t i = 0; i < COUNT(thread_counts); i++) {
            batch shared = batch_make(c, n);
            shared.options.threads = thread_counts[i];
            batch_run(&shared);
            assert_true(same_items(&shared, 0, &alone, 0, n));
            batch_free(&shared);
        }
        batch_free(&alone);
    }
}

static void the_first_singular_item_does_not_depend_on_the_threads(void **state) {
    (void)state;
    const call *steady = calls;
    while (strcmp(steady->name, "steady") != 0) {
        steady++;
    }
    batch b = batch_make(steady, (size_t)3 * ITEMS);
    for (size_t item = ITEMS; item < b.n; item += 1000) {
        memset(b.values[1] + 3 * item, 0, 3 * sizeof(double));
    }
    for (b.options.threads = 1; b.options.threads < 8; b.options.threads++) {
        assert_true(is_refusal(steady->run(&b), &b.error, BLOCH_ERROR_SINGULAR, ITEMS + 1, ""));
    }
    batch_free(&b);
}

/* Also against the same spins in two calls, which cut them into other blocks. */
static void check_threads(scenario *s, sequence_call call) {
    s->options.threads = 1;
    outcome alone = outcome_of(s, call);
    for (size_t i = 0; i < COUNT(thread_counts); i++) {
        s->options.threads = thread_counts[i];
        outcome shared = outcome_of(s, call);
        assert_true(outcome_agrees(s, &shared, &alone, 0));
        outcome_free(&shared);
    }
    outcome joined = outcome_new(s, call);
    const size_t cuts[] = {0, 101, s->recipe.spins};
    for (size_t i = 0; i < 2; i++) {
        const scenario some = scenario_slice(s, cuts[i], cuts[i + 1] - cuts[i]);
        outcome part = outcome_of(&some, call);
        outcome_merge(&joined, &part, cuts[i]);
        outcome_free(&part);
    }
    assert_true(outcome_agrees(s, &alone, &joined, 1));
    outcome_free(&joined);
    outcome_free(&alone);
}

static void signals_do_not_depend_on_the_threads(void **state) {
    (void)state;
    scenario s = scenario_make((recipe){test_seed(), 100 + scaled(900), 1100 + scaled(2001),
                                        MIXED_STEPS, EVERY_FIELD | USE_WILD_SPINS});
    check_threads(&s, SIMULATE);
    scenario_free(&s);
}

static void gradients_do_not_depend_on_the_threads(void **state) {
    (void)state;
    scenario s = scenario_make(
        (recipe){test_seed(), 40 + scaled(500), 1100 + scaled(1001), SHORT_STEPS, EVERY_FIELD});
    check_threads(&s, GRADIENT);
    scenario_free(&s);
}

static void repeats_and_steady_states_do_not_depend_on_the_threads(void **state) {
    (void)state;
    scenario s =
        scenario_make((recipe){test_seed(), 12, 1100 + scaled(2001), MIXED_STEPS, STILL_FIELDS});
    s.options = (bloch_options){sizeof s.options, .repeats = 10 + scaled(200), .steady = 1};
    check_threads(&s, SIMULATE);
    s.options.repeats = 3;
    s.options.record = BLOCH_RECORD_ADC;
    check_threads(&s, SENSITIVITY);
    scenario_free(&s);
}

/* From 8,192 spins on, the library hands them out in larger chunks. */
static void large_crowds_do_not_depend_on_the_threads(void **state) {
    (void)state;
    scenario s =
        scenario_make((recipe){test_seed(), 5 + scaled(140), 8192 + 45, MIXED_STEPS, EVERY_FIELD});
    for (sequence_call call = 0; call < SEQUENCE_CALLS; call++) {
        check_threads(&s, call);
    }
    scenario_free(&s);
}

typedef struct watcher {
    pthread_t caller;
    size_t reports;
    double last;
    bool well_behaved;
} watcher;

enum { REPORTS_BEFORE_CANCEL = 2 };

static int watch(double fraction, void *user) {
    watcher *w = user;
    w->well_behaved = w->well_behaved && pthread_equal(pthread_self(), w->caller) &&
                      fraction >= w->last && fraction <= 1;
    w->last = fraction;
    return ++w->reports >= REPORTS_BEFORE_CANCEL;
}

static void check_cancelled(scenario *s, sequence_call call) {
    for (s->options.threads = 1; s->options.threads <= 3; s->options.threads += 2) {
        watcher w = {.caller = pthread_self(), .well_behaved = true};
        s->options.progress = watch;
        s->options.user = &w;
        outcome o = outcome_new(s, call);
        assert_true(is_refusal(outcome_fill(&o, s), &o.error, BLOCH_CANCELLED, 0, "cancel"));
        assert_true(w.well_behaved);
        assert_int_equal(w.reports, REPORTS_BEFORE_CANCEL);
        outcome_free(&o);
    }
    s->options.user = NULL;
}

/* Each of these would run for minutes at the least. */
static void the_callback_cancels_many_spins(void **state) {
    (void)state;
    scenario s = scenario_make(
        (recipe){test_seed(), 100000, 30000, LONG_STEPS, USE_RF | USE_SPIN_OFFSET | USE_ADC});
    for (sequence_call call = 0; call < SEQUENCE_CALLS; call++) {
        check_cancelled(&s, call);
    }
    scenario_free(&s);
}

static void the_callback_cancels_one_moving_spin(void **state) {
    (void)state;
    scenario s = scenario_make(
        (recipe){test_seed(), 3, 1, SHORT_STEPS, USE_RF | USE_GRADIENT | USE_VELOCITY});
    s.options.repeats = 10000000000;
    check_cancelled(&s, SIMULATE);
    check_cancelled(&s, SENSITIVITY);
    scenario_free(&s);
}

typedef struct caller {
    const scenario *s;
    outcome o;
    bloch_status status;
    pthread_t thread;
} caller;

static void *call_library(void *argument) {
    caller *c = argument;
    c->status = outcome_fill(&c->o, c->s);
    return NULL;
}

static void several_threads_may_call_at_once(void **state) {
    (void)state;
    scenario s = scenario_make((recipe){test_seed(), 50, 1500, MIXED_STEPS, EVERY_FIELD});
    caller callers[2 * SEQUENCE_CALLS];
    for (size_t i = 0; i < COUNT(callers); i++) {
        callers[i] = (caller){.s = &s, .o = outcome_new(&s, (sequence_call)(i / 2))};
        assert_int_equal(pthread_create(&callers[i].thread, NULL, call_library, &callers[i]), 0);
    }
    for (size_t i = 0; i < COUNT(callers); i++) {
        pthread_join(callers[i].thread, NULL);
    }
    for (size_t i = 0; i < COUNT(callers); i++) {
        outcome expected = outcome_of(&s, callers[i].o.call);
        assert_int_equal(callers[i].status, BLOCH_OK);
        assert_true(outcome_agrees(&s, &callers[i].o, &expected, 0));
        outcome_free(&expected);
        outcome_free(&callers[i].o);
    }
    scenario_free(&s);
}

/* It lasts long enough that any other thread would take the next task. */
static void note_thread(const void *context, size_t task, void *scratch, bloch_worker *worker) {
    (void)scratch;
    (void)worker;
    for (const double end = bloch_seconds() + 0.01; bloch_seconds() < end;) {
    }
    ((pthread_t *)context)[task] = pthread_self();
}

static void a_job_may_limit_its_threads(void **state) {
    (void)state;
    pthread_t ran_on[8];
    const bloch_options options = {.struct_size = sizeof options, .threads = 4};
    const bloch_job job = {.run = note_thread,
                           .context = ran_on,
                           .tasks = COUNT(ran_on),
                           .work = 1e12,
                           .most_threads = 1};
    size_t singular = 0;
    assert_int_equal(bloch_run_job(&job, &options, &singular, NULL), BLOCH_OK);
    for (size_t task = 0; task < COUNT(ran_on); task++) {
        assert_true(pthread_equal(ran_on[task], pthread_self()));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(batches_do_not_depend_on_the_threads),
        cmocka_unit_test(the_first_singular_item_does_not_depend_on_the_threads),
        cmocka_unit_test(signals_do_not_depend_on_the_threads),
        cmocka_unit_test(gradients_do_not_depend_on_the_threads),
        cmocka_unit_test(repeats_and_steady_states_do_not_depend_on_the_threads),
        cmocka_unit_test(large_crowds_do_not_depend_on_the_threads),
        cmocka_unit_test(the_callback_cancels_many_spins),
        cmocka_unit_test(the_callback_cancels_one_moving_spin),
        cmocka_unit_test(several_threads_may_call_at_once),
        cmocka_unit_test(a_job_may_limit_its_threads),
    };
    return run_on_every_set(tests, COUNT(tests));
}
