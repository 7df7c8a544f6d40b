/* At a root, each nonzero column of the adjugate of F = Gamma - rate I is an eigenvector. Those
 * columns are the cross products of the rows of F. */
#include "eigenvectors.h"

#include <float.h>
#include <stdbool.h>

/* A coupling below this fraction of a repeated rate counts as none, and the root then has a second
 * eigenvector. Measured: well above rounding, and it leaves a residual under 1e-13. */
#define NO_COUPLING 0x1p-44

/* Derived: unit columns this far from the plane of the other two have a condition below 1e13. */
#define LEAST_HEIGHT 3e-13

/* Relative to Gamma: a quarter of what the manual promises, since the norms here are rough. */
#define MOST_RESIDUAL 2.5e-13

typedef bloch_working_item problem;

typedef struct complex_triple {
    triple re, im;
} complex_triple;

static double in_callers_unit(const problem *p, double rate) {
    return rate / BLOCH_WORKING_SIZE * p->size;
}

static frame rows_of(const problem *p, double rate) {
    const double *w = p->w;
    return (frame){{{{p->R[0] - rate, w[2], -w[1]}},
                    {{-w[2], p->R[1] - rate, w[0]}},
                    {{w[1], -w[0], p->R[2] - rate}}}};
}

static triple times(const frame *rows, triple a) {
    return (triple){{dot(rows->at[0], a), dot(rows->at[1], a), dot(rows->at[2], a)}};
}

static double squared_length(complex_triple a) {
    return dot(a.re, a.re) + dot(a.im, a.im);
}

static size_t longest(const complex_triple *three) {
    return largest_of(squared_length(three[0]), squared_length(three[1]), squared_length(three[2]));
}

/* (re + i im) a */
static complex_triple complex_scaled(double re, double im, complex_triple a) {
    return (complex_triple){scaled_sum(re, a.re, scaled(-im, a.im)),
                            scaled_sum(re, a.im, scaled(im, a.re))};
}

typedef struct null_vector {
    complex_triple x;
    size_t column; /* of the adjugate */
    triple row;    /* the real part of the longest row of F */
} null_vector;

/* The longest column of the adjugate of F + i v I. */
static null_vector adjugate_column(const frame *F, double v) {
    complex_triple rows[3];
    complex_triple columns[3];
    for (size_t i = 0; i < 3; i++) {
        rows[i] = (complex_triple){F->at[i], scaled(v, axis(i))};
    }
    for (size_t i = 0; i < 3; i++) {
        const complex_triple a = rows[(i + 1) % 3];
        const complex_triple b = rows[(i + 2) % 3];
        columns[i] = (complex_triple){scaled_sum(-1.0, cross(a.im, b.im), cross(a.re, b.re)),
                                      scaled_sum(1.0, cross(a.re, b.im), cross(a.im, b.re))};
    }
    const complex_triple row = rows[longest(rows)];
    null_vector found = {.column = longest(columns), .row = row.re};

    /* The cross product of nearly parallel rows is not quite normal to them. Make it so. */
    const complex_triple x = columns[found.column];
    const double size = squared_length(row) + DBL_MIN;
    const complex_triple along = complex_scaled((dot(row.re, x.re) - dot(row.im, x.im)) / size,
                                                (dot(row.re, x.im) + dot(row.im, x.re)) / size,
                                                (complex_triple){row.re, scaled(-1.0, row.im)});
    found.x = (complex_triple){scaled_sum(-1.0, along.re, x.re), scaled_sum(-1.0, along.im, x.im)};
    return found;
}

/* The one rule for signs and phases: the largest component is real and positive, and the real part
 * has unit length. */
static complex_triple normalised(complex_triple a) {
    double size[3];
    for (size_t i = 0; i < 3; i++) {
        size[i] = hypot(a.re.at[i], a.im.at[i]);
    }
    const size_t k = largest_of(size[0], size[1], size[2]);
    a = complex_scaled(a.re.at[k] / size[k] / size[k], -a.im.at[k] / size[k] / size[k], a);
    a.im.at[k] = 0.0;
    return complex_scaled(1.0 / length(a.re), 0.0, a);
}

static triple oriented(triple a) {
    return normalised((complex_triple){.re = a}).re;
}

static triple eigenvector(const problem *p, size_t root) {
    const frame F = rows_of(p, p->rates[root]);
    return oriented(adjugate_column(&F, 0.0).x.re);
}

static double entry(const frame *F, triple row, triple column) {
    return dot(row, times(F, column));
}

static size_t most_normal_axis(triple n) {
    return largest_of(1.0 - fabs(n.at[0]), 1.0 - fabs(n.at[1]), 1.0 - fabs(n.at[2]));
}

