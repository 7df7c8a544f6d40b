/* The default number of threads, and the limits of control groups in mock trees of /proc and /sys.
 */
#include "bloch.h"
#include "platform/control_group.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <cmocka.h>

static char root[32];

/* What the tree holds, in the order of making. */
static char made[32][256];
static size_t made_count;

static int make_tree(void **state) {
    (void)state;
    (void)snprintf(root, sizeof root, "/tmp/bloch-groups-XXXXXX");
    return mkdtemp(root) == NULL;
}

static int remove_tree(void **state) {
    (void)state;
    while (made_count > 0) {
        (void)remove(made[--made_count]);
    }
    return remove(root);
}

static void put_file(const char *name, const char *text) {
    char path[sizeof *made];
    (void)snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/')) != NULL;
         *slash = '/') {
        *slash = '\0';
        if (mkdir(path, 0700) == 0) {
            memcpy(made[made_count++], path, sizeof path);
        }
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0 && fclose(file) == 0);
    memcpy(made[made_count++], path, sizeof path);
}

static void no_groups_are_no_limit(void **state) {
    (void)state;
    assert_true(isinf(bloch_group_processors(root)) && isinf(bloch_group_memory_bytes(root)));
    put_file("proc/self/cgroup", "nonsense\n1:cpu\n0::/\n");
    put_file("sys/fs/cgroup/cpu.max", "max 100000\n");
    put_file("sys/fs/cgroup/memory.max", "max\n");
    assert_true(isinf(bloch_group_processors(root)) && isinf(bloch_group_memory_bytes(root)));
}

static void version_2_takes_the_least_of_a_group_and_its_ancestors(void **state) {
    (void)state;
    put_file("proc/self/cgroup", "0::/jobs/mine\n");
    put_file("sys/fs/cgroup/jobs/mine/cpu.max", "400000 100000\n");
    put_file("sys/fs/cgroup/jobs/mine/memory.max", "1000000\n");
    assert_true(bloch_group_processors(root) == 4);
    put_file("sys/fs/cgroup/jobs/cpu.max", "75000 50000\n");
    put_file("sys/fs/cgroup/jobs/memory.max", "2000000\n");
    assert_true(bloch_group_processors(root) == 1.5 && bloch_group_memory_bytes(root) == 1e6);
}

static void version_1_finds_its_controller_and_a_group_mounted_on_top(void **state) {
    (void)state;
    put_file("proc/self/cgroup",
             "5:cpuset:/other\n4:memory:/docker/1\n3:cpuacct,cpu:/docker/1\n0::/\n");
    put_file("sys/fs/cgroup/cpu/other/cpu.cfs_quota_us", "1000\n");
    put_file("sys/fs/cgroup/cpu/other/cpu.cfs_period_us", "100000\n");
    put_file("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    put_file("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    assert_true(isinf(bloch_group_processors(root)));
    put_file("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "250000\n");
    put_file("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000000\n");
    assert_true(bloch_group_processors(root) == 2.5 && bloch_group_memory_bytes(root) == 3e6);
}

static size_t threads_with(const char *openmp) {
    bloch_info_result info = {.struct_size = sizeof info};
    assert_int_equal(setenv("OMP_NUM_THREADS", openmp, 1), 0);
    assert_int_equal(bloch_info(&info, NULL), BLOCH_OK);
    return info.threads;
}

static void openmp_bounds_the_default_where_it_is_understood(void **state) {
    (void)state;
    assert_int_equal(unsetenv("BLOCH_THREADS"), 0);
    const size_t usable = threads_with("");
    assert_true(usable >= 1 && (double)usable <= ceil(bloch_group_processors("")));
    const char *const ones[] = {"1", " 1 ", "1,8", "01"};
    const char *const ignored[] = {"0",   "-1", "one",  "1x",
                                   "1.5", ",1", "4096", "99999999999999999999"};
    for (size_t i = 0; i < sizeof ones / sizeof *ones; i++) {
        assert_int_equal(threads_with(ones[i]), 1);
    }
    for (size_t i = 0; i < sizeof ignored / sizeof *ignored; i++) {
        assert_int_equal(threads_with(ignored[i]), usable);
    }
    assert_int_equal(setenv("BLOCH_THREADS", "3", 1), 0);
    assert_int_equal(threads_with("1"), 3);
}

#define IN_A_TREE(test) cmocka_unit_test_setup_teardown(test, make_tree, remove_tree)

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_A_TREE(no_groups_are_no_limit),
        IN_A_TREE(version_2_takes_the_least_of_a_group_and_its_ancestors),
        IN_A_TREE(version_1_finds_its_controller_and_a_group_mounted_on_top),
        cmocka_unit_test(openmp_bounds_the_default_where_it_is_understood),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
