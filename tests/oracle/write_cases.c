/* Writes cases for both hosts, in the format of tests/cases, with answers from the oracle. */
#include <math.h>
#include <stdlib.h>

#include "oracle.h"
#include "scenario.h"
#include "score.h"

enum { SEED = 2, EACH = 7, JACOBIANS = 3 };

static FILE *out;

static void put_entries(const double *re, const double *im, size_t count) {
    for (size_t i = 0; i < count; i++) {
        fprintf(out, "%s%.17g", i == 0 ? "" : i % 3 ? ", " : ", ...\n    ", re[i]);
        if (im) {
            fprintf(out, "%+.17gi", im[i]);
        }
    }
}

static void put_array(const char *name, const double *re, const double *im, size_t rows,
                      size_t columns, size_t pages, size_t books) {
    if (re) {
        fprintf(out, "  %s = reshape([", name);
        put_entries(re, im, rows * columns * pages * books);
        fprintf(out, "], %zu, %zu, %zu, %zu)\n", rows, columns, pages, books);
    }
}

static void put_list(const char *name, bloch_list list, size_t width) {
    put_array(name, list.data, NULL, width, list.count, 1, 1);
}

static void put_complex(const char *name, bloch_complex_list list) {
    put_array(name, list.re, list.im, list.rows, list.count, 1, 1);
}

/* One member of each of `count` references, side by side. */
static void put_member(const char *name, const reference *refs, size_t count, const double *first,
                       size_t width) {
    const size_t offset = (size_t)((const char *)first - (const char *)refs);
    fprintf(out, "  %s = reshape([", name);
    for (size_t k = 0; k < count; k++) {
        fputs(k ? ", ...\n    " : "", out);
        put_entries((const double *)(const void *)((const char *)&refs[k] + offset), NULL, width);
    }
    fprintf(out, "], %zu, %zu)\n", width, count);
}

static void start_field_case(const char *what, const reference *refs, size_t count) {
    fprintf(out, "\ncase %s, %s\n", what, refs->family);
    put_member("w", refs, count, refs->in.w, 3);
    put_member("R", refs, count, refs->in.R, 3);
    put_member("t", refs, count, &refs->in.t, 1);
}

static void write_propagator(const reference *refs) {
    start_field_case("the propagator", refs, EACH);
    put_member("exact_E", refs, EACH, refs->E, 9);
    put_member("exact_c", refs, EACH, refs->c, 3);
    put_member("scale_E", refs, EACH, &refs->scale_E, 1);
    put_member("scale_c", refs, EACH, &refs->scale_c, 1);
    fprintf(out,
            "  [E, c] = bloch_propagator(w, R, t)\n"
            "  near(reshape(E, 9, numel(t)), exact_E, %g * 2^-53 * scale_E)\n"
            "  near(c, exact_c, %g * 2^-53 * scale_c)\n",
            measures[SCORE_E].limit, measures[SCORE_C].limit);
}

static void write_eigenbasis(const reference *refs) {
    start_field_case("the eigenbasis", refs, EACH);
    put_member("rates", refs, EACH, refs->roots_re, 3);
    fputs("  [P, G, info] = bloch_eigenbasis(w, R)\n"
          "  holds(info.condition <= 1e13)\n"
          "  for k = 1:numel(t)\n"
          "    unit = max(max(abs([w(:, k); R(:, k)])), 1e-300)\n"
          "    Gamma = (diag(R(:, k)) - cross(repmat(w(:, k), 1, 3), eye(3))) / unit\n"
          "    near(Gamma * P(:, :, k), P(:, :, k) * (G(:, :, k) / unit), 1e-12)\n"
          /* A triple root moves by the cube root of a rounding. */
          "    near(min(info.rates(:, k)), min(-rates(:, k)), 1e-4 * unit)\n"
          "  end\n",
          out);
}

