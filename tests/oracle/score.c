#include "score.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "bloch.h"

#define ROUNDING 0x1p-53

const measure_info measures[MEASURE_COUNT] = {
    [SCORE_E] = {"E", 16, "max |error| / (2^-53 scale_E)"},
    [SCORE_C] = {"c", 16, "the same for c"},
    [SCORE_STEADY] = {"steady", 16, "the same for the steady state"},
    [VECTORS_ERROR] = {"V_a", 1, "|V a - E m| / (1e-12 + 64 2^-53 scale_E), unless the call warns"},
    [BASIS_RESIDUAL] = {"residual", 1e-12, "norm(Gamma P - P G) / (norm(Gamma) norm(P))"},
    [BASIS_CONDITION] = {"cond", 1e13, "cond(P)"},
    [ROOT_ERROR] = {"root", 16, "|error| / (2^-53 |root|), for well-separated roots"},
    [RATE_ERROR] = {"rate", 16, "the same for their real parts alone"},
    [JACOBIAN_ERROR] = {"jacobian", 1e-12,
                        "error / t (by t: / norm(Gamma)), where |w t| and R t are under 100"},
    [JACOBIAN_ERROR_LONG] = {"jac_long", 1e-12,
                             "the same beyond, over |w t| / 100 (or R t / 100, if lopsided)"},
};

/* Odd, so that a batch ends in a part of a vector. */
enum { BATCH = 61 };

typedef struct results {
    double E[BATCH][9], c[BATCH][3];
    double P[BATCH][9], G[BATCH][9];
    double roots_re[BATCH][3], roots_im[BATCH][3];
    double dE[BATCH][63], dc[BATCH][21];
} results;

/* One-sided Jacobi: rotate pairs of columns until they are orthogonal. */
void singular_range(const long double matrix[9], long double *largest, long double *smallest) {
    long double m[9];
    memcpy(m, matrix, sizeof m);
    /* Convergence is quadratic, so eight sweeps of the three pairs are plenty. */
    for (size_t turn = 0; turn < 24; turn++) {
        long double *p = m + 3 * (turn % 3);
        long double *q = m + 3 * ((turn + 1) % 3);
        const long double pp = p[0] * p[0] + p[1] * p[1] + p[2] * p[2];
        const long double qq = q[0] * q[0] + q[1] * q[1] + q[2] * q[2];
        const long double pq = p[0] * q[0] + p[1] * q[1] + p[2] * q[2];
        if (pq * pq <= DBL_EPSILON * DBL_EPSILON * pp * qq) {
            continue;
        }
        const long double zeta = (qq - pp) / (2 * pq);
        const long double tangent = copysignl(1, zeta) / (fabsl(zeta) + sqrtl(1 + zeta * zeta));
        const long double cosine = 1 / sqrtl(1 + tangent * tangent);
        for (size_t i = 0; i < 3; i++) {
            const long double first = cosine * (p[i] - tangent * q[i]);
            q[i] = cosine * (q[i] + tangent * p[i]);
            p[i] = first;
        }
    }
    *largest = 0;
    *smallest = INFINITY;
    for (const long double *p = m; p < m + 9; p += 3) {
        const long double length = sqrtl(p[0] * p[0] + p[1] * p[1] + p[2] * p[2]);
        *largest = fmaxl(*largest, isnan(length) ? INFINITY : length);
        *smallest = fminl(*smallest, length);
    }
}

static long double norm(const long double matrix[9]) {
    long double largest;
    long double smallest;
    singular_range(matrix, &largest, &smallest);
    return largest;
}

void gamma_matrix(const field *in, long double Gamma[9]) {
    const double *w = in->w;
    const double *R = in->R;
    const long double entries[9] = {R[0], -w[2], w[1], w[2], R[1], -w[0], -w[1], w[0], R[2]};
    memcpy(Gamma, entries, sizeof entries);
}

static double distance(const double *got, const double *exact, size_t count) {
    double error = 0;
    for (size_t i = 0; i < count; i++) {
        /* An answer beyond the largest double cannot be scored. */
        if (isfinite(exact[i])) {
            error = fmax(error, isnan(got[i]) ? INFINITY : fabs(got[i] - exact[i]));
        }
    }
    return error;
}

/* Notes error / scale. An error under 2^-53 times 1e-290 is underflow, and counts as none. */
static void note(worst_case *worst, const reference *ref, long double error, long double scale) {
    double value = error < ROUNDING * 1e-290 ? 0 : (double)(error / scale);
    value = isnan(value) ? INFINITY : value;
    if (!worst->ref || value > worst->value) {
        *worst = (worst_case){value, ref};
    }
}

