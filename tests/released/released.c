/* A program written against bloch 1.0.0. It is compiled with that release's header and linked to
 * today's shared library, and must keep passing as it stands: never edit it.
 *
 * Expected values come from closed forms, or from the Taylor series of the Bloch equation's matrix
 * exponential, summed below. Derivatives are central differences of that series. */
#define _POSIX_C_SOURCE 200809L

#include <bloch.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PI 3.14159265358979323846
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define LIST(array, count) ((bloch_list){(array), (count)})
#define ONE(...) ((bloch_list){(const double[]){__VA_ARGS__}, 1})
#define ABSENT ((bloch_list){NULL, 0})

/* ---- Checks ---------------------------------------------------------------------------------- */

static int failures;
static bloch_error error;

static bool check_at(int line, bool holds, const char *claim) {
    if (!holds) {
        printf("# line %d: %s (last error: %s)\n", line, claim, error.message);
        failures++;
    }
    return holds;
}

static void near_at(int line, double got, double expected, double tolerance) {
    if (!(fabs(got - expected) <= tolerance * fmax(1, fabs(expected)))) {
        printf("# line %d: got %.17g, expected %.17g\n", line, got, expected);
        failures++;
    }
}

#define CHECK(claim) check_at(__LINE__, (claim), #claim)
#define SUCCEEDS(call) CHECK((call) == BLOCH_OK)
#define NEAR(got, expected) near_at(__LINE__, (got), (expected), 1e-11)
#define ROUGHLY(got, expected) near_at(__LINE__, (got), (expected), 1e-6)

/* Copies a struct to just before bytes that are not zero, as may follow it in any program. A
 * library that reads or writes past `struct_size` then fails. */
enum { SLOT = 2048, SLOTS = 16, FILLER = 0xA5 };
static void *fenced(const void *value, size_t size) {
    static _Alignas(max_align_t) unsigned char slots[SLOTS][SLOT];
    static size_t next;
    unsigned char *slot = slots[next++ % SLOTS];
    memset(slot, FILLER, SLOT);
    return memcpy(slot, value, size);
}
#define FENCED(value) fenced(&(value), sizeof(value))

static bool fence_stands(const void *slot, size_t size) {
    for (size_t i = size; i < SLOT; i++) {
        if (((const unsigned char *)slot)[i] != FILLER) {
            return false;
        }
    }
    return true;
}

/* ---- The equation, solved independently ------------------------------------------------------ */

typedef struct matrix {
    double at[9];
} matrix;

static matrix gamma_of(const double *w, const double *R) {
    return (matrix){{R[0], -w[2], w[1], w[2], R[1], -w[0], -w[1], w[0], R[2]}};
}

static matrix product(const double *A, const double *B) {
    matrix C = {{0}};
    for (size_t i = 0; i < 9; i++) {
        for (size_t k = 0; k < 3; k++) {
            C.at[i] += A[i % 3 + 3 * k] * B[k + 3 * (i / 3)];
        }
    }
    return C;
}

static void apply(const double *A, const double *x, double *y) {
    for (size_t i = 0; i < 3; i++) {
        y[i] = A[i] * x[0] + A[i + 3] * x[1] + A[i + 6] * x[2];
    }
}

/* det(A - shift I) */
static double determinant(matrix A, double shift) {
    double *a = A.at;
    a[0] -= shift, a[4] -= shift, a[8] -= shift;
    return a[0] * (a[4] * a[8] - a[5] * a[7]) - a[3] * (a[1] * a[8] - a[2] * a[7]) +
           a[6] * (a[1] * a[5] - a[2] * a[4]);
}

/* Advances M by t. Good to rounding while |w t| and R t are below about 10. */
static void advance(const double *w, const double *R, double t, double M0, double *M) {
    enum { PIECES = 16, TERMS = 20 };
    matrix G = gamma_of(w, R);
    for (int piece = 0; piece < PIECES; piece++) {
        double term[3] = {M[0], M[1], M[2]};
        for (int n = 1; n <= TERMS; n++) {
            double loss[3];
            apply(G.at, term, loss);
            loss[2] -= n == 1 ? R[2] * M0 : 0;
            for (size_t i = 0; i < 3; i++) {
                term[i] = -loss[i] * t / (PIECES * n);
                M[i] += term[i];
            }
        }
    }
}

/* E and then c, for x = (w, R, t). */
static void propagate(const double *x, double *Ec) {
    memset(Ec, 0, 12 * sizeof *Ec);
    Ec[0] = Ec[4] = Ec[8] = 1;
    for (size_t column = 0; column < 4; column++) {
        advance(x, x + 3, x[6], column == 3, Ec + 3 * column);
    }
}

static void rotate_about_z(double angle, double *M) {
    double x = M[0], y = M[1];
    M[0] = x * cos(angle) - y * sin(angle);
    M[1] = x * sin(angle) + y * cos(angle);
}

/* ---- Constant fields ------------------------------------------------------------------------- */

static const double fields[6] = {3, -2, 5, 0.5, 4, -1}, rates[3] = {2, 3, 0.5};

static void test_rates(void) {
    const double T1[2] = {2, INFINITY}, expected[6] = {4, 4, 0.5, 4, 4, 0};
    double R[6];
    SUCCEEDS(bloch_rates(2, LIST(T1, 2), ONE(0.25), R, &error));
    for (size_t i = 0; i < 6; i++) {
        NEAR(R[i], expected[i]);
    }
}

