#include "reference.h"

#include <stdlib.h>
#include <string.h>

enum { SHORT_LINE = 21, LONG_LINE = 111 };

/* Where each number of a line lives. */
static void locate(reference *ref, double *slots[LONG_LINE]) {
    const struct {
        double *first;
        size_t count;
    } parts[] = {{ref->in.w, 3},     {ref->in.R, 3},     {&ref->in.t, 1},    {ref->E, 9},
                 {ref->c, 3},        {&ref->scale_E, 1}, {&ref->scale_c, 1}, {ref->roots_re, 3},
                 {ref->roots_im, 3}, {ref->dE, 63},      {ref->dc, 21}};
    for (size_t part = 0; part < sizeof parts / sizeof parts[0]; part++) {
        for (size_t i = 0; i < parts[part].count; i++) {
            *slots++ = parts[part].first + i;
        }
    }
}

void reference_write(FILE *file, const reference *ref) {
    reference copy = *ref;
    double *slots[LONG_LINE];
    locate(&copy, slots);
    fputs(ref->family, file);
    for (size_t i = 0; i < (ref->complete ? LONG_LINE : SHORT_LINE); i++) {
        fprintf(file, " %.17g", *slots[i]);
    }
    fputc('\n', file);
}

static bool parse(const char *line, reference *ref) {
    *ref = (reference){0};
    const size_t name_length = strcspn(line, " \t");
    snprintf(ref->family, sizeof ref->family, "%.*s", (int)name_length, line);
    line += name_length;
    double *slots[LONG_LINE];
    locate(ref, slots);
    size_t count = 0;
    for (char *end = NULL; count < LONG_LINE; count++, line = end) {
        *slots[count] = strtod(line, &end);
        if (end == line) {
            break;
        }
    }
    ref->complete = count == LONG_LINE;
    return (ref->complete || count == SHORT_LINE) && line[strspn(line, " \t\r\n")] == '\0';
}

reference *reference_read(const char *path, size_t *count) {
    FILE *file = fopen(path, "r");
    if (!file) {
        perror(path);
        return NULL;
    }
    char line[4096];
    size_t lines = 1;
    while (fgets(line, sizeof line, file)) {
        lines++;
    }
    rewind(file);
    reference *list = calloc(lines, sizeof *list);
    bool good = list != NULL;
    size_t number = 0;
    *count = 0;
    while (good && ++number < lines && fgets(line, sizeof line, file)) {
        if (!strchr("#\r\n", line[0])) {
            good = parse(line, &list[(*count)++]);
        }
    }
    fclose(file);
    if (!good || *count == 0) {
        fprintf(stderr, "%s:%zu: expected a name and %d or %d numbers\n", path, number, SHORT_LINE,
                LONG_LINE);
        free(list);
        return NULL;
    }
    return list;
}

void field_print(FILE *file, const field *in) {
    fprintf(file, "w = [%.17g %.17g %.17g]; R = [%.17g %.17g %.17g]; t = %.17g;\n", in->w[0],
            in->w[1], in->w[2], in->R[0], in->R[1], in->R[2], in->t);
}
