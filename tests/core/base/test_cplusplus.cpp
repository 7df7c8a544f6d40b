// The header serves a C++ program, first among its includes and with no help from it.
#include "bloch.h"

#include <array>
#include <cmath>
#include <csetjmp>
#include <cstdarg>

extern "C" {
#include <cmocka.h>
}

static void the_header_serves_cplusplus(void ** /*state*/) {
    const double dt = 0.5;
    const std::array<double, 3> R{4, 4, 2};
    const std::array<double, 3> start{1, 0, 0};
    bloch_sequence seq{};
    seq.struct_size = sizeof seq;
    seq.dt = {&dt, 1};
    bloch_spins spins{};
    spins.struct_size = sizeof spins;
    spins.R = {R.data(), 1};
    spins.M = {start.data(), 1};
    bloch_options options{};
    options.struct_size = sizeof options;
    options.progress = [](double, void *) { return 0; };
    std::array<double, 3> M{};
    assert_int_equal(bloch_simulate(&seq, &spins, M.data(), nullptr, nullptr, &options, nullptr),
                     BLOCH_OK);
    assert_true(std::abs(M[0] - std::exp(-2.0)) < 1e-15);
    assert_true(std::abs(M[2] + std::expm1(-1.0)) < 1e-15);
}

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(the_header_serves_cplusplus)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