static void test_propagator_and_jacobian(void) {
    const double t = 0.4, h = 1e-5;
    double E[18], c[6], c_alone[6], dE[126], dc[42];
    bloch_list w = LIST(fields, 2), R = LIST(rates, 1);
    SUCCEEDS(bloch_propagator(2, w, R, ONE(t), E, c, NULL, &error));
    SUCCEEDS(bloch_propagator(2, w, R, ONE(t), NULL, c_alone, NULL, NULL));
    SUCCEEDS(bloch_jacobian(2, w, R, ONE(t), dE, dc, NULL, &error));
    for (size_t k = 0; k < 2; k++) {
        const double *field = fields + 3 * k;
        double x[7] = {field[0], field[1], field[2], rates[0], rates[1], rates[2], t}, Ec[12];
        propagate(x, Ec);
        for (size_t i = 0; i < 12; i++) {
            NEAR(i < 9 ? E[9 * k + i] : c[3 * k + i - 9], Ec[i]);
        }
        NEAR(c_alone[3 * k + 2], Ec[11]);
        for (size_t by = 0; by < 7; by++) {
            double above[12], below[12];
            x[by] += h;
            propagate(x, above);
            x[by] -= 2 * h;
            propagate(x, below);
            x[by] += h;
            for (size_t i = 0; i < 12; i++) {
                ROUGHLY(i < 9 ? dE[9 * (7 * k + by) + i] : dc[3 * (7 * k + by) + i - 9],
                        (above[i] - below[i]) / (2 * h));
            }
        }
    }
}

static void test_evolve_and_steady(void) {
    double M[6], expected[3] = {0.3, -0.4, 0.1}, loss[3];
    bloch_list w = LIST(fields, 1), R = LIST(rates, 1);
    SUCCEEDS(
        bloch_evolve(1, ONE(PI / 2, 0, 0), ONE(0, 0, 0), ONE(1), ABSENT, ABSENT, M, NULL, &error));
    NEAR(M[0], 0), NEAR(M[1], -1), NEAR(M[2], 0);

    const double times[2] = {0.7, NAN};
    SUCCEEDS(bloch_evolve(2, w, R, LIST(times, 2), LIST(expected, 1), ONE(2), M, NULL, &error));
    advance(fields, rates, times[0], 2, expected);
    for (size_t i = 0; i < 3; i++) {
        NEAR(M[i], expected[i]);
        CHECK(isnan(M[3 + i]));
    }

    for (int M0 = 1; M0 <= 2; M0++) {
        SUCCEEDS(bloch_steady(1, w, R, M0 == 1 ? ABSENT : ONE(2), M, NULL, &error));
        matrix G = gamma_of(fields, rates);
        apply(G.at, M, loss);
        NEAR(loss[0], 0), NEAR(loss[1], 0), NEAR(loss[2], rates[2] * M0);
    }
}

static void test_damping(void) {
    /* A field along z; no field; and, for R = (3, 3, 1), w1 = |R2 - R1| / 2; and equal rates. */
    const double w[12] = {0, 0, 5, 0, 0, 0, 1, 0, 0, 0, 0, 0};
    const double R[12] = {4, 4, 1, 6, 2, 1, 3, 3, 1, 2, 2, 2};
    const double expected_re[6] = {-1, -4, -4, -1, -2, -6}, expected_im[6] = {0, 5, -5, 0, 0, 0};
    double re[12], im[12], decay[12], frequency[4], regime[4], a[4], b[4], z1[4];
    bloch_damping_result result = {.struct_size = sizeof result,
                                   .roots_re = re,
                                   .roots_im = im,
                                   .rates = decay,
                                   .frequency = frequency,
                                   .regime = regime,
                                   .a = a,
                                   .b = b,
                                   .z1 = z1};
    if (!SUCCEEDS(bloch_damping(4, LIST(w, 4), LIST(R, 4), FENCED(result), NULL, &error))) {
        return;
    }
    for (size_t i = 0; i < 6; i++) {
        NEAR(re[i], expected_re[i]), NEAR(im[i], expected_im[i]), NEAR(decay[i], -expected_re[i]);
    }
    NEAR(frequency[0], 5), NEAR(frequency[1], 0);
    NEAR(regime[0], BLOCH_UNDERDAMPED), NEAR(regime[1], BLOCH_OVERDAMPED);
    NEAR(regime[2], BLOCH_CRITICAL), NEAR(regime[3], BLOCH_TRIPLE);
    /* (z - 2) ((z + 1)^2 + 25), and (z - 2) (z - 1) (z + 3) */
    NEAR(a[0], 22), NEAR(b[0], -52), NEAR(z1[0], 2);
    NEAR(a[1], -7), NEAR(b[1], 6), NEAR(z1[1], -3);
}

static double dot(const double *x, const double *y) {
    return x[0] * y[0] + x[1] * y[1] + x[2] * y[2];
}

static double two_norm(const double *A) {
    double x[3] = {1, 0.7, 0.3}, norm = 0;
    for (int i = 0; i < 20000; i++) { /* the power method on A' A */
        double y[3];
        apply(A, x, y);
        norm = sqrt(dot(y, y) / dot(x, x));
        for (size_t j = 0; j < 3; j++) {
            x[j] = dot(A + 3 * j, y) / (norm * norm);
        }
    }
    return norm;
}