static bool is_lopsided(const double R[3]) {
    return R[0] > R[1] + R[2] || R[1] > R[0] + R[2] || R[2] > R[0] + R[1];
}

static double angle(const field *in) {
    return hypot(hypot(in->w[0], in->w[1]), in->w[2]) * in->t;
}

static double decay(const field *in) {
    return fmax(fmax(in->R[0], in->R[1]), in->R[2]) * in->t;
}

double jacobian_growth(const field *in) {
    return fmax(1, fmax(angle(in), is_lopsided(in->R) ? decay(in) : 0) / 100);
}

static void score_propagator(const reference *ref, const double *E, const double *c,
                             worst_case *worst) {
    note(&worst[SCORE_E], ref, distance(E, ref->E, 9), ROUNDING * ref->scale_E);
    note(&worst[SCORE_C], ref, distance(c, ref->c, 3), ROUNDING * ref->scale_c);
}

/* A refusal is right only where Gamma is singular. */
static void score_steady(const reference *ref, worst_case *worst) {
    double M[3];
    const bloch_status status =
        bloch_steady(1, (bloch_list){ref->in.w, 1}, (bloch_list){ref->in.R, 1},
                     (bloch_list){&(double){STEADY_M0}, 1}, M, NULL, NULL);
    const bool singular = isnan(ref->steady[0]);
    const bool agrees = status == (singular ? BLOCH_ERROR_SINGULAR : BLOCH_OK);
    const double error = singular || !agrees ? 0 : distance(M, ref->steady, 3);
    note(&worst[SCORE_STEADY], ref, agrees ? error : INFINITY, ROUNDING * ref->scale_steady);
}

static void note_warning(bloch_warning kind, const char *message, void *warned) {
    (void)message;
    *(bool *)warned = kind == BLOCH_WARNING_ACCURACY;
}

/* Only a lopsided system, or one whose squares leave the range of doubles, may warn instead. */
static void score_vectors(const reference *ref, worst_case *worst) {
    static const double m[3] = {0.3, -0.5, 0.2};
    const field *in = &ref->in;
    bool warned = false;
    const bloch_options options = {sizeof options, .warn = note_warning, .user = &warned};
    double V[9] = {NAN};
    double a[3] = {0};
    bloch_vectors(1, (bloch_list){in->w, 1}, (bloch_list){in->R, 1}, (bloch_list){&in->t, 1},
                  (bloch_list){m, 1}, V, a, &options, NULL);
    double sum[3] = {0};
    double exact[3] = {0};
    for (size_t i = 0; i < 9; i++) {
        sum[i % 3] += V[i] * a[i / 3];
        exact[i % 3] += ref->E[i] * m[i / 3];
    }
    const bool may_warn =
        is_lopsided(in->R) || fmax(in->t, fmax(angle(in), decay(in)) / in->t) > 1e150;
    const double error = warned ? (may_warn ? 0 : INFINITY) : distance(sum, exact, 3);
    note(&worst[VECTORS_ERROR], ref, error, 1e-12 + 64 * ROUNDING * ref->scale_E);
}

static void score_basis(const reference *ref, const double *P, const double *G, worst_case *worst) {
    long double Gamma[9];
    long double basis[9];
    long double residual[9] = {0};
    gamma_matrix(&ref->in, Gamma);
    for (size_t i = 0; i < 9; i++) {
        const size_t row = i % 3;
        const size_t column = i / 3;
        basis[i] = P[i];
        for (size_t k = 0; k < 3; k++) {
            residual[i] += Gamma[row + 3 * k] * P[k + 3 * column] -
                           (long double)P[row + 3 * k] * G[k + 3 * column];
        }
    }
    long double largest;
    long double smallest;
    singular_range(basis, &largest, &smallest);
    note(&worst[BASIS_RESIDUAL], ref, norm(residual), norm(Gamma) * largest);
    note(&worst[BASIS_CONDITION], ref, largest > 0.5 ? largest : INFINITY, smallest);
}

/* At least half the larger of the two magnitudes away from each other root. */
static bool is_separated(const reference *ref, size_t i) {
    const double *re = ref->roots_re;
    const double *im = ref->roots_im;
    for (size_t j = 0; j < 3; j++) {
        const double size = fmax(hypot(re[i], im[i]), hypot(re[j], im[j]));
        if (j != i && hypot(re[i] - re[j], im[i] - im[j]) <= size / 2) {
            return false;
        }
    }
    return true;
}

