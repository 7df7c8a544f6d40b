/* Commands of the test's own, which do what no call does yet or does quickly: more fields,
 * arguments and results, larger matrices, two warnings, and progress in known steps. */
#include "bloch_lua.h"
#include "gateway.h"
#include "invoke.h"

#include <lualib.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include <cmocka.h>

enum { RESULTS = 12, FIELDS = 100 };

/* matrices(rows, columns): two items in each result. Entry (i, j) of item k, all from 1, is
 * 10000 k + 100 i + j, and its imaginary part is the number of the result. */
static void run_matrices(gw_call *call) {
    const size_t rows = gw_get_positive_count(call, gw_argument(call, 0));
    const size_t columns = gw_get_positive_count(call, gw_argument(call, 1));
    const gw_shape shape = {.rank = 3, .length = {rows, columns, 2}, .matrices = true};
    for (size_t result = 0; result < RESULTS; result++) {
        const gw_buffer to = gw_put_complex(call, gw_output(call, result, "E"), shape);
        for (size_t n = 0; n < 2 * rows * columns; n++) {
            const size_t item = n / rows / columns + 1;
            const size_t column = n / rows % columns + 1;
            to.re[n] = (double)(10000 * item + 100 * (n % rows + 1) + column);
            to.im[n] = to.re[n] + (double)(result + 1);
        }
    }
}

/* total(s, ...): the sum of the fields f0 to f99 of all arguments. It leaves out a second result.
 */
static void run_total(gw_call *call) {
    static char texts[FIELDS][16];
    const char *names[FIELDS];
    for (size_t i = 0; i < FIELDS; i++) {
        (void)snprintf(texts[i], sizeof texts[i], "s.inner.f%zu", i);
        names[i] = texts[i];
    }
    double total = 0;
    for (size_t argument = 0; argument < call->arguments; argument++) {
        gw_input fields[FIELDS];
        gw_get_fields(call, gw_argument(call, argument), names, FIELDS, fields);
        for (size_t i = 0; i < FIELDS; i++) {
            total += *gw_get_number(call, gw_required(fields[i])).data;
        }
    }
    gw_put_number(call, gw_output(call, 0, "total"), total);
}

static void run_warn_twice(gw_call *call) {
    call->options.warn(BLOCH_WARNING_ACCURACY, "first", call->options.user);
    call->options.warn(BLOCH_WARNING_DOUBTFUL, "second", call->options.user);
}

/* Many results that are each too small to be checked, and then one that is not. */
static void run_many_results(gw_call *call) {
    const gw_shape shape = gw_list_shape(1);
    const size_t count = bloch_memory_limit() / (size_t)(GW_LARGE_BYTES / 2);
    for (size_t i = 0; i < count; i++) {
        gw_reserve(call, "small", &shape, GW_LARGE_BYTES / 2);
    }
    gw_reserve(call, "large", &shape, GW_LARGE_BYTES);
}

static void run_report(gw_call *call) {
    const double fractions[] = {0.05, 0.125, 0.15, 0.5, 0.55};
    call->progress.display = GW_ALWAYS;
    for (size_t i = 0; i < GW_COUNT(fractions); i++) {
        (void)call->options.progress(fractions[i], call->options.user);
    }
    gw_check(call, BLOCH_OK);
}

static const gw_command commands[] = {
    {"matrices", run_matrices, .arguments = {"rows", "columns"}, .required = 2, .outputs = RESULTS},
    {"total", run_total, .arguments = {"s"}, .required = 1, .outputs = 2, .variadic = true},
    {"many_results", run_many_results, .required = 0},
    {"report", run_report, .required = 0},
    {"warn_twice", run_warn_twice, .required = 0}};

static void run(const char *script) {
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    luaL_requiref(L, "bloch", luaopen_bloch, 1);
    for (size_t i = 0; i < GW_COUNT(commands); i++) {
        lua_pushlightuserdata(L, (void *)&commands[i]);
        lua_pushcclosure(L, blua_call, 1);
        lua_setglobal(L, commands[i].name);
    }
    if (luaL_dostring(L, script) != LUA_OK) {
        fail_msg("%s", lua_tostring(L, -1));
    }
    lua_close(L);
}

static void matrices_of_any_size_come_by_rows(void **state) {
    (void)state;
    run("for _, size in ipairs{{6, 6}, {48, 48}, {2, 40}} do"
        "    local results = {matrices(table.unpack(size))}"
        "    assert(#results == 12 and #results[12][2] == size[1])"
        "    for r, result in ipairs(results) do for k = 1, 2 do"
        "        for i = 1, size[1] do for j = 1, size[2] do"
        "            local z = result[k][i][j]"
        "            assert(z.re == 10000 * k + 100 * i + j and z.im == z.re + r)"
        "        end end"
        "    end end "
        "end");
}

static void any_number_of_fields_and_arguments_is_read(void **state) {
    (void)state;
    run("local s, many = {}, {}"
        "for i = 0, 99 do s['f' .. i] = i % 2 == 0 and i or bloch.array{i} end "
        "for i = 1, 200 do many[i] = s end "
        "assert(total(table.unpack(many)) == 200 * 4950 and select('#', total(s)) == 1)"
        "s.f1[1] = 0 " /* no longer borrowed */
        "assert(select(2, pcall(total)):find('expected 1 or more arguments'))"
        "assert(select(2, pcall(total, s, nil, s)):find('s: expected a table'))"
        "for i = 1, 5000 do many[i] = s end "
        "assert(not pcall(total, table.unpack(many)))");
}

static void two_warnings_of_a_call_become_one(void **state) {
    (void)state;
    run("local all = ''; bloch.on_warning(function(message) all = all .. message end); warn_twice()"
        "assert(all:find('^[^\\n]*:1: bloch.warn_twice: first; second %[bloch:accuracy%]$'))");
}

static void results_must_fit_in_memory_together(void **state) {
    (void)state;
    run("assert(select(2, pcall(many_results)):find('large: .*the limit is.*bloch:limit'))");
}

static void a_log_gets_a_line_for_each_tenth_of_progress(void **state) {
    (void)state;
    FILE *log = tmpfile();
    const int original = dup(STDERR_FILENO);
    assert_true(log != NULL && dup2(fileno(log), STDERR_FILENO) >= 0);
    run("report()");
    assert_true(dup2(original, STDERR_FILENO) >= 0 && close(original) == 0);
    char text[256] = "";
    assert_true(fseek(log, 0, SEEK_SET) == 0 && fread(text, 1, sizeof text - 1, log) > 0);
    assert_int_equal(fclose(log), 0);
    assert_string_equal(text, "bloch.report:  12%\nbloch.report:  50%\nbloch.report: 100%\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matrices_of_any_size_come_by_rows),
        cmocka_unit_test(any_number_of_fields_and_arguments_is_read),
        cmocka_unit_test(two_warnings_of_a_call_become_one),
        cmocka_unit_test(results_must_fit_in_memory_together),
        cmocka_unit_test(a_log_gets_a_line_for_each_tenth_of_progress),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