static void test_eigenbasis(void) {
    double P[9], G[9], inverse[9], normal[3], obliquity, condition, decay[3];
    bloch_eigenbasis_result basis = {.struct_size = sizeof basis,
                                     .P = P,
                                     .G = G,
                                     .inverse = inverse,
                                     .normal = normal,
                                     .obliquity = &obliquity,
                                     .condition = &condition};
    bloch_damping_result damping = {.struct_size = sizeof damping, .rates = decay};
    bloch_list w = LIST(fields, 1), R = LIST(rates, 1);
    SUCCEEDS(bloch_eigenbasis(1, w, R, FENCED(basis), NULL, NULL, &error));
    if (!SUCCEEDS(bloch_eigenbasis(1, w, R, FENCED(basis), FENCED(damping), NULL, &error))) {
        return;
    }
    matrix Gamma = gamma_of(fields, rates);
    matrix left = product(Gamma.at, P), right = product(P, G), unit = product(inverse, P);
    for (size_t i = 0; i < 9; i++) {
        NEAR(left.at[i], right.at[i]), NEAR(unit.at[i], i % 4 == 0);
    }
    NEAR(determinant(Gamma, decay[0]), 0), NEAR(G[0], decay[0]);
    NEAR(G[1], 0), NEAR(G[2], 0), NEAR(G[3], 0), NEAR(G[6], 0);
    NEAR(dot(normal, normal), 1), NEAR(dot(normal, P + 3), 0), NEAR(dot(normal, P + 6), 0);
    CHECK(dot(normal, P) > 0);
    NEAR(cos(obliquity), dot(normal, P) / sqrt(dot(P, P)));
    ROUGHLY(condition, two_norm(P) * two_norm(inverse));
}

static void test_critical_and_isorate(void) {
    const double R[3] = {10, 10, 1}, w3 = 1, mean = 7;
    double w12[2] = {0};
    SUCCEEDS(bloch_critical(1, ONE(w3), LIST(R, 1), w12, &error));
    CHECK(0 < w12[0] && w12[0] < w12[1]);
    for (size_t i = 0; i < 2; i++) { /* z^3 + a z + b has a double root where 4 a^3 + 27 b^2 = 0 */
        matrix Gamma = gamma_of((const double[]){w12[i], 0, w3}, R);
        double b = determinant(Gamma, mean), a = determinant(Gamma, mean - 1) - b - 1;
        ROUGHLY(4 * a * a * a, -27 * b * b);
    }
    SUCCEEDS(bloch_critical(1, ONE(100), LIST(R, 1), w12, &error));
    CHECK(isnan(w12[0]) && isnan(w12[1]));

    /* det(Gamma - r) = (R1 - r) ((R2 - r)^2 + w3^2) + (R2 - r) w12^2 */
    const double rate[2] = {4, 20};
    SUCCEEDS(bloch_isorate(2, ONE(w3), LIST(R, 1), LIST(rate, 2), w12, &error));
    NEAR(w12[0], sqrt(3.0 * 37 / 6));
    CHECK(isnan(w12[1]));
}

static void test_vectors_and_oscillators(void) {
    double m[3] = {0.3, -0.4, 0.8}, V[9] = {0}, a[3] = {0}, sum[3];
    bloch_list w = LIST(fields, 1), R = LIST(rates, 1);
    matrix Gamma = gamma_of(fields, rates), square = product(Gamma.at, Gamma.at);
    SUCCEEDS(bloch_vectors(1, w, R, ONE(0.4), LIST(m, 1), V, a, NULL, &error));
    matrix GammaV = product(Gamma.at, V);
    for (size_t i = 0; i < 9; i++) {
        NEAR(V[i], i < 3 ? m[i] : GammaV.at[i - 3] - V[i - 3] * 5.5 / 3);
    }
    apply(V, a, sum);
    advance(fields, rates, 0.4, 0, m);
    NEAR(sum[0], m[0]), NEAR(sum[1], m[1]), NEAR(sum[2], m[2]);

    /* m'' = Gamma^2 m */
    double K[9], kappa[9], sigma[9];
    const double *S = square.at;
    SUCCEEDS(bloch_oscillators(1, w, R, K, kappa, sigma, &error));
    for (size_t i = 0; i < 3; i++) {
        for (size_t j = 0; j < 3; j++) {
            size_t ij = i + 3 * j, ji = j + 3 * i;
            NEAR(K[ij], i == j ? -(S[i] + S[i + 3] + S[i + 6]) : S[ij]);
            NEAR(kappa[ij], i == j ? 0 : (S[ij] + S[ji]) / 2);
            NEAR(sigma[ij], (S[ij] - S[ji]) / 2);
        }
    }
}

/* ---- Sequences ------------------------------------------------------------------------------- */

enum { STEPS = 5, SPINS = 3, CHANNELS = 2, COILS = 2, SAMPLES = 3, PASSES = 2 };

/* An experiment that gives every field of bloch_sequence and bloch_spins. */
typedef struct experiment {
    double dt[STEPS], rf_re[CHANNELS * STEPS], rf_im[CHANNELS * STEPS], rf_frequency[STEPS];
    double grad[3 * STEPS], step_offset[STEPS], adc[STEPS], adc_phase[STEPS], spoil[STEPS];
    double R[3 * SPINS], offset[SPINS], position[3 * SPINS], velocity[3 * SPINS];
    double b1_re[CHANNELS * SPINS], b1_im[CHANNELS * SPINS];
    double receive_re[COILS * SPINS], receive_im[COILS * SPINS], M0[SPINS], M[3 * SPINS];
} experiment;

/* Its gradients play only without RF, where the midpoint is exact for a moving spin. */
static const experiment moving = {.dt = {0.1, 0.2, 0.15, 0.3, 0.25},
                                  .rf_re = {5, 2, 0, 0, -3, 1, 0, 0, 2, 2},
                                  .rf_im = {1, -2, 0, 0, 4, 0.5, 0, 0, -1, 3},
                                  .rf_frequency = {3, 0, -2, 0, 0},
                                  .grad = {0, 0, 0, 4, -3, 2, 0, 0, 0, -1, 2, 5, 0, 0, 0},
                                  .step_offset = {1, 0, -2, 0.5, 1},
                                  .adc = {0, 1, 1, 0, 1},
                                  .adc_phase = {0, 0.3, -1, 0, 2},
                                  .spoil = {0, 0, 1, 0, 0},
                                  .R = {2, 2, 1, 3, 3, 1.5, 1.5, 1.5, 1.2},
                                  .offset = {0, 2, -3},
                                  .position = {0.1, 0.2, 0.3, -0.3, 0.1, 0.5, 0.4, -0.2, -0.1},
                                  .velocity = {0.1, 0, -0.2, 0, 0, 0, 0.3, 0.2, 0.1},
                                  .b1_re = {1, 0.5, 0.8, -0.2, 0.3, 1},
                                  .b1_im = {0, 0.2, -0.1, 0.4, 0.5, 0},
                                  .receive_re = {1, 0.2, 0.7, 1, -0.5, 0.3},
                                  .receive_im = {0, 0.6, 0.1, -0.3, 0.2, 0.9},
                                  .M0 = {1, 0.8, 1.5},
                                  .M = {0, 0, 1, 0.2, -0.3, 0.5, 0.6, 0.1, -0.7}};

