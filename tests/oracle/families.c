#include "families.h"

#include <float.h>
#include <math.h>

#include "bloch.h"
#include "random.h"

static double length(const double v[3]) {
    return hypot(hypot(v[0], v[1]), v[2]);
}

static double slowest(const field *f) {
    return fmin(fmin(f->R[0], f->R[1]), f->R[2]);
}

static void random_rates(rng *r, field *f, double low, double high) {
    for (size_t i = 0; i < 3; i++) {
        f->R[i] = log_uniform(r, low, high);
    }
}

/* Relabels the axes cyclically, which keeps the roots. */
static field turned(field f, size_t turns) {
    field g = f;
    for (size_t i = 0; i < 3; i++) {
        g.w[(i + turns) % 3] = f.w[i];
        g.R[(i + turns) % 3] = f.R[i];
    }
    return g;
}

/* A factor that is exactly 1, or from 1e-16 to 1e-1 away from it. */
static double nearly_one(rng *r) {
    if (chance(r, 0.2)) {
        return 1;
    }
    const double sign = either_sign(r);
    return 1 + sign * log_uniform(r, 1e-16, 1e-1);
}

/* Rx = Ry, with the field given as l12 = 3 w12^2 / d^2 and l3 = 3 w3^2 / d^2, d = (Rx - Rz) / 3. */
static field from_reduced(rng *r, double l12, double l3) {
    field f;
    f.R[2] = log_uniform(r, 0.1, 100);
    f.R[0] = f.R[1] = f.R[2] * (1 + log_uniform(r, 0.1, 1000));
    const double d = (f.R[0] - f.R[2]) / 3;
    const double azimuth = chance(r, 0.5) ? 0 : uniform(r, -M_PI, M_PI);
    f.w[0] = d * sqrt(l12 / 3) * cos(azimuth);
    f.w[1] = d * sqrt(l12 / 3) * sin(azimuth);
    f.w[2] = d * sqrt(l3 / 3) * either_sign(r);
    f.t = log_uniform(r, 0.1, 20) / d;
    return f;
}

/* The l12 of the lower and the upper curve of critical damping. */
static void critical_curves(double l3, double l12[2]) {
    const double root = sqrt(8 * l3 + 1);
    const double angle = asin(fmin(1, fmax(-1, (8 * l3 * l3 + 20 * l3 - 1) / pow(root, 3)))) / 3;
    l12[0] = fmax(0, 4.5 * root * sin(angle) - l3 + 2.25);
    l12[1] = 4.5 * root * sin(M_PI / 3 - angle) - l3 + 2.25;
}

static double reduced_offset(rng *r) {
    if (chance(r, 0.15)) {
        return 0;
    }
    return chance(r, 0.6) ? uniform(r, 0, 1) : log_uniform(r, 1e-8, 1);
}

static field tissue(rng *r) {
    field f;
    f.R[2] = log_uniform(r, 0.2, 4);
    f.R[0] = f.R[1] = f.R[2] * log_uniform(r, 1, 100);
    random_vector(r, log_uniform(r, 1, 1e5), f.w);
    f.t = log_uniform(r, 1e-6, 3);
    return f;
}

static field double_root(rng *r) {
    const double l3 = reduced_offset(r);
    double l12[2];
    critical_curves(l3, l12);
    const double on_curve = l12[below(r, 2)];
    return from_reduced(r, on_curve * nearly_one(r), l3);
}

static field triple_root(rng *r) {
    const double factor = nearly_one(r);
    return from_reduced(r, 8 * factor, chance(r, 0.5) ? nearly_one(r) : 1);
}

static field overdamped(rng *r) {
    const double l3 = reduced_offset(r);
    double l12[2];
    critical_curves(l3, l12);
    return from_reduced(r, uniform(r, l12[0], l12[1]), l3);
}

static field stiff(rng *r) {
    field f;
    f.R[0] = f.R[1] = log_uniform(r, 1e4, 1e8);
    f.R[2] = log_uniform(r, 1e-2, 10);
    random_vector(r, log_uniform(r, 1, 1e6), f.w);
    f.t = log_uniform(r, 1e-3, 10) / f.R[2];
    return f;
}

static field three_rates(rng *r) {
    field f;
    random_rates(r, &f, 1e-2, 1e6);
    random_vector(r, log_uniform(r, 1e-2, 1e6), f.w);
    f.t = log_uniform(r, 1e-2, 10);
    f.t /= f.R[below(r, 3)];
    return f;
}

static field short_time(rng *r) {
    field f;
    random_vector(r, log_uniform(r, 1, 1e6), f.w);
    random_rates(r, &f, 1e-6 * length(f.w), length(f.w));
    f.t = log_uniform(r, 1e-14, 1) / length(f.w);
    return f;
}