/* G's entry above the diagonal, for unit vectors with F next = entry * previous. */
static double coupling(const problem *p, const frame *F, triple previous, triple next) {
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
static void critical_basis(const problem *p, frame *P, frame *G) {
    const size_t first = p->rates[0] == p->rates[1] ? 0 : 1;
    const size_t simple = first == 0 ? 2 : 0;
    const frame F = rows_of(p, p->rates[first]);
    const null_vector found = adjugate_column(&F, 0.0);
    P->at[simple] = eigenvector(p, simple);
    if (has_rank_two(p, first, &found)) {
        const double gap = p->rates[simple] - p->rates[first];
        const triple x = oriented(found.x.re);
        const triple y = scaled_sum(-gap, axis(found.column), times(&F, axis(found.column)));
        P->at[first] = x;
        P->at[first + 1] = oriented(scaled_sum(-dot(x, y), x, y));
        G->at[first + 1].at[first] = coupling(p, &F, x, P->at[first + 1]);
    } else {
        /* Every vector normal to the rows is an eigenvector. Start from the nearest axis. */
        const triple n = unit(found.row);
        const size_t k = most_normal_axis(n);
        P->at[first] = oriented(scaled_sum(-n.at[k], n, axis(k)));
        P->at[first + 1] = oriented(cross(n, P->at[first]));
    }
}

/* One chain of three, a chain of two beside an eigenvector, or three eigenvectors. */
static void triple_basis(const problem *p, frame *P, frame *G) {
    const frame F = rows_of(p, p->rates[0]);
    const null_vector found = adjugate_column(&F, 0.0);
    if (length(found.row) <= least_coupling(p, 0)) {
        *P = (frame){{axis(0), axis(1), axis(2)}};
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
static triple eigenvector_across(const frame *F, triple x) {
    const triple u = unit(cross(x, axis(most_normal_axis(x))));
    const triple v = cross(x, u);
    const double half = 0.5 * (entry(F, u, u) - entry(F, v, v));
    const double above = entry(F, u, v);
    const double below = entry(F, v, u);
    const double root = half + copysign(sqrt(fmax(0.0, half * half + above * below)), half);
    const bool is_triangular = root == 0.0 && fabs(below) <= fabs(above);
    return oriented(is_triangular ? u : scaled_sum(root, u, scaled(below, v)));
}

/* Two roots that share a chain can lie too close to a third for any well-conditioned basis to part
 * them. An orthonormal one still makes G triangular (Schur's form). */
static void orthonormal_basis(const problem *p, frame *P, frame *G) {
    const frame F = rows_of(p, p->rates[1]);
    triple *column = P->at;
    column[0] = eigenvector(p, 1);
    column[1] = eigenvector_across(&F, column[0]);
    column[2] = oriented(cross(column[0], column[1]));
    double excess[3];
    for (size_t j = 0; j < 3; j++) {
        excess[j] = entry(&F, column[j], column[j]);
    }
    /* Slowest first: turning two columns to the second one's eigenvector exchanges their rates. */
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
    const double rate = G->at[1].at[1];
    for (size_t j = 0; j < 3; j++) {
        G->at[j] = scaled(rate + in_callers_unit(p, excess[j]), axis(j));
        for (size_t i = 0; i < j; i++) {
            G->at[j].at[i] = coupling(p, &F, column[i], column[j]);
        }
    }
}

/* The volume over the largest face. Projecting first keeps the digits of a very small volume. */
static bool is_well_conditioned(const frame *P) {
    const triple b = scaled_sum(-dot(P->at[0], P->at[1]), P->at[0], P->at[1]);
    const triple c = scaled_sum(-dot(P->at[0], P->at[2]), P->at[0], P->at[2]);
    const double face = fmax(fmax(length(b), length(c)), length(cross(P->at[1], P->at[2])));
    return fabs(dot(P->at[0], cross(b, c))) > LEAST_HEIGHT * fmax(face, DBL_EPSILON);
}

static bool is_sound(const problem *p, const frame *P) {
    double residual = 0.0;
    for (size_t j = 0; j < 3; j++) {
        const frame F = rows_of(p, p->rates[j]);
        const triple image = times(&F, P->at[j]);
        const bool chained = j > 0 && p->rates[j] == p->rates[j - 1];
        const triple previous = P->at[(j + 2) % 3];
        residual += length(scaled_sum(chained ? -dot(previous, image) : 0.0, previous, image));
    }
    const double norm = p->floor + length(triple_at(p->R)) + length(triple_at(p->w));
    return residual <= MOST_RESIDUAL * norm && is_well_conditioned(P);
}

/* s2 + i s3 is the eigenvector of Gamma for R2s - i v. */
static void underdamped_basis(const problem *p, frame *P) {
    const frame F = rows_of(p, p->rates[1]);
    const complex_triple pair = normalised(adjugate_column(&F, p->frequency).x);
    *P = (frame){{eigenvector(p, 0), pair.re, pair.im}};
}

void bloch_find_basis(const bloch_working_item *item, bloch_regime regime, const double *rates,
                      frame *P, frame *G) {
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
        *P = (frame){{eigenvector(item, 0), eigenvector(item, 1), eigenvector(item, 2)}};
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