static bloch_sequence sequence_of(const experiment *x) {
    return (bloch_sequence){
        .struct_size = sizeof(bloch_sequence),
        .dt = {.data = x->dt, .count = STEPS},
        .rf = {.re = x->rf_re, .im = x->rf_im, .rows = CHANNELS, .count = STEPS},
        .rf_frequency = {x->rf_frequency, STEPS},
        .grad = {x->grad, STEPS},
        .offset = {x->step_offset, STEPS},
        .adc = {x->adc, STEPS},
        .adc_phase = {x->adc_phase, STEPS},
        .spoil = {x->spoil, STEPS}};
}

static bloch_spins spins_of(const experiment *x) {
    return (bloch_spins){.struct_size = sizeof(bloch_spins),
                         .R = {x->R, SPINS},
                         .offset = {x->offset, SPINS},
                         .position = {x->position, SPINS},
                         .velocity = {x->velocity, SPINS},
                         .b1 = {x->b1_re, x->b1_im, CHANNELS, SPINS},
                         .receive = {x->receive_re, x->receive_im, COILS, SPINS},
                         .M0 = {x->M0, SPINS},
                         .M = {x->M, SPINS}};
}

typedef struct outcome {
    double final[3 * SPINS], at_samples[3 * SPINS * SAMPLES * PASSES];
    double at_steps[3 * SPINS * STEPS * PASSES];
    double signal_re[COILS * SAMPLES * PASSES], signal_im[COILS * SAMPLES * PASSES];
} outcome;

/* Solves step s in the frame that turns with its RF, where the field is constant. */
static void play_step(const experiment *x, size_t s, size_t p, double start, double *M) {
    double w[3] = {0, 0, x->step_offset[s] + x->offset[p] - x->rf_frequency[s]};
    for (size_t c = 0; c < CHANNELS; c++) {
        size_t rf = c + CHANNELS * s, b1 = c + CHANNELS * p;
        w[0] += x->b1_re[b1] * x->rf_re[rf] - x->b1_im[b1] * x->rf_im[rf];
        w[1] += x->b1_re[b1] * x->rf_im[rf] + x->b1_im[b1] * x->rf_re[rf];
    }
    for (size_t i = 0; i < 3; i++) {
        w[2] += x->grad[3 * s + i] *
                (x->position[3 * p + i] + x->velocity[3 * p + i] * (start + x->dt[s] / 2));
    }
    advance(w, x->R + 3 * p, x->dt[s], x->M0[p], M);
    rotate_about_z(x->rf_frequency[s] * x->dt[s], M);
}

static outcome play(const experiment *x, size_t passes) {
    outcome out;
    memset(&out, 0, sizeof out);
    for (size_t p = 0; p < SPINS; p++) {
        double M[3] = {x->M[3 * p], x->M[3 * p + 1], x->M[3 * p + 2]}, time = 0;
        size_t sample = 0;
        for (size_t step = 0; step < STEPS * passes; step++) {
            size_t s = step % STEPS;
            play_step(x, s, p, time, M);
            time += x->dt[s];
            if (x->adc[s] != 0) {
                double m[3] = {M[0], M[1], M[2]};
                memcpy(out.at_samples + 3 * (p + SPINS * sample), M, sizeof M);
                rotate_about_z(-x->adc_phase[s], m);
                for (size_t k = 0; k < COILS; k++) {
                    double re = x->receive_re[k + COILS * p], im = x->receive_im[k + COILS * p];
                    out.signal_re[k + COILS * sample] += re * m[0] - im * m[1];
                    out.signal_im[k + COILS * sample] += re * m[1] + im * m[0];
                }
                sample++;
            }
            if (x->spoil[s] != 0) {
                M[0] = M[1] = 0;
            }
            memcpy(out.at_steps + 3 * (p + SPINS * step), M, sizeof M);
        }
        memcpy(out.final + 3 * p, M, sizeof M);
    }
    return out;
}

