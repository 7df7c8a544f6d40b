/* The basis P and the matrix G of one item (docs/method.md, "Eigenbasis"; the paper's "A more
 * general model").
 *
 * At a root, each nonzero column of the adjugate of F = Gamma - rate I is an eigenvector. Those
 * columns are the cross products of the rows of F. */
#include "eigenvectors.h"

#include "base/assertion.h"

#include <float.h>
#include <stdbool.h>

/* A coupling below this fraction of a repeated rate counts as none, and the root then has a second
 * eigenvector. Measured: well above rounding, and it leaves a residual under 1e-13. */
#define NO_COUPLING 0x1p-44

/* Derived: unit columns this far from the plane of the other two have a condition below 1e13. */
#define LEAST_HEIGHT 3e-13

/* Relative to Gamma: a quarter of what the manual promises, since the norms here are rough. */
#define MOST_RESIDUAL 2.5e-13

/* A relative change of w that is far above rounding, and well below MOST_RESIDUAL. */
#define NUDGE 0x1p-44

/* Among close roots each of Newton's steps gains a third, so 64 cover 2^-16 to 2^-53. */
enum { MOST_NEWTON_STEPS = 64 };

typedef bloch_working_item problem;

typedef struct complex_vector {
    vector3 re, im;
} complex_vector;

static double in_callers_unit(const problem *p, double rate) {
    return rate / BLOCH_WORKING_SIZE * p->size;
}

static matrix3 rows_of(const problem *p, double rate) {
    const double *w = p->w;
    return (matrix3){{{{p->R[0] - rate, w[2], -w[1]}},
                      {{-w[2], p->R[1] - rate, w[0]}},
                      {{w[1], -w[0], p->R[2] - rate}}}};
}

static vector3 times(const matrix3 *rows, vector3 a) {
    return (vector3){{dot(rows->at[0], a), dot(rows->at[1], a), dot(rows->at[2], a)}};
}

static double squared_length(complex_vector a) {
    return dot(a.re, a.re) + dot(a.im, a.im);
}

static size_t longest(const complex_vector *three) {
    return largest_of(squared_length(three[0]), squared_length(three[1]), squared_length(three[2]));
}

/* (re + i im) a */
static complex_vector complex_scaled(double re, double im, complex_vector a) {
    return (complex_vector){scaled_sum(re, a.re, scaled(-im, a.im)),
                            scaled_sum(re, a.im, scaled(im, a.re))};
}

typedef struct null_vector {
    complex_vector x;
    size_t column; /* of the adjugate */
    vector3 row;   /* the real part of the longest row of F */
} null_vector;

/* The longest column of the adjugate of F + i v I. */
static null_vector adjugate_column(const matrix3 *F, double v) {
    complex_vector rows[3];
    complex_vector columns[3];
    for (size_t i = 0; i < 3; i++) {
        rows[i] = (complex_vector){F->at[i], scaled(v, axis(i))};
    }
    for (size_t i = 0; i < 3; i++) {
        const complex_vector a = rows[(i + 1) % 3];
        const complex_vector b = rows[(i + 2) % 3];
        columns[i] = (complex_vector){scaled_sum(-1.0, cross(a.im, b.im), cross(a.re, b.re)),
                                      scaled_sum(1.0, cross(a.re, b.im), cross(a.im, b.re))};
    }
    const complex_vector row = rows[longest(rows)];
    null_vector found = {.column = longest(columns), .row = row.re};

    /* The cross product of nearly parallel rows is not quite normal to them. Make it so. */
    const complex_vector x = columns[found.column];
    const double size = squared_length(row) + DBL_MIN;
    const complex_vector along = complex_scaled((dot(row.re, x.re) - dot(row.im, x.im)) / size,
                                                (dot(row.re, x.im) + dot(row.im, x.re)) / size,
                                                (complex_vector){row.re, scaled(-1.0, row.im)});
    found.x = (complex_vector){scaled_sum(-1.0, along.re, x.re), scaled_sum(-1.0, along.im, x.im)};
    return found;
}

/* The one rule for signs and phases: the largest component is real and positive, and the real part
 * has unit length. */
static complex_vector normalised(complex_vector a) {
    double size[3];
    for (size_t i = 0; i < 3; i++) {
        size[i] = hypot(a.re.at[i], a.im.at[i]);
    }
    const size_t k = largest_of(size[0], size[1], size[2]);
    a = complex_scaled(a.re.at[k] / size[k] / size[k], -a.im.at[k] / size[k] / size[k], a);
    a.im.at[k] = 0.0;
    return complex_scaled(1.0 / length(a.re), 0.0, a);
}

static vector3 oriented(vector3 a) {
    return normalised((complex_vector){.re = a}).re;
}

static vector3 eigenvector(const problem *p, size_t root) {
    const matrix3 F = rows_of(p, p->rates[root]);
    return oriented(adjugate_column(&F, 0.0).x.re);
}

static double entry(const matrix3 *F, vector3 row, vector3 column) {
    return dot(row, times(F, column));
}