static field long_time(rng *r) {
    field f;
    random_rates(r, &f, 1, 100);
    random_vector(r, log_uniform(r, 0.1, 1e3), f.w);
    f.t = log_uniform(r, 1, 3e3) / slowest(&f);
    return f;
}

static field high_field(rng *r) {
    field f;
    f.R[0] = f.R[1] = log_uniform(r, 1e2, 1e7);
    f.R[2] = log_uniform(r, 1e2, 1e5);
    random_vector(r, log_uniform(r, 1e7, 1e11), f.w);
    f.t = log_uniform(r, 1e-10, 1e-4);
    return f;
}

static field zeros(rng *r) {
    field f;
    random_rates(r, &f, 0.1, 1e3);
    random_vector(r, log_uniform(r, 1, 1e3), f.w);
    for (size_t i = 0; i < 3; i++) {
        f.w[i] = chance(r, 0.4) ? 0 : f.w[i];
        f.R[i] = chance(r, 0.5) ? 0 : f.R[i];
    }
    f.t = chance(r, 0.1) ? 0 : log_uniform(r, 1e-3, 1);
    return f;
}

static field equal_rates(rng *r) {
    field f;
    const double rate = log_uniform(r, 0.1, 1e3);
    for (size_t i = 0; i < 3; i++) {
        f.R[i] = chance(r, 0.4) ? rate : rate * nearly_one(r);
    }
    random_vector(r, rate * log_uniform(r, 1e-10, 100), f.w);
    f.t = log_uniform(r, 0.1, 20) / rate;
    return f;
}

static field odd_units(rng *r) {
    static const double units[] = {1e-200, 1e-120, 1e-60, 1e60, 1e120, 1e200};
    field (*const sources[])(rng *) = {tissue, double_root, triple_root, overdamped};
    field f = sources[below(r, 4)](r);
    const double unit = units[below(r, 6)];
    for (size_t i = 0; i < 3; i++) {
        f.w[i] *= unit;
        f.R[i] *= unit;
    }
    f.t /= unit;
    return f;
}

/* Three different rates, and their differences from the mean. */
static field spread_rates(rng *r, double spread[3]) {
    field f;
    random_rates(r, &f, 0.1, 1e3);
    for (size_t i = 0; i < 3; i++) {
        spread[i] = f.R[i] - (f.R[0] + f.R[1] + f.R[2]) / 3;
    }
    f.t = log_uniform(r, 0.1, 40) / length(spread);
    return f;
}

/* The linear term of the cubic z^3 + a z + b vanishes where |w|^2 = |spread|^2 / 2. */
static field a_zero(rng *r) {
    if (chance(r, 0.5)) {
        const double l3 = uniform(r, 0, 9);
        return from_reduced(r, (9 - l3) * nearly_one(r), l3);
    }
    double spread[3];
    field f = spread_rates(r, spread);
    random_vector(r, length(spread) / sqrt(2) * nearly_one(r), f.w);
    return f;
}

/* The constant term vanishes where l12 = 6 + 2 l3. */
static field b_zero(rng *r) {
    const double l3 = chance(r, 0.5) ? reduced_offset(r) : log_uniform(r, 1, 1e4);
    const field f = from_reduced(r, (6 + 2 * l3) * nearly_one(r), l3);
    return turned(f, below(r, 3));
}

/* A triple root with three different rates: a = b = 0 are two linear equations for the squares of
 * the field along the slowest and the fastest axis. */
static field near_unequal_triple(rng *r, bool along_b_zero) {
    double s[3];
    field f = spread_rates(r, s);
    size_t low = 0;
    size_t high = 0;
    for (size_t i = 1; i < 3; i++) {
        low = s[i] < s[low] ? i : low;
        high = s[i] > s[high] ? i : high;
    }
    const size_t middle = (low + 1) % 3 == high ? (low + 2) % 3 : (low + 1) % 3;
    const double total = length(s) * length(s) / 2 * (along_b_zero ? nearly_one(r) : 1);
    double square[3] = {0};
    square[middle] = chance(r, 0.3) ? 0 : uniform(r, 0, along_b_zero ? 0.9 : 0.05) * total;
    square[high] =
        (-s[0] * s[1] * s[2] - s[middle] * square[middle] - s[low] * (total - square[middle])) /
        (s[high] - s[low]);
    square[low] = total - square[middle] - square[high];
    const double factor = along_b_zero ? 1 : nearly_one(r);
    for (size_t i = 0; i < 3; i++) {
        f.w[i] = sqrt(fabs(square[i])) * factor * either_sign(r);
    }
    return f;
}

static field unequal_triple(rng *r) {
    return near_unequal_triple(r, false);
}