static void test_measure_and_simulate(void) {
    const outcome expected = play(&moving, PASSES);
    const struct {
        bloch_record record;
        size_t records;
        const double *M;
    } ways[] = {{BLOCH_RECORD_FINAL, 1, expected.final},
                {BLOCH_RECORD_ADC, (size_t)SAMPLES * PASSES, expected.at_samples},
                {BLOCH_RECORD_ALL, (size_t)STEPS * PASSES, expected.at_steps},
                {BLOCH_RECORD_NONE, 0, NULL}};
    bloch_sequence seq = sequence_of(&moving);
    bloch_spins spins = spins_of(&moving);
    for (size_t way = 0; way < COUNT(ways); way++) {
        bloch_options options = {
            .struct_size = sizeof options, .repeats = PASSES, .record = ways[way].record};
        bloch_sizes empty = {.struct_size = sizeof empty}, *sizes = FENCED(empty);
        SUCCEEDS(bloch_measure(FENCED(seq), FENCED(spins), FENCED(options), sizes, &error));
        CHECK(fence_stands(sizes, sizeof *sizes));
        CHECK(sizes->steps == STEPS && sizes->spins == SPINS && sizes->channels == CHANNELS);
        CHECK(sizes->coils == COILS && sizes->samples == (size_t)SAMPLES * PASSES);
        CHECK(sizes->records == ways[way].records);

        outcome got;
        if (!SUCCEEDS(bloch_simulate(FENCED(seq), FENCED(spins), ways[way].M ? got.at_steps : NULL,
                                     got.signal_re, got.signal_im, FENCED(options), &error))) {
            return;
        }
        for (size_t i = 0; ways[way].M && i < ways[way].records * 3 * SPINS; i++) {
            NEAR(got.at_steps[i], ways[way].M[i]);
        }
        for (size_t i = 0; i < COUNT(got.signal_re); i++) {
            NEAR(got.signal_re[i], expected.signal_re[i]);
            NEAR(got.signal_im[i], expected.signal_im[i]);
        }
    }
}

static void test_defaults_and_masks(void) {
    const double offsets[2] = {0, NAN};
    bloch_sequence seq = {.struct_size = sizeof seq,
                          .dt = ONE(1),
                          .rf = {.re = (const double[]){PI / 2}, .count = 1},
                          .adc = ONE(1)};
    bloch_spins spins = {.struct_size = sizeof spins, .R = ONE(0, 0, 0), .offset = {offsets, 2}};
    double M[6] = {0}, re = 1, im = 1;
    SUCCEEDS(bloch_simulate(FENCED(seq), FENCED(spins), M, &re, &im, NULL, NULL));
    NEAR(M[0], 0), NEAR(M[1], -1), NEAR(M[2], 0), NEAR(re, 0), NEAR(im, -1);
    CHECK(isnan(M[3]) && isnan(M[4]) && isnan(M[5]));
}

static void test_periodic_steady_state(void) {
    experiment x = moving;
    memset(x.velocity, 0, sizeof x.velocity);
    bloch_sequence seq = sequence_of(&x);
    bloch_spins spins = spins_of(&x);
    spins.velocity = spins.M = ABSENT;
    bloch_options options = {.struct_size = sizeof options, .steady = 1};
    double M[3 * SPINS] = {0};
    SUCCEEDS(bloch_simulate(&seq, &spins, M, NULL, NULL, FENCED(options), &error));
    for (int pass = 0; pass < 40; pass++) { /* each shrinks the distance by a factor of e or more */
        outcome out = play(&x, 1);
        memcpy(x.M, out.final, sizeof x.M);
    }
    for (size_t i = 0; i < COUNT(M); i++) {
        NEAR(M[i], x.M[i]);
    }
}

/* The final M after a change of every spin's 1/T2, 1/T1, offset, b1 factor or M0. */
static outcome play_changed(size_t parameter, double change) {
    experiment x = moving;
    for (size_t p = 0; p < SPINS; p++) {
        x.R[3 * p] = x.R[3 * p + 1] += parameter == 0 ? change : 0;
        x.R[3 * p + 2] += parameter == 1 ? change : 0;
        x.offset[p] += parameter == 2 ? change : 0;
        x.M0[p] += parameter == 4 ? change : 0;
    }
    for (size_t i = 0; parameter == 3 && i < COUNT(x.b1_re); i++) {
        x.b1_re[i] *= 1 + change;
        x.b1_im[i] *= 1 + change;
    }
    return play(&x, 1);
}

static void test_sensitivity(void) {
    const double h = 1e-5;
    bloch_sequence seq = sequence_of(&moving);
    bloch_spins spins = spins_of(&moving);
    double M[3 * SPINS] = {0}, J[15 * SPINS] = {0};
    SUCCEEDS(bloch_sensitivity(FENCED(seq), FENCED(spins), M, J, NULL, &error));
    const outcome expected = play(&moving, 1);
    for (size_t by = 0; by < 5; by++) {
        outcome above = play_changed(by, h), below = play_changed(by, -h);
        for (size_t i = 0; i < COUNT(M); i++) {
            NEAR(M[i], expected.final[i]);
            ROUGHLY(J[i % 3 + 3 * by + 15 * (i / 3)], (above.final[i] - below.final[i]) / (2 * h));
        }
    }
}

static double cost_of(const experiment *x, const bloch_objective *objective) {
    outcome out = play(x, 1);
    double cost = 0;
    for (size_t i = 0; i < COUNT(out.final); i++) {
        const double *weight = objective->weight.data;
        double miss = out.final[i] - objective->target.data[i % 3];
        cost += (weight ? weight[objective->weight_rows == 3 ? i : i / 3] : 1) * miss * miss / 2;
    }
    return cost;
}

static void test_gradient(void) {
    const double target[3] = {0.1, -0.5, 0.2}, weight[9] = {1, 2, 0.5, 0, 1, 3, 2, 2, 1}, h = 1e-5;
    for (size_t rows = 0; rows <= 3; rows += rows == 0 ? 1 : 2) {
        experiment x = moving, got;
        bloch_sequence seq = sequence_of(&x);
        bloch_spins spins = spins_of(&x);
        bloch_objective objective = {.struct_size = sizeof objective,
                                     .target = {target, 1},
                                     .weight = rows ? LIST(weight, SPINS) : ABSENT,
                                     .weight_rows = rows};
        double cost = 0;
        bloch_gradient_result result = {.struct_size = sizeof result,
                                        .cost = &cost,
                                        .rf_re = got.rf_re,
                                        .rf_im = got.rf_im,
                                        .grad = got.grad,
                                        .offset = got.step_offset,
                                        .dt = got.dt};
        if (!SUCCEEDS(bloch_gradient(FENCED(seq), FENCED(spins), FENCED(objective), FENCED(result),
                                     NULL, &error))) {
            return;
        }
        NEAR(cost, cost_of(&x, &objective));
        const struct {
            double *input;
            const double *derivative;
            size_t count;
        } lists[] = {{x.rf_re, got.rf_re, COUNT(x.rf_re)},
                     {x.rf_im, got.rf_im, COUNT(x.rf_im)},
                     {x.grad, got.grad, COUNT(x.grad)},
                     {x.step_offset, got.step_offset, STEPS},
                     {x.dt, got.dt, STEPS}};
        for (size_t list = 0; list < COUNT(lists); list++) {
            for (size_t i = 0; i < lists[list].count; i++) {
                double *input = lists[list].input + i, value = *input;
                *input = value + h;
                double above = cost_of(&x, &objective);
                *input = value - h;
                double below = cost_of(&x, &objective);
                *input = value;
                ROUGHLY(lists[list].derivative[i], (above - below) / (2 * h));
            }
        }
    }
}

