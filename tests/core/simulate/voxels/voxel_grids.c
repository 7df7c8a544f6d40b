#include "voxel_oracles.h"

#include <math.h>
#include <stdlib.h>

enum { PANEL = 32, SPINS_PER_CALL = 1 << 16, MOST_NODES = 1 << 18 };

typedef struct rule {
    size_t count;
    double *at, *weight; /* the weights sum to 1; free `at` */
} rule;

static rule new_rule(size_t count) {
    double *numbers = new_output(2 * count);
    return (rule){count, numbers, numbers + count};
}

/* Gauss-Legendre on equal panels of an edge, with the nodes at the zeros of P_n(cos(angle)). */
static rule edge_rule(size_t count, double edge) {
    const rule r = new_rule(count);
    const size_t n = count < PANEL ? count : PANEL;
    const size_t panels = count / n;
    for (size_t j = 0; j < n; j++) {
        double angle = M_PI * ((double)j + 0.75) / ((double)n + 0.5);
        double slope = 0;
        for (size_t round = 0; round < 8; round++) {
            double p[2] = {0, 1};
            for (size_t l = 0; l < n; l++) {
                const double next =
                    ((double)(2 * l + 1) * cos(angle) * p[1] - (double)l * p[0]) / (double)(l + 1);
                p[0] = p[1];
                p[1] = next;
            }
            slope = (double)n * (cos(angle) * p[1] - p[0]) / sin(angle);
            angle -= p[1] / slope;
        }
        for (size_t panel = 0; panel < panels; panel++) {
            r.at[panel * n + j] =
                edge * (((double)panel + 0.5 - 0.5 * cos(angle)) / (double)panels - 0.5);
            r.weight[panel * n + j] = 1 / (slope * slope * (double)panels);
        }
    }
    return r;
}

/* The weights are the discrete Fourier transform of exp(-line |t|), which is a geometric sum. */
static rule line_rule(double line, grid g) {
    const rule r = new_rule(line > 0 ? 2 * g.ticks + 1 : 1);
    for (size_t j = 0; j < r.count && line > 0; j++) {
        r.at[j] = 2 * M_PI * ((double)j - (double)g.ticks) / ((double)r.count * g.tick);
        const double complex exponent = (I * r.at[j] - line) * g.tick;
        const double complex sum = (1 - cexp(exponent * (g.ticks + 1))) / (1 - cexp(exponent));
        r.weight[j] = (2 * creal(sum) - 1) / (double)r.count;
    }
    if (line == 0) {
        r.at[0] = 0;
        r.weight[0] = 1;
    }
    return r;
}

static void add_points(const bloch_sequence *seq, size_t repeats, const voxel *v, const rule *rules,
                       size_t first, size_t count, trace sum) {
    const size_t samples = sum.count - FINAL_VALUES;
    double *position = new_output(8 * count + 2 * samples);
    double *M = position + 3 * count;
    double *offset = M + 3 * count;
    double *weight = offset + count;
    double *signal = weight + count;
    for (size_t p = 0; p < count; p++) {
        weight[p] = 1;
        for (size_t axis = 0, rest = first + p; axis < 4; rest /= rules[axis++].count) {
            const size_t j = rest % rules[axis].count;
            *(axis < 3 ? &position[3 * p + axis] : &offset[p]) =
                (axis < 3 ? v->position[axis] : v->offset) + rules[axis].at[j];
            weight[p] *= rules[axis].weight[j];
        }
    }
    const bloch_spins one = spins_of_voxels(v, 1, seq->rf.rows > 1 ? seq->rf.rows : 1);
    const bloch_spins points = {sizeof points,
                                .R = one.R,
                                .offset = {offset, count},
                                .position = {position, count},
                                .b1 = one.b1,
                                .receive = {weight, NULL, 1, count},
                                .M = one.M};
    const bloch_options options = {sizeof options, .repeats = repeats};
    assert_int_equal(bloch_simulate(seq, &points, M, signal, signal + samples, &options, NULL),
                     BLOCH_OK);
    for (size_t i = 0; i < samples; i++) {
        sum.values[i] += signal[i] + I * signal[samples + i];
    }
    for (size_t p = 0; p < count; p++) {
        sum.values[samples] += weight[p] * (M[3 * p] + I * M[3 * p + 1]);
        sum.values[samples + 1] += weight[p] * M[3 * p + 2];
    }
    free((void *)one.R.data);
    free(position);
}

trace grid_mean(const bloch_sequence *seq, size_t repeats, const voxel *v, grid g) {
    const rule rules[] = {edge_rule(g.nodes[0], v->size[0]), edge_rule(g.nodes[1], v->size[1]),
                          edge_rule(g.nodes[2], v->size[2]), line_rule(v->line, g)};
    const size_t all = rules[0].count * rules[1].count * rules[2].count * rules[3].count;
    const trace sum = new_trace(seq, repeats);
    for (size_t first = 0; first < all; first += SPINS_PER_CALL) {
        add_points(seq, repeats, v, rules, first,
                   all - first < SPINS_PER_CALL ? all - first : SPINS_PER_CALL, sum);
    }
    for (size_t axis = 0; axis < COUNT(rules); axis++) {
        free(rules[axis].at);
    }
    return sum;
}

static size_t more_nodes(size_t count) {
    return count < PANEL ? 2 * count : (count * 13 / 10 / PANEL + 1) * PANEL;
}

/* The nodes for a line through the voxel along one axis: two finer rules must agree with them. */
static size_t converged_nodes(const bloch_sequence *seq, size_t repeats, const voxel *v,
                              size_t axis, double accuracy) {
    grid g = {.nodes = {1, 1, 1}};
    size_t nodes = g.nodes[axis] = 2;
    trace kept = grid_mean(seq, repeats, v, g);
    for (size_t agreeing = 0; agreeing < 2;) {
        g.nodes[axis] = more_nodes(g.nodes[axis]);
        assert_true(g.nodes[axis] <= MOST_NODES);
        const trace finer = grid_mean(seq, repeats, v, g);
        agreeing = trace_distance(kept, finer) <= accuracy ? agreeing + 1 : 0;
        free(agreeing == 0 ? kept.values : finer.values);
        kept = agreeing == 0 ? finer : kept;
        nodes = agreeing == 0 ? g.nodes[axis] : nodes;
    }
    free(kept.values);
    return nodes;
}

grid converged_grid(const bloch_sequence *seq, size_t repeats, const voxel *v, double accuracy) {
    grid g = {.nodes = {1, 1, 1}};
    const size_t edges = (v->size[0] > 0) + (v->size[1] > 0) + (v->size[2] > 0);
    /* Some of these lines cross any slice that the box holds a good part of. */
    const double places[] = {0.03, -0.37, 0.41};
    for (size_t i = 0; i < 3 * (edges > 1 ? COUNT(places) : 1); i++) {
        const size_t axis = i % 3;
        voxel line = *v;
        line.line = 0;
        for (size_t other = 0; other < 3; other++) {
            line.position[other] += other == axis ? 0 : places[i / 3] * v->size[other];
        }
        const size_t nodes =
            v->size[axis] > 0 ? converged_nodes(seq, repeats, &line, axis, accuracy) : 1;
        g.nodes[axis] = nodes > g.nodes[axis] ? nodes : g.nodes[axis];
    }
    return g;
}
