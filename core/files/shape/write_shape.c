/* bloch_write_shape: from a complex shape to a file. */
#include "writer.h"

#include <stdlib.h>

/* As many as a file of SHAPE_MAX_FILE_BYTES holds in a vendor's format. */
enum { MOST_POINTS = 2000000 };

static const struct {
    const char *name;
    const char *suffixes;
    bloch_status (*write)(shape_writer *writer);
} formats[] = {
    [WRITE_BRUKER] = {"bruker", "exc inv rfc pk jdx dx", bloch_write_bruker},
    [WRITE_VARIAN] = {"varian", "RF DEC", bloch_write_varian},
    [WRITE_SIEMENS] = {"siemens", "pta", bloch_write_siemens},
    [WRITE_TEXT] = {"text", "txt csv tsv dat", bloch_write_text},
};

static bloch_status choose_format(const char *path, const char *name, writer_format *format,
                                  bloch_error *error) {
    static const char choices[] = "\"bruker\", \"varian\", \"siemens\" or \"text\"";
    for (*format = WRITE_BRUKER; *format <= WRITE_TEXT; ++*format) {
        if (name != NULL ? bloch_equals(bloch_span_of(name), formats[*format].name)
                         : bloch_shape_has_suffix(path, formats[*format].suffixes)) {
            return BLOCH_OK;
        }
    }
    if (name != NULL) {
        (void)bloch_fail(error, BLOCH_ERROR_VALUE, 0, "opts.format: expected %s, got \"%s\"",
                         choices, bloch_quote(bloch_span_of(name)).string);
    } else {
        (void)bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                         "opts.format: expected %s, since the file has none of the suffixes .exc, "
                         ".inv, .rfc, .pk, .RF, .DEC, .pta, .txt and .csv",
                         choices);
    }
    return BLOCH_ERROR_VALUE;
}

/* `lists` has room for three numbers a step. */
static bloch_status write_file(shape_writer *writer, bloch_complex_list shape, double *lists) {
    /* bloch_pulse has the rules for a shape and its weights. */
    const double peak = 1;
    const bloch_pulse_options scaling = {
        .struct_size = sizeof scaling, .peak = {&peak, 1}, .weights = writer->weights};
    const size_t count = shape.count;
    BLOCH_TRY(bloch_pulse(shape, 1, &scaling, lists, lists + count, lists + 2 * count,
                          writer->out.text.error));
    writer->count = count;
    writer->shares = lists;
    writer->re = lists + count;
    writer->im = lists + 2 * count;
    BLOCH_TRY(bloch_writer_check_header(writer));
    BLOCH_TRY(formats[writer->format].write(writer));
    BLOCH_TRY(writer->out.status);
    return bloch_save_text(&writer->out.text);
}

bloch_status bloch_write_shape(const char *path, bloch_complex_list shape,
                               const bloch_write_shape_options *options, bloch_error *error) {
    bloch_write_shape_options given;
    BLOCH_TRY(bloch_import_struct("opts", options, &given, sizeof given, error));
    bloch_reporter reporter = BLOCH_REPORTER(given);
    shape_writer writer = {.out = {.text = {.path = path, .error = error, .reporter = &reporter},
                                   .max_bytes = SHAPE_MAX_FILE_BYTES},
                           .weights = given.weights,
                           .header = given.header,
                           .header_count = given.header != NULL ? given.header_count : 0};
    BLOCH_TRY(bloch_require_path(&writer.out.text));
    BLOCH_TRY(choose_format(path, given.format, &writer.format, error));
    if (shape.count > MOST_POINTS) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0, "shape: expected at most %d values, got %zu",
                          MOST_POINTS, shape.count);
    }
    double *lists = malloc((3 * shape.count + 1) * sizeof *lists);
    if (lists == NULL) {
        return bloch_no_memory(&writer.out.text);
    }
    const bloch_status status = write_file(&writer, shape, lists);
    free(lists);
    free(writer.out.text.data);
    return bloch_end_call(&reporter, status);
}