/* ---- Progress, threads and the environment --------------------------------------------------- */

static int cancel(double fraction, void *user) {
    CHECK(fraction >= 0 && fraction <= 1);
    ++*(int *)user;
    return 1;
}

static void test_progress_and_threads(void) {
    enum { MANY = 20000 };
    static double rf[MANY], offsets[MANY], one_thread[3 * MANY], two_threads[3 * MANY];
    for (size_t i = 0; i < MANY; i++) {
        rf[i] = 100 * sin((double)i), offsets[i] = 0.01 * (double)i;
    }
    bloch_sequence seq = {.struct_size = sizeof seq, .dt = ONE(1e-3), .rf = {rf, NULL, 1, 50}};
    bloch_spins spins = {.struct_size = sizeof spins, .R = ONE(2, 2, 1), .offset = {offsets, MANY}};
    bloch_options options = {.struct_size = sizeof options, .threads = 1};
    SUCCEEDS(bloch_simulate(&seq, &spins, one_thread, NULL, NULL, FENCED(options), &error));
    options.threads = 2;
    SUCCEEDS(bloch_simulate(&seq, &spins, two_threads, NULL, NULL, FENCED(options), &error));
    size_t different = 0;
    for (size_t i = 0; i < COUNT(one_thread); i++) {
        different += one_thread[i] != two_threads[i];
    }
    CHECK(different == 0);

    /* The job grows until it lasts long enough to report its progress. */
    int calls = 0;
    options.progress = cancel, options.user = &calls;
    bloch_status status = BLOCH_OK;
    for (; status == BLOCH_OK && seq.rf.count <= MANY; seq.rf.count *= 20) {
        status = bloch_simulate(&seq, &spins, one_thread, NULL, NULL, FENCED(options), &error);
    }
    CHECK(status == BLOCH_CANCELLED && calls >= 1);
}

static bloch_status info_with(const char *variable, const char *value, bloch_info_result *info) {
    bloch_info_result empty = {.struct_size = sizeof empty}, *result = FENCED(empty);
    setenv(variable, value, 1);
    bloch_status status = bloch_info(result, &error);
    unsetenv(variable);
    CHECK(fence_stands(result, sizeof *result));
    *info = *result;
    return status;
}

static void test_info_and_environment(void) {
    bloch_info_result info;
    if (SUCCEEDS(info_with("BLOCH_THREADS", "3", &info))) {
        CHECK(info.threads == 3);
        CHECK(strchr(info.version, '.') && strchr(BLOCH_VERSION, '.'));
    }
    const char *const sets[] = {"baseline", "avx2", "avx512"};
    for (size_t asked = 0; asked < COUNT(sets); asked++) {
        if (SUCCEEDS(info_with("BLOCH_SIMD", sets[asked], &info))) {
            bool no_wider = false;
            for (size_t i = 0; i <= asked; i++) {
                no_wider |= strcmp(info.simd, sets[i]) == 0;
            }
            CHECK(no_wider && info.threads >= 1);
        }
        setenv("BLOCH_SIMD", sets[asked], 1);
        test_measure_and_simulate();
        unsetenv("BLOCH_SIMD");
    }
    CHECK(info_with("BLOCH_SIMD", "abacus", &info) == BLOCH_ERROR_VALUE);
    CHECK(info_with("BLOCH_THREADS", "several", &info) == BLOCH_ERROR_VALUE);
    CHECK(bloch_memory_limit() > 1000000);
}

static void test_statuses(void) {
    const char *const names[] = {"ok",       "type", "size",  "value",
                                 "singular", "file", "limit", "cancelled"};
    for (size_t i = 0; i < COUNT(names); i++) {
        CHECK(strcmp(bloch_status_name((bloch_status)i), names[i]) == 0);
    }
    double M[9] = {7};
    const double times[3] = {1, -1, 1};
    bloch_list w = ONE(0, 0, 1), R = ONE(1, 1, 1);
    CHECK(bloch_rates(1, ABSENT, ONE(1), M, &error) == BLOCH_ERROR_TYPE);
    CHECK(bloch_steady(3, LIST(fields, 2), R, ABSENT, M, NULL, &error) == BLOCH_ERROR_SIZE);
    CHECK(bloch_rates(3, LIST(times, 3), ONE(1), M, NULL) == BLOCH_ERROR_VALUE);
    bloch_error blank = {0}, *report = FENCED(blank);
    CHECK(bloch_rates(3, LIST(times, 3), ONE(1), M, report) == BLOCH_ERROR_VALUE);
    CHECK(report->item == 2 && strstr(report->message, "T1") && M[0] == 7);
    SUCCEEDS(bloch_evolve(1, w, R, ONE(BLOCH_MAX_PRODUCT / 2), ABSENT, ABSENT, M, NULL, &error));
    NEAR(M[2], 1);
    CHECK(bloch_steady(1, w, ONE(0, 0, 0), ABSENT, M, NULL, &error) == BLOCH_ERROR_SINGULAR);

    /* The bytes of this many records do not fit in a size_t. */
    bloch_sequence seq = sequence_of(&moving);
    bloch_spins spins = spins_of(&moving);
    bloch_sizes sizes = {.struct_size = sizeof sizes};
    bloch_options options = {
        .struct_size = sizeof options, .repeats = (size_t)-1 / 8, .record = BLOCH_RECORD_ALL};
    CHECK(bloch_measure(&seq, &spins, &options, &sizes, &error) == BLOCH_ERROR_LIMIT);
}