/* Any one or two axes are far faster than the rest. */
static field stiff_axes(rng *r) {
    field f;
    random_rates(r, &f, 1e-2, 10);
    f.R[0] = log_uniform(r, 1e3, 1e9);
    if (chance(r, 0.5)) {
        f.R[1] = chance(r, 0.3) ? f.R[0] : log_uniform(r, 1e3, 1e9);
    }
    random_vector(r, log_uniform(r, 1e-2, 1e6), f.w);
    f.t = log_uniform(r, 1e-3, 10);
    f.t /= f.R[chance(r, 0.8) ? 2 : 0];
    return turned(f, below(r, 3));
}

/* A repeated root with two eigenvectors, where the adjugate vanishes: the field lies along one
 * axis, whose rate is also a root of the other two. R = (3, 1, 2), w = (0, 0, 1) is one. */
static field rank_one(rng *r) {
    const double unit = chance(r, 0.5) ? ldexp(1, (int)below(r, 12) - 4) : log_uniform(r, 0.1, 1e3);
    const double base = (double)below(r, 4);
    const size_t left = 1 + below(r, 3);
    const size_t right = chance(r, 0.5) ? left : 1 + below(r, 4);
    const double lift = (double)(left * left);
    const double drop = (double)(right * right);
    field f = {.R = {(base + drop + lift) * unit, base * unit, (base + drop) * unit}};
    f.w[2] = (double)(left * right) * unit * nearly_one(r);
    if (chance(r, 0.3)) {
        f.w[0] = unit * (nearly_one(r) - 1);
        f.w[1] = unit * (nearly_one(r) - 1);
    }
    f.t = log_uniform(r, 0.1, 40) / (unit * (lift + drop));
    return turned(f, below(r, 3));
}

/* A double root with three different rates. With the field along a fixed direction, a and b are
 * linear in s = |w|^2; 4 a^3 + 27 b^2 is negative at s = 0 and positive at a = 0, so bisect. */
static field unequal_double(rng *r) {
    double spread[3];
    field f = spread_rates(r, spread);
    double direction[3];
    random_vector(r, 1, direction);
    direction[below(r, 3)] *= chance(r, 0.5) ? log_uniform(r, 1e-10, 1) : 1;
    const double total = length(spread) * length(spread) / 2;
    double tilt = 0;
    for (size_t i = 0; i < 3; i++) {
        tilt += spread[i] * pow(direction[i] / length(direction), 2);
    }
    double bounds[2] = {0, total};
    for (size_t halving = 0; halving < 100; halving++) {
        const double s = (bounds[0] + bounds[1]) / 2;
        const double b = spread[0] * spread[1] * spread[2] + tilt * s;
        bounds[4 * pow(s - total, 3) + 27 * b * b > 0] = s;
    }
    const double factor = sqrt(bounds[0]) / length(direction) * nearly_one(r);
    for (size_t i = 0; i < 3; i++) {
        f.w[i] = direction[i] * factor;
    }
    return f;
}

/* Every product w t and R t has a size of its own, or is zero. */
static field any_sizes(rng *r) {
    field f = {.t = log_uniform(r, 1e-3, 1e3)};
    for (size_t i = 0; i < 3; i++) {
        f.w[i] = chance(r, 0.2) ? 0 : log_uniform(r, 1e-10, 1e10) / f.t;
        f.w[i] *= either_sign(r);
        f.R[i] = chance(r, 0.2) ? 0 : log_uniform(r, 1e-10, 1e10) / f.t;
    }
    return f;
}

/* Near a triple root with the field on or close to one axis. That axis is then almost a mode of its
 * own, beside a nearly critical pair. */
static field axis_triple(rng *r) {
    const double half = chance(r, 0.3) ? 1 : log_uniform(r, 0.1, 1e3);
    const double mean = half * (chance(r, 0.5) ? 2 : 1 + log_uniform(r, 1e-3, 1e6));
    const double order = either_sign(r);
    field f = {.R = {mean + half * (nearly_one(r) - 1), mean - order * half, mean + order * half}};
    f.w[0] = half * nearly_one(r);
    f.w[0] *= either_sign(r);
    for (size_t i = 1; i < 3; i++) {
        f.w[i] = chance(r, 0.5) ? 0 : half * log_uniform(r, 1e-17, 1e-2);
        f.w[i] *= either_sign(r);
    }
    f.t = log_uniform(r, 0.1, 40) / mean;
    return turned(f, below(r, 3));
}

/* Leaving the triple root along b = 0 parts the roots least, so cond(P) is largest there. */
static field triple_along_b_zero(rng *r) {
    if (chance(r, 0.5)) {
        return near_unequal_triple(r, true);
    }
    const double l3 = nearly_one(r);
    return from_reduced(r, 6 + 2 * l3, l3);
}