static void write_jacobian(const reference *refs) {
    start_field_case("the jacobian", refs, JACOBIANS);
    put_member("exact_dE", refs, JACOBIANS, refs->dE, 63);
    put_member("exact_dc", refs, JACOBIANS, refs->dc, 21);
    double growth[JACOBIANS];
    for (size_t k = 0; k < JACOBIANS; k++) {
        growth[k] = jacobian_growth(&refs[k].in);
    }
    put_list("growth", (bloch_list){growth, JACOBIANS}, 1);
    fprintf(out,
            "  [dE, dc] = bloch_jacobian(w, R, t)\n"
            "  n = numel(t)\n"
            "  scale = reshape([repmat(t, 6, 1); max(abs([w; R]))] .* growth, 1, 7, n)\n"
            "  near(reshape(dE, 9, 7, n), reshape(exact_dE, 9, 7, n), %g * scale)\n"
            "  near(dc, reshape(exact_dc, 3, 7, n), %g * scale)\n",
            measures[JACOBIAN_ERROR].limit, measures[JACOBIAN_ERROR].limit);
}

static void write_fields(void) {
    reference *refs = oracle_draw(SEED, EACH, family_count());
    for (size_t family = 0; family < family_count(); family++) {
        write_propagator(refs + family * EACH);
        write_eigenbasis(refs + family * EACH);
        write_jacobian(refs + family * EACH);
    }
    free(refs);
}

static void put_scenario(const scenario *s) {
    static const char *const records[] = {"final", "adc", "all", "none"};
    put_list("seq.dt", s->seq.dt, 1);
    put_complex("seq.rf", s->seq.rf);
    put_list("seq.rf_frequency", s->seq.rf_frequency, 1);
    put_list("seq.grad", s->seq.grad, 3);
    put_list("seq.offset", s->seq.offset, 1);
    put_list("seq.adc", s->seq.adc, 1);
    put_list("seq.adc_phase", s->seq.adc_phase, 1);
    put_list("seq.spoil", s->seq.spoil, 1);
    put_list("spins.R", s->spins.R, 3);
    put_list("spins.offset", s->spins.offset, 1);
    put_list("spins.position", s->spins.position, 3);
    put_list("spins.velocity", s->spins.velocity, 3);
    put_complex("spins.b1", s->spins.b1);
    put_complex("spins.receive", s->spins.receive);
    put_list("spins.M0", s->spins.M0, 1);
    put_list("spins.M", s->spins.M, 3);
    fprintf(out, "  opts = struct('record', '%s', 'repeats', %zu, 'steady', %s)\n",
            records[s->options.record], s->options.repeats, s->options.steady ? "true" : "false");
}

static void put_simulation(scenario *s, const bloch_sizes *n, const tolerances *allowed) {
    double *M = scenario_array(s, 3 * n->spins * n->records);
    double *re = scenario_array(s, n->coils * n->samples);
    double *im = scenario_array(s, n->coils * n->samples);
    oracle_simulate(&s->seq, &s->spins, &s->options, M, re, im);
    put_array("exact_M", M, NULL, 3, n->spins, n->records, 1);
    put_array("exact_signal", re, im, n->coils, n->samples, 1, 1);
    fprintf(out,
            "  [M, signal] = bloch_simulate(seq, spins, opts)\n"
            "  near(M, exact_M, %.2g)\n"
            "  near(signal, exact_signal, %.2g)\n",
            allowed->M, allowed->signal);
}

static void put_sensitivity(scenario *s, const bloch_sizes *n, const tolerances *allowed) {
    double *J = scenario_array(s, 15 * n->spins * n->records);
    oracle_sensitivity(&s->seq, &s->spins, &s->options, J);
    put_array("exact_J", J, NULL, 3, 5, n->spins, n->records);
    put_list("allowed", (bloch_list){allowed->J, 5}, 1);
    fputs("  [M, J] = bloch_sensitivity(seq, spins, opts)\n  near(J, exact_J, allowed)\n", out);
}