static size_t most_normal_axis(vector3 n) {
    return largest_of(1.0 - fabs(n.at[0]), 1.0 - fabs(n.at[1]), 1.0 - fabs(n.at[2]));
}

/* The entry of G above the diagonal: for unit vectors, F next = coupling * previous. */
static double coupling(const problem *p, const matrix3 *F, vector3 previous, vector3 next) {
    return in_callers_unit(p, entry(F, previous, next));
}

static double least_coupling(const problem *p, size_t root) {
    return NO_COUPLING * (p->floor + p->rates[root]);
}

/* |adjugate| / |F| estimates the second singular value of F. */
static bool has_rank_two(const problem *p, size_t root, const null_vector *found) {
    return length(found->x.re) > least_coupling(p, root) * length(found->row);
}

/* With gap the trace of F, the adjugate is F (F - gap I) at a double root. So its column k is the
 * eigenvector, and (F - gap I) e_k comes next in the chain. */
static void critical_basis(const problem *p, matrix3 *P, matrix3 *G) {
    const size_t first = p->rates[0] == p->rates[1] ? 0 : 1;
    const size_t simple = first == 0 ? 2 : 0;
    const matrix3 F = rows_of(p, p->rates[first]);
    const null_vector found = adjugate_column(&F, 0.0);
    P->at[simple] = eigenvector(p, simple);
    if (has_rank_two(p, first, &found)) {
        const double gap = p->rates[simple] - p->rates[first];
        const vector3 x = oriented(found.x.re);
        const vector3 y = scaled_sum(-gap, axis(found.column), times(&F, axis(found.column)));
        P->at[first] = x;
        P->at[first + 1] = oriented(scaled_sum(-dot(x, y), x, y));
        G->at[first + 1].at[first] = coupling(p, &F, x, P->at[first + 1]);
    } else {
        /* Every vector normal to the rows is an eigenvector. Start from the nearest axis. */
        const vector3 n = unit(found.row);
        const size_t k = most_normal_axis(n);
        P->at[first] = oriented(scaled_sum(-n.at[k], n, axis(k)));
        P->at[first + 1] = oriented(cross(n, P->at[first]));
    }
}

/* One chain of three, a chain of two beside an eigenvector, or three eigenvectors. */
static void triple_basis(const problem *p, matrix3 *P, matrix3 *G) {
    const matrix3 F = rows_of(p, p->rates[0]);
    const null_vector found = adjugate_column(&F, 0.0);
    if (length(found.row) <= least_coupling(p, 0)) {
        *P = (matrix3){{axis(0), axis(1), axis(2)}};
        return;
    }
    const bool one_chain = has_rank_two(p, 0, &found);
    P->at[2] = one_chain ? axis(found.column) : oriented(found.row);
    P->at[1] = oriented(times(&F, P->at[2]));
    P->at[0] = oriented(one_chain ? found.x.re : cross(P->at[1], P->at[2]));
    G->at[2].at[1] = coupling(p, &F, P->at[1], P->at[2]);
    G->at[1].at[0] = one_chain ? coupling(p, &F, P->at[0], P->at[1]) : 0.0;
}

/* An eigenvector of what F does within the plane normal to x. */
static vector3 eigenvector_across(const matrix3 *F, vector3 x) {
    const vector3 u = unit(cross(x, axis(most_normal_axis(x))));
    const vector3 v = cross(x, u);
    const double half = 0.5 * (entry(F, u, u) - entry(F, v, v));
    const double above = entry(F, u, v);
    const double below = entry(F, v, u);
    const double root = half + copysign(sqrt(fmax(0.0, half * half + above * below)), half);
    const bool is_triangular = root == 0.0 && fabs(below) <= fabs(above);
    return oriented(is_triangular ? u : scaled_sum(root, u, scaled(below, v)));
}

/* How far the columns are from making F upper triangular. */
static double below_diagonal(const matrix3 *F, const matrix3 *P) {
    const vector3 *column = P->at;
    return length((vector3){{entry(F, column[1], column[0]), entry(F, column[2], column[0]),
                             entry(F, column[2], column[1])}});
}

/* Schur's basis, starting from the eigenvector of one real root. */
static matrix3 schur_basis(const problem *p, double rate) {
    const matrix3 F = rows_of(p, rate);
    const vector3 first = oriented(adjugate_column(&F, 0.0).x.re);
    const vector3 second = eigenvector_across(&F, first);
    return (matrix3){{first, second, oriented(cross(first, second))}};
}

/* The slowest real root near a triple root. Newton's method rises to it from below. */
static double slowest_root(const problem *p) {
    double rate = p->rates[0] - 0x1p-16 * p->rates[2];
    for (size_t step = 0; step < MOST_NEWTON_STEPS; step++) {
        const matrix3 F = rows_of(p, rate);
        double slope = 0.0;
        for (size_t i = 0; i < 3; i++) {
            slope += cross(F.at[(i + 1) % 3], F.at[(i + 2) % 3]).at[i];
        }
        const double next = rate + dot(F.at[0], cross(F.at[1], F.at[2])) / slope;
        if (!(next > rate)) {
            break;
        }
        rate = next;
    }
    return rate;
}

