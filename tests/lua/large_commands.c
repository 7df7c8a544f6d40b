/* Commands of our own, with more fields, arguments and results than any call has, and with larger
 * matrices. They show that neither the gateway nor the Lua host has a fixed limit on these. */
#include "bloch_lua.h"
#include "gateway.h"
#include "invoke.h"

#include <lualib.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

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

static const gw_command commands[] = {
    {"matrices", run_matrices, .arguments = {"rows", "columns"}, .required = 2, .outputs = RESULTS},
    {"total", run_total, .arguments = {"s"}, .required = 1, .outputs = 2, .variadic = true},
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matrices_of_any_size_come_by_rows),
        cmocka_unit_test(any_number_of_fields_and_arguments_is_read),
        cmocka_unit_test(two_warnings_of_a_call_become_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