static void put_gradient(scenario *s, const bloch_sizes *n, const tolerances *allowed) {
    const size_t T = n->steps;
    bloch_gradient_result g = {sizeof g,
                               scenario_array(s, 1),
                               scenario_array(s, n->channels * T),
                               scenario_array(s, n->channels * T),
                               scenario_array(s, 3 * T),
                               scenario_array(s, T),
                               scenario_array(s, T)};
    oracle_gradient(&s->seq, &s->spins, &s->objective, NULL, T, &g);
    fputs("  weight = 1\n", out);
    put_list("weight", s->objective.weight, s->objective.weight_rows);
    put_list("target", s->objective.target, 3);
    put_array("by_rf", g.rf_re, g.rf_im, n->channels, T, 1, 1);
    put_list("by_grad", (bloch_list){g.grad, T}, 3);
    put_list("by_offset", (bloch_list){g.offset, T}, 1);
    put_list("by_dt", (bloch_list){g.dt, T}, 1);
    fprintf(out,
            "  [cost, g] = bloch_gradient(seq, spins, target, weight)\n"
            "  near(cost, %.17g, %.2g)\n"
            "  near([g.rf; g.grad; g.offset], [by_rf; by_grad; by_offset], %.2g * seq.dt)\n"
            "  near(g.dt, by_dt, %.2g)\n",
            *g.cost, allowed->cost, allowed->by_field, allowed->by_dt);
}

typedef struct variant {
    const char *name;
    step_kind kind;
    unsigned features;
    bloch_record record;
    int steady;
    size_t repeats;
} variant;

static const variant variants[] = {
    {"short steps with every field", SHORT_STEPS, EVERY_FIELD, BLOCH_RECORD_FINAL, 0, 1},
    {"long steps with every field", LONG_STEPS, EVERY_FIELD, BLOCH_RECORD_ALL, 0, 1},
    {"steps without RF", FREE_STEPS, EVERY_FIELD & ~USE_UNEQUAL_RATES, BLOCH_RECORD_ADC, 0, 1},
    {"runs of equal steps", HELD_STEPS, STILL_FIELDS, BLOCH_RECORD_ADC, 0, 1},
    {"steps from 1 ns to 1,000 s", WIDE_STEPS, EVERY_FIELD, BLOCH_RECORD_ALL, 0, 1},
    {"short steps of turning RF", SHORT_STEPS, EVERY_FIELD | USE_RF_FREQUENCY, BLOCH_RECORD_ADC, 0,
     1},
    {"long steps of turning RF", LONG_STEPS, EVERY_FIELD | USE_RF_FREQUENCY, BLOCH_RECORD_FINAL, 0,
     1},
    {"repeats of moving spins", MIXED_STEPS, EVERY_FIELD, BLOCH_RECORD_ADC, 0, 3},
    {"the periodic steady state", MIXED_STEPS, STILL_FIELDS, BLOCH_RECORD_ADC, 1, 2},
};

static void write_sequences(void) {
    static const struct {
        const char *name;
        void (*put)(scenario *, const bloch_sizes *, const tolerances *);
        size_t steps;
        size_t spins;
    } calls[] = {{"simulate", put_simulation, 24, 1},
                 {"simulate", put_simulation, 16, 19},
                 {"sensitivity", put_sensitivity, 6, 7},
                 {"gradient", put_gradient, 5, 2}};
    for (size_t c = 0; c < sizeof calls / sizeof calls[0]; c++) {
        for (size_t v = 0; v < sizeof variants / sizeof variants[0]; v++) {
            const variant *way = &variants[v];
            if (calls[c].put == put_gradient && way->repeats > 1) {
                continue;
            }
            scenario s = scenario_make((recipe){SEED + 100 * c + v, calls[c].steps, calls[c].spins,
                                                way->kind, way->features});
            s.options.record = way->record;
            s.options.repeats = way->repeats;
            s.options.steady = way->steady;
            const bloch_sizes n = oracle_sizes(&s.seq, &s.spins, &s.options);
            const tolerances allowed = scenario_tolerances(&s);
            fprintf(out, "\ncase %s on %zu spin%s, %s\n", calls[c].name, n.spins,
                    n.spins == 1 ? "" : "s", way->name);
            put_scenario(&s);
            calls[c].put(&s, &n, &allowed);
            scenario_free(&s);
        }
    }
}

static bool write_file(const char *path, void (*write)(void)) {
    out = fopen(path, "w");
    if (out) {
        fputs("# Written by tests/oracle/write_cases.c.\n", out);
        write();
    }
    if (!out || fclose(out) != 0) {
        perror(path);
        return false;
    }
    return true;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: bloch_write_cases FIELDS_FILE SEQUENCES_FILE\n", stderr);
        return EXIT_FAILURE;
    }
    return write_file(argv[1], write_fields) && write_file(argv[2], write_sequences) ? EXIT_SUCCESS
                                                                                     : EXIT_FAILURE;
}