/* ---- Files ----------------------------------------------------------------------------------- */

static char path[4096];

static const char *file_of(const char *text) {
    FILE *file = fopen(path, "w");
    if (CHECK(file != NULL) && file) {
        CHECK(fputs(text, file) >= 0);
        CHECK(fclose(file) == 0);
    }
    return path;
}

static bloch_entry entry_named(const char *key, const bloch_entry *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (strcmp(entries[i].key, key) == 0) {
            return entries[i];
        }
    }
    return (bloch_entry){.key = key, .text = "absent"};
}

/* A block pulse of 90 degrees at 1 ppm, then a trapezoid along x with two samples on its top. */
static const char pulseq_text[] = "[VERSION]\nmajor 1\nminor 5\nrevision 0\n\n"
                                  "[DEFINITIONS]\nAdcRasterTime 1e-07\nBlockDurationRaster 1e-05\n"
                                  "FOV 0.25 0.25 0.005\nGradientRasterTime 1e-05\nName fid\n"
                                  "RadiofrequencyRasterTime 1e-06\n\n"
                                  "[BLOCKS]\n1 100 1 0 0 0 0 0\n2 140 0 1 0 0 1 0\n\n"
                                  "[RF]\n1 250 1 2 3 500 0 1 0 0 0 e\n\n"
                                  "[TRAP]\n1 10000 200 1000 200 0\n\n"
                                  "[ADC]\n1 2 500000 200 0 0 0 0 0\n\n"
                                  "[SHAPES]\n\nshape_id 1\nnum_samples 2\n1\n1\n\n"
                                  "shape_id 2\nnum_samples 2\n0\n0\n\n"
                                  "shape_id 3\nnum_samples 2\n0\n1000\n";

static void test_read_pulseq(void) {
    const double max_step = 5e-5, x = 0.01, offset = 2 * PI * 100;
    bloch_pulseq_options options = {
        .struct_size = sizeof options, .larmor = ONE(100e6), .max_step = ONE(max_step)};
    bloch_pulseq *pulseq = NULL;
    if (!SUCCEEDS(bloch_read_pulseq(file_of(pulseq_text), FENCED(options), &pulseq, &error))) {
        return;
    }
    CHECK(strcmp(pulseq->version, "1.5.0") == 0);
    NEAR(pulseq->duration, 2.4e-3);
    bloch_entry name = entry_named("Name", pulseq->definitions, pulseq->definition_count);
    bloch_entry fov = entry_named("FOV", pulseq->definitions, pulseq->definition_count);
    CHECK(strcmp(name.text, "fid") == 0 && !name.numbers);
    CHECK(fov.number_count == 3 && fov.numbers && fov.numbers[2] == 0.005);

    const bloch_sequence *seq = pulseq->seq;
    double time = 0, area = 0, flip = 0;
    for (size_t s = 0; s < seq->dt.count; s++) {
        double dt = seq->dt.data[s], middle = time + dt / 2;
        bool on_ramp = (middle > 1e-3 && middle < 1.2e-3) || middle > 2.2e-3;
        CHECK(!on_ramp || dt <= max_step * (1 + 1e-9));
        time += dt, area += seq->grad.data[3 * s] * dt;
        flip += hypot(seq->rf.re[s], seq->rf.im ? seq->rf.im[s] : 0) * dt;
    }
    NEAR(time, 2.4e-3), NEAR(area, 2 * PI * 12), NEAR(flip, PI / 2);

    /* A spin at the pulse's frequency is tipped to -y, and precesses from time 0. */
    bloch_spins spins = {.struct_size = sizeof spins,
                         .R = ONE(0, 0, 0),
                         .offset = ONE(offset),
                         .position = ONE(x, 0, 0)};
    double re[2], im[2];
    if (CHECK(pulseq->adc_times.count == 2) &&
        SUCCEEDS(bloch_simulate(seq, &spins, NULL, re, im, NULL, &error))) {
        for (size_t i = 0; i < 2; i++) {
            double t = 1.45e-3 + 0.5e-3 * (double)i;
            double phase = -PI / 2 + offset * t + 2 * PI * 10000 * (t - 1.1e-3) * x;
            NEAR(pulseq->adc_times.data[i], t), NEAR(re[i], cos(phase)), NEAR(im[i], sin(phase));
        }
    }
    bloch_free_pulseq(pulseq);

    CHECK(bloch_read_pulseq(file_of("Not a sequence\n"), NULL, &pulseq, &error) ==
          BLOCH_ERROR_FILE);
    CHECK(pulseq == NULL);
    bloch_free_pulseq(NULL);
}