/* Two roots that count as repeated may in truth be a complex pair, which no real basis makes
 * triangular. A field that is weaker or stronger by NUDGE then has three real roots. */
static matrix3 best_schur_basis(const problem *p, const matrix3 *F) {
    matrix3 best = schur_basis(p, p->rates[1]);
    for (int side = -1; side <= 1; side += 2) {
        problem nudged = *p;
        for (size_t i = 0; i < 3; i++) {
            nudged.w[i] *= 1.0 + side * NUDGE;
        }
        const matrix3 other = schur_basis(&nudged, slowest_root(&nudged));
        best = below_diagonal(F, &other) < 0.5 * below_diagonal(F, &best) ? other : best;
    }
    return best;
}

/* A double root can lie so close to the third root that its Jordan basis is nearly singular. An
 * orthonormal basis still makes G triangular (Schur's form). */
static void orthonormal_basis(const problem *p, matrix3 *P, matrix3 *G) {
    const matrix3 F = rows_of(p, p->rates[1]);
    *P = best_schur_basis(p, &F);
    vector3 *column = P->at;
    double excess[3];
    for (size_t j = 0; j < 3; j++) {
        excess[j] = entry(&F, column[j], column[j]);
    }
    /* Slowest first: rotating two columns to the second one's eigenvector exchanges their rates. */
    for (size_t exchange = 0; exchange < 3; exchange++) {
        const size_t j = exchange % 2;
        const double first = excess[j];
        if (first > excess[j + 1]) {
            column[j] = oriented(scaled_sum(entry(&F, column[j], column[j + 1]), column[j],
                                            scaled(excess[j + 1] - first, column[j + 1])));
            column[j + 1] = oriented(cross(column[j], column[(j + 2) % 3]));
            excess[j] = excess[j + 1];
            excess[j + 1] = first;
        }
    }
    const double rate = G->at[1].at[1]; /* in the caller's unit */
    for (size_t j = 0; j < 3; j++) {
        G->at[j] = scaled(rate + in_callers_unit(p, excess[j]), axis(j));
        for (size_t i = 0; i < j; i++) {
            G->at[j].at[i] = coupling(p, &F, column[i], column[j]);
        }
    }
}

/* The least height of the box that the columns span is its volume over its largest face. Projecting
 * first keeps the digits of a very small volume. */
static bool is_well_conditioned(const matrix3 *P) {
    const vector3 b = scaled_sum(-dot(P->at[0], P->at[1]), P->at[0], P->at[1]);
    const vector3 c = scaled_sum(-dot(P->at[0], P->at[2]), P->at[0], P->at[2]);
    const double face = fmax(fmax(length(b), length(c)), length(cross(P->at[1], P->at[2])));
    return fabs(dot(P->at[0], cross(b, c))) > LEAST_HEIGHT * fmax(face, DBL_EPSILON);
}

/* Whether a Jordan basis meets the manual's limits on the residual and on cond(P). */
static bool is_sound(const problem *p, const matrix3 *P) {
    double residual = 0.0;
    for (size_t j = 0; j < 3; j++) {
        const matrix3 F = rows_of(p, p->rates[j]);
        const vector3 image = times(&F, P->at[j]);
        const bool chained = j > 0 && p->rates[j] == p->rates[j - 1];
        const vector3 previous = P->at[(j + 2) % 3];
        residual += length(scaled_sum(chained ? -dot(previous, image) : 0.0, previous, image));
    }
    const double norm = p->floor + length(vector_at(p->R)) + length(vector_at(p->w));
    return residual <= MOST_RESIDUAL * norm && is_well_conditioned(P);
}

/* s2 + i s3 is the eigenvector of Gamma for R2s - i v. */
static void underdamped_basis(const problem *p, matrix3 *P) {
    const matrix3 F = rows_of(p, p->rates[1]);
    const complex_vector pair = normalised(adjugate_column(&F, p->frequency).x);
    *P = (matrix3){{eigenvector(p, 0), pair.re, pair.im}};
}

void bloch_find_basis(const bloch_working_item *item, bloch_regime regime, const double *rates,
                      matrix3 *P, matrix3 *G) {
    BLOCH_ASSERT((regime == BLOCH_UNDERDAMPED) == (item->frequency > 0.0));
    for (size_t i = 0; i < 3; i++) {
        G->at[i] = scaled(rates[i], axis(i));
    }
    switch (regime) {
    case BLOCH_UNDERDAMPED:
        underdamped_basis(item, P);
        G->at[1].at[2] = in_callers_unit(item, item->frequency);
        G->at[2].at[1] = -G->at[1].at[2];
        break;
    case BLOCH_OVERDAMPED:
        *P = (matrix3){{eigenvector(item, 0), eigenvector(item, 1), eigenvector(item, 2)}};
        break;
    case BLOCH_CRITICAL:
        critical_basis(item, P, G);
        break;
    case BLOCH_TRIPLE:
        triple_basis(item, P, G);
        break;
    }
    if (regime >= BLOCH_CRITICAL && !is_sound(item, P)) {
        orthonormal_basis(item, P, G);
    }
}