/* Fields and rates of one size, where the roots are most sensitive while still well separated. */
static field one_size(rng *r) {
    field f = {.t = log_uniform(r, 0.1, 40)};
    for (size_t i = 0; i < 3; i++) {
        f.R[i] = chance(r, 0.3) ? 0 : uniform(r, 0, 1);
    }
    random_vector(r, uniform(r, 0, 0.8), f.w);
    return f;
}

/* t at which the product with `rate` is from 1e-3 to `most`, but their sum is within the limit.
 */
static double time_for(rng *r, const field *f, double rate, double most) {
    double largest = DBL_MIN;
    for (size_t i = 0; i < 3; i++) {
        largest = fmax(largest, fmax(fabs(f->w[i]), f->R[i]));
    }
    const double wanted = log_uniform(r, 1e-3, most) / fabs(rate);
    return fmin(fmin(wanted, 1e300), 0.2 * BLOCH_MAX_PRODUCT / largest);
}

/* Each input is zero or any double, subnormal ones too. Their span is from 1e10 to all of that. */
static field any_doubles(rng *r) {
    const double decades = chance(r, 0.5) ? uniform(r, 10, 100) : uniform(r, 100, 630);
    const double lowest = uniform(r, -323, 307.5 - decades);
    field f;
    for (size_t i = 0; i < 3; i++) {
        f.w[i] = chance(r, 0.25) ? 0 : pow(10, lowest + uniform(r, 0, decades));
        f.w[i] *= either_sign(r);
        f.R[i] = chance(r, 0.25) ? 0 : pow(10, lowest + uniform(r, 0, decades));
    }
    f.R[1] = chance(r, 0.3) ? f.R[0] : f.R[1];
    const double *among = chance(r, 0.5) ? f.w : f.R;
    const double rate = among[below(r, 3)];
    f.t = time_for(r, &f, rate, chance(r, 0.7) ? 1e2 : BLOCH_MAX_PRODUCT);
    return f;
}

/* One axis is up to 1e300 times faster than two modes of one size, which the fields into that axis
 * couple and damp. The two may be nearly critical. With the fast axis along z, c can be huge. */
static field slow_pair(rng *r) {
    const double slow = log_uniform(r, 1e-150, 1);
    const double fast = slow * log_uniform(r, 1e2, chance(r, 0.6) ? 1e50 : 1e300);
    field f = {.R = {0, 0, fast}};
    for (size_t i = 0; i < 2; i++) {
        f.R[i] = chance(r, 0.5) ? 0 : slow * uniform(r, 0, 1);
        f.w[i] = chance(r, 0.3) ? 0 : sqrt(slow) * sqrt(fast) * uniform(r, -1, 1);
    }
    /* The pair's 2x2 matrix, once the fast axis is eliminated, has a double root at this wz. */
    const double difference = f.R[0] - f.R[1] + f.w[1] / fast * f.w[1] - f.w[0] / fast * f.w[0];
    const double critical = hypot(difference / 2, f.w[0] / fast * f.w[1]);
    f.w[2] = chance(r, 0.4) ? critical * nearly_one(r) : slow * log_uniform(r, 1e-3, 1e3);
    f.w[2] = chance(r, 0.2) ? 0 : f.w[2];
    f.t = time_for(r, &f, slow, 1e2);
    return turned(f, below(r, 3));
}

static const struct {
    const char *name;
    field (*draw)(rng *);
} families[] = {
    {"tissue", tissue},
    {"double_root", double_root},
    {"triple_root", triple_root},
    {"overdamped", overdamped},
    {"stiff", stiff},
    {"three_rates", three_rates},
    {"short_time", short_time},
    {"long_time", long_time},
    {"high_field", high_field},
    {"zeros", zeros},
    {"equal_rates", equal_rates},
    {"odd_units", odd_units},
    {"a_zero", a_zero},
    {"b_zero", b_zero},
    {"unequal_triple", unequal_triple},
    {"stiff_axes", stiff_axes},
    {"rank_one", rank_one},
    {"unequal_double", unequal_double},
    {"any_sizes", any_sizes},
    {"axis_triple", axis_triple},
    {"triple_b_zero", triple_along_b_zero},
    {"one_size", one_size},
    /* The extreme families. */
    {"any_doubles", any_doubles},
    {"slow_pair", slow_pair},
};

size_t family_count_with_extremes(void) {
    return sizeof families / sizeof families[0];
}

size_t family_count(void) {
    return family_count_with_extremes() - 2;
}

const char *family_name(size_t family) {
    return families[family].name;
}

field family_draw(size_t family, uint64_t seed, size_t index) {
    rng r = rng_stream(seed, ((uint64_t)family << 40U) + index);
    return families[family].draw(&r);
}