/* Every file holds 0.5, i, -0.5 but the real one. */
static void test_read_shape(void) {
    const struct {
        const char *text, *columns, *phase_unit, *format, *key;
        double middle_im, middle_weight;
    } files[] = {
        {"##TITLE= test\n##JCAMP-DX= 5.00 Bruker JCAMP library\n##NPOINTS= 3\n"
         "##XYPOINTS= (XY..XY)\n50, 0\n100, 90\n50, 180\n##END=\n",
         NULL, NULL, "bruker", "NPOINTS", 1, 1},
        {"# EXCITEWIDTH 3\n0 500 1\n90 1000 2\n180 500 1\n", NULL, NULL, "varian", "EXCITEWIDTH", 1,
         2},
        {"PULSENAME: test\nREFGRAD: 3\n\n0.5 0 ; (0)\n1 1.570796327 ; (1)\n0.5 3.141592654 ; (2)\n",
         NULL, NULL, "siemens", "REFGRAD", 1, 1},
        {"real,imag\n1,0\n0,2\n-1,0\n", NULL, NULL, "text", NULL, 1, 1},
        {"1\n2\n-1\n", "real", NULL, "text", NULL, 0, 1},
        {"1 0\n0 2\n-1 0\n", "real-imaginary", NULL, "text", NULL, 1, 1},
        {"1 0\n2 90\n1 180\n", "amplitude-phase", "deg", "text", NULL, 1, 1},
        {"0 1\n1.570796327 2\n3.141592654 1\n", "phase-amplitude", "rad", "text", NULL, 1, 1}};
    bloch_shape *shape = NULL;
    for (size_t f = 0; f < COUNT(files); f++) {
        bloch_shape_options options = {.struct_size = sizeof options,
                                       .columns = files[f].columns,
                                       .phase_unit = files[f].phase_unit};
        if (!SUCCEEDS(bloch_read_shape(file_of(files[f].text),
                                       files[f].columns ? FENCED(options) : NULL, &shape,
                                       &error))) {
            continue;
        }
        CHECK(strcmp(shape->format, files[f].format) == 0);
        if (CHECK(shape->values.count == 3 && shape->values.rows <= 1) &&
            CHECK(shape->weights.count == 3)) {
            const double *re = shape->values.re, *im = shape->values.im;
            ROUGHLY(re[0], 0.5), ROUGHLY(re[1], 1 - files[f].middle_im), ROUGHLY(re[2], -0.5);
            ROUGHLY(im ? im[1] : 0, files[f].middle_im);
            NEAR(shape->weights.data[1] / shape->weights.data[0], files[f].middle_weight);
        }
        if (files[f].key) {
            bloch_entry entry = entry_named(files[f].key, shape->header, shape->header_count);
            CHECK(strcmp(entry.text, "3") == 0);
            CHECK(entry.number_count == 1 && entry.numbers && entry.numbers[0] == 3);
        }
        bloch_free_shape(shape);
    }
    CHECK(bloch_read_shape(file_of(""), NULL, &shape, &error) == BLOCH_ERROR_FILE);
    CHECK(shape == NULL);
    bloch_free_shape(NULL);
}

static void test_pulse(void) {
    const double re[2] = {3, 0}, im[2] = {0, 2}, weights[2] = {1, 2};
    const bloch_complex_list shape = {re, im, 1, 2};
    double dt[2] = {0}, rf_re[2] = {0}, rf_im[2] = {0};

    /* With steps of 1 and 2 ms the shape's integral is (3 + 4i) ms, of magnitude 5 ms. */
    bloch_pulse_options options = {
        .struct_size = sizeof options, .flip = ONE(1), .weights = {weights, 2}};
    SUCCEEDS(bloch_pulse(shape, 3e-3, FENCED(options), dt, rf_re, rf_im, &error));
    NEAR(dt[0], 1e-3), NEAR(dt[1], 2e-3);
    NEAR(rf_re[0], 600), NEAR(rf_im[0], 0), NEAR(rf_re[1], 0), NEAR(rf_im[1], 400);

    options.peak = ONE(90);
    CHECK(bloch_pulse(shape, 3e-3, FENCED(options), dt, rf_re, rf_im, &error) != BLOCH_OK);
    options.flip = options.weights = ABSENT;
    SUCCEEDS(bloch_pulse(shape, 3e-3, FENCED(options), dt, rf_re, rf_im, &error));
    NEAR(dt[0], 1.5e-3), NEAR(dt[1], 1.5e-3), NEAR(rf_re[0], 90), NEAR(rf_im[1], 60);
}

/* Reports in the Test Anything Protocol. */
int main(void) {
    const struct {
        const char *name;
        void (*run)(void);
    } tests[] = {{"rates", test_rates},
                 {"propagator and jacobian", test_propagator_and_jacobian},
                 {"evolve and steady", test_evolve_and_steady},
                 {"damping", test_damping},
                 {"eigenbasis", test_eigenbasis},
                 {"critical and isorate", test_critical_and_isorate},
                 {"vectors and oscillators", test_vectors_and_oscillators},
                 {"measure and simulate", test_measure_and_simulate},
                 {"defaults and masks", test_defaults_and_masks},
                 {"periodic steady state", test_periodic_steady_state},
                 {"sensitivity", test_sensitivity},
                 {"gradient", test_gradient},
                 {"progress and threads", test_progress_and_threads},
                 {"info and environment", test_info_and_environment},
                 {"statuses", test_statuses},
                 {"read_pulseq", test_read_pulseq},
                 {"read_shape", test_read_shape},
                 {"pulse", test_pulse}};
    const char *folder = getenv("TMPDIR");
    snprintf(path, sizeof path, "%s/bloch-released-XXXXXX", folder && *folder ? folder : "/tmp");
    int descriptor = mkstemp(path);
    if (descriptor < 0) {
        perror(path);
        return EXIT_FAILURE;
    }
    close(descriptor);

    printf("1..%zu\n", COUNT(tests));
    for (size_t i = 0; i < COUNT(tests); i++) {
        int before = failures;
        tests[i].run();
        printf("%s %zu - %s\n", failures == before ? "ok" : "not ok", i + 1, tests[i].name);
    }
    unlink(path);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
