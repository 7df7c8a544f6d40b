/* bloch_accuracy: the library's worst errors against the oracle, by instruction set. */
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "oracle.h"
#include "score.h"
#include "simd.h"
#include "sinc.h"

enum { MISSED = 1, MISUSED = 2 };

typedef struct request {
    size_t each;
    uint64_t seed;
    const char *read;
    const char *write;
    bool verbose;
    bool pulse;
} request;

static void print_usage(void) {
    puts("usage: bloch_accuracy [-n COUNT] [-s SEED] [-p] [-r FILE] [-w FILE] [-v]\n"
         "  -n  fresh cases of each family (100)\n"
         "  -s  their seed (1)\n"
         "  -p  score the simulation of a slice-selective pulse, not constant fields\n"
         "  -r  score the cases of this file instead (its format is in reference.h)\n"
         "  -w  write the cases and their answers to this file, and score nothing\n"
         "  -v  print the inputs of the worst cases of every family\n"
         "BLOCH_SIMD picks one instruction set. The status is 1 if a limit is passed.\n");
    for (measure m = 0; m < MEASURE_COUNT; m++) {
        printf("  %-10s limit %-6g %s\n", measures[m].name, measures[m].limit, measures[m].meaning);
    }
}

static bool parse_count(const char *text, uint64_t *value) {
    char *end = NULL;
    *value = strtoull(text, &end, 10);
    return text[0] >= '0' && text[0] <= '9' && *end == '\0';
}

static bool parse_request(int argc, char **argv, request *asked) {
    uint64_t each = 100;
    bool good = true;
    for (int option; good && (option = getopt(argc, argv, "n:s:r:w:vp")) != -1;) {
        if (option == 'n' || option == 's') {
            good = parse_count(optarg, option == 'n' ? &each : &asked->seed);
        } else if (option == 'r' || option == 'w') {
            *(option == 'r' ? &asked->read : &asked->write) = optarg;
        } else if (option == 'v' || option == 'p') {
            *(option == 'v' ? &asked->verbose : &asked->pulse) = true;
        } else {
            good = false;
        }
    }
    asked->each = (size_t)each;
    return good && optind == argc && each > 0;
}

static reference *load_cases(const request *asked, size_t *count) {
    if (!asked->read) {
        *count = asked->each * family_count_with_extremes();
        return oracle_draw(asked->seed, asked->each, family_count_with_extremes());
    }
    reference *refs = reference_read(asked->read, count);
    for (size_t i = 0; refs && i < *count; i++) {
        if (!refs[i].complete) {
            /* The file's own answers stand; the oracle adds the roots and the derivatives. */
            const reference given = refs[i];
            oracle_solve(&refs[i]);
            memcpy(refs[i].E, given.E, sizeof given.E);
            memcpy(refs[i].c, given.c, sizeof given.c);
            refs[i].scale_E = given.scale_E;
            refs[i].scale_c = given.scale_c;
        }
    }
    return refs;
}

static int write_cases(const char *path, const reference *refs, size_t count) {
    FILE *file = fopen(path, "w");
    for (size_t i = 0; file && i < count; i++) {
        reference_write(file, &refs[i]);
    }
    if (!file || fclose(file) != 0) {
        perror(path);
        return MISUSED;
    }
    return 0;
}

static void print_row(const char *name, const worst_case *worst, bool with_inputs) {
    printf("%-15s", name);
    for (measure m = 0; m < MEASURE_COUNT; m++) {
        if (worst[m].ref) {
            printf(" %9.3g", worst[m].value);
        } else {
            printf(" %9s", "-");
        }
    }
    putchar('\n');
    for (measure m = 0; with_inputs && m < MEASURE_COUNT; m++) {
        if (worst[m].ref) {
            printf("    ");
            print_worst(stdout, m, &worst[m]);
        }
    }
}

static size_t print_table(const reference *refs, size_t count, bool verbose) {
    printf("\n%-15s", instruction_set_name());
    for (measure m = 0; m < MEASURE_COUNT; m++) {
        printf(" %9s", measures[m].name);
    }
    putchar('\n');
    worst_case overall[MEASURE_COUNT] = {0};
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && strcmp(refs[end].family, refs[first].family) == 0) {
            end++;
        }
        worst_case worst[MEASURE_COUNT] = {0};
        score_cases(refs + first, end - first, worst);
        print_row(refs[first].family, worst, verbose);
        for (measure m = 0; m < MEASURE_COUNT; m++) {
            if (!overall[m].ref || worst[m].value > overall[m].value) {
                overall[m] = worst[m];
            }
        }
    }
    print_row("all", overall, true);
    return report_misses(stdout, overall);
}

static int score_fields(const request *asked) {
    size_t count = 0;
    reference *refs = load_cases(asked, &count);
    if (!refs) {
        return MISUSED;
    }
    int status = 0;
    if (asked->write) {
        status = write_cases(asked->write, refs, count);
    } else {
        printf("The worst of %zu cases\n", count);
        for (size_t set = 0; use_instruction_set(set); set++) {
            status = print_table(refs, count, asked->verbose) ? MISSED : status;
        }
    }
    free(refs);
    return status;
}

static int score_pulse(void) {
    double exact[SINC_CUTS][3 * SINC_MAX_PROBES];
    for (size_t i = 0; i < SINC_CUTS; i++) {
        sinc_exact(&sinc_cuts[i], exact[i]);
    }
    int status = 0;
    puts("The largest error in M after a windowed sinc");
    for (size_t set = 0; use_instruction_set(set); set++) {
        for (size_t i = 0; i < SINC_CUTS; i++) {
            const sinc_cut *cut = &sinc_cuts[i];
            const double error = sinc_error(cut, exact[i]);
            printf("%-9s %-24s %9.3g  (limit %g)\n", instruction_set_name(), cut->name, error,
                   cut->limit);
            status = error > cut->limit ? MISSED : status;
        }
    }
    return status;
}

int main(int argc, char **argv) {
    request asked = {.seed = 1};
    if (!parse_request(argc, argv, &asked)) {
        print_usage();
        return MISUSED;
    }
    return asked.pulse ? score_pulse() : score_fields(&asked);
}