static void score_roots(const reference *ref, const double *re, const double *im,
                        worst_case *worst) {
    for (size_t i = 0; i < 3; i++) {
        if (!is_separated(ref, i)) {
            continue;
        }
        /* The other two may be within rounding of a double root, which leaves the order open. */
        size_t nearest = 0;
        double errors[3];
        for (size_t j = 0; j < 3; j++) {
            errors[j] = hypot(re[j] - ref->roots_re[i], im[j] - ref->roots_im[i]);
            nearest = errors[j] < errors[nearest] ? j : nearest;
        }
        note(&worst[ROOT_ERROR], ref, errors[nearest],
             ROUNDING * hypot(ref->roots_re[i], ref->roots_im[i]));
        if (ref->roots_re[i] != 0) {
            note(&worst[RATE_ERROR], ref, fabs(re[nearest] - ref->roots_re[i]),
                 ROUNDING * fabs(ref->roots_re[i]));
        }
    }
}

static void score_jacobian(const reference *ref, const double *dE, const double *dc,
                           worst_case *worst) {
    const field *in = &ref->in;
    worst += fmax(angle(in), decay(in)) < 100 ? JACOBIAN_ERROR : JACOBIAN_ERROR_LONG;
    const double growth = jacobian_growth(in);
    long double Gamma[9];
    gamma_matrix(in, Gamma);
    if (isfinite(measures[JACOBIAN_ERROR_LONG].limit * in->t * growth)) {
        note(worst, ref, fmax(distance(dE, ref->dE, 54), distance(dc, ref->dc, 18)),
             (long double)in->t * growth);
    }
    note(worst, ref, fmax(distance(dE + 54, ref->dE + 54, 9), distance(dc + 18, ref->dc + 18, 3)),
         norm(Gamma) * growth);
}

static void score_batch(const reference *refs, size_t n, worst_case *worst) {
    double fields[BATCH][3];
    double rates[BATCH][3];
    double times[BATCH];
    for (size_t k = 0; k < n; k++) {
        memcpy(fields[k], refs[k].in.w, sizeof fields[k]);
        memcpy(rates[k], refs[k].in.R, sizeof rates[k]);
        times[k] = refs[k].in.t;
    }
    const bloch_list w = {fields[0], n};
    const bloch_list R = {rates[0], n};
    const bloch_list t = {times, n};
    /* All bits set is a NaN, which is what a refused call then scores as. */
    results out;
    memset(&out, 0xff, sizeof out);
    const bloch_eigenbasis_result basis = {sizeof basis, .P = out.P[0], .G = out.G[0]};
    const bloch_damping_result damping = {sizeof damping, .roots_re = out.roots_re[0],
                                          .roots_im = out.roots_im[0]};
    bloch_error error;
    if (bloch_propagator(n, w, R, t, out.E[0], out.c[0], NULL, &error) ||
        bloch_eigenbasis(n, w, R, &basis, NULL, NULL, &error) ||
        bloch_damping(n, w, R, &damping, NULL, &error) ||
        bloch_jacobian(n, w, R, t, out.dE[0], out.dc[0], NULL, &error)) {
        fprintf(stderr, "refused: %s\n", error.message);
    }
    for (size_t k = 0; k < n; k++) {
        score_propagator(&refs[k], out.E[k], out.c[k], worst);
        score_basis(&refs[k], out.P[k], out.G[k], worst);
        if (refs[k].complete) {
            score_roots(&refs[k], out.roots_re[k], out.roots_im[k], worst);
            score_jacobian(&refs[k], out.dE[k], out.dc[k], worst);
        }
    }
}

void score_cases(const reference *refs, size_t count, worst_case worst[MEASURE_COUNT]) {
    for (size_t first = 0; first < count; first += BATCH) {
        score_batch(refs + first, count - first < BATCH ? count - first : BATCH, worst);
    }
    for (size_t k = 0; k < count; k++) {
        score_batch(refs + k, 1, worst);
        score_vectors(refs + k, worst);
        if (refs[k].scale_steady > 0) {
            score_steady(refs + k, worst);
        }
    }
}

void print_worst(FILE *file, measure which, const worst_case *worst) {
    fprintf(file, "%-9s %9.3g  %s: ", measures[which].name, worst->value, worst->ref->family);
    field_print(file, &worst->ref->in);
}

size_t report_misses(FILE *file, const worst_case worst[MEASURE_COUNT]) {
    size_t misses = 0;
    for (measure m = 0; m < MEASURE_COUNT; m++) {
        if (worst[m].value > measures[m].limit) {
            fprintf(file, "past the limit of %g: ", measures[m].limit);
            print_worst(file, m, &worst[m]);
            misses++;
        }
    }
    return misses;
}
