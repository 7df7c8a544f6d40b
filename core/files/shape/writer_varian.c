/* Varian's .RF and .DEC files; shape_varian.c has their columns.
 *
 * The console plays a row for a whole number of ticks, of which it keeps eight bits. So the weights
 * become whole numbers from 1 to 255, and the file then reads back as what the console plays. */
#include "writer.h"

#include <math.h>

enum { MOST_TICKS = 255 };

/* Of the longest step: an error below this is the rounding of the weights themselves. */
static const double negligible = 1e-6;

/* The largest error of a step, over the longest, if that has `ticks`. It stops at `enough`. */
static double error_with(const shape_writer *writer, double longest, int ticks, double enough) {
    double worst = 0;
    for (size_t k = 0; k < writer->count && worst < enough; k++) {
        const double exact = bloch_writer_weight(writer, k) / longest * ticks;
        worst = rint(exact) < 1 ? INFINITY : fmax(worst, fabs(rint(exact) - exact) / ticks);
    }
    return worst;
}

static bool has_whole_weights(const shape_writer *writer, double most) {
    for (size_t k = 0; k < writer->count; k++) {
        const double weight = bloch_writer_weight(writer, k);
        if (weight < 1 || weight > most || weight != floor(weight)) {
            return false;
        }
    }
    return true;
}

/* Gives the ticks of the longest step: the fewest that are exact, or else the best. */
static bloch_status choose_ticks(const shape_writer *writer, double longest, int *best) {
    const bloch_text *text = &writer->out.text;
    double least_error = INFINITY;
    for (int ticks = 1; ticks <= MOST_TICKS && least_error > negligible; ticks++) {
        BLOCH_TRY(bloch_poll(text->reporter, 0, text->error));
        const double error = error_with(writer, longest, ticks, least_error);
        *best = error < least_error ? ticks : *best;
        least_error = fmin(least_error, error);
    }
    if (isinf(least_error)) {
        size_t k = 0;
        while (rint(bloch_writer_weight(writer, k) / longest * MOST_TICKS) >= 1) {
            k++;
        }
        return bloch_fail(text->error, BLOCH_ERROR_VALUE, k + 1,
                          "opts.weights: the format \"varian\" holds steps of 1 to %d ticks, but "
                          "item %zu is %g and the longest is %g; remove the short steps, split the "
                          "long ones, or write \"text\"",
                          MOST_TICKS, k + 1, bloch_writer_weight(writer, k), longest);
    }
    if (least_error > negligible) {
        bloch_note_warning(
            text->reporter, BLOCH_WARNING_ACCURACY,
            "opts.weights: the format \"varian\" holds steps of 1 to %d whole ticks, "
            "so they were rounded, by up to %.2g%% of the longest",
            MOST_TICKS, 100 * least_error);
    }
    return BLOCH_OK;
}

/* Replaces writer->shares by the lengths that the file will have. */
static bloch_status choose_lengths(shape_writer *writer, bool is_dec) {
    /* A .DEC file counts in degrees, and the console in quarter turns unless it is told otherwise.
     */
    const bool as_given = writer->weights.data != NULL &&
                          has_whole_weights(writer, is_dec ? 90.0 * MOST_TICKS : MOST_TICKS);
    double longest = 0;
    for (size_t k = 0; k < writer->count; k++) {
        longest = fmax(longest, bloch_writer_weight(writer, k));
    }
    int ticks = 1;
    if (!as_given) {
        BLOCH_TRY(choose_ticks(writer, longest, &ticks));
    }
    for (size_t k = 0; k < writer->count; k++) {
        const double weight = bloch_writer_weight(writer, k);
        writer->shares[k] = as_given ? weight : rint(weight / longest * ticks) * (is_dec ? 90 : 1);
    }
    return BLOCH_OK;
}

/* VnmrJ's imaging sequences refuse a pulse that lacks any of these lines but the first. */
static bloch_status print_rf_header(shape_writer *writer) {
    const writer_figures figures = bloch_writer_measure(writer);
    double excited = 0;
    double inverted = 0;
    BLOCH_TRY(bloch_writer_bandwidth(writer, &figures, WRITER_EXCITES, 0.5, &excited));
    BLOCH_TRY(bloch_writer_bandwidth(writer, &figures, WRITER_INVERTS, 0.5, &inverted));
    const writer_line lines[] = {
        {"VERSION", WRITER_DEFAULT, .text = "1.0"},
        {"TYPE", WRITER_DEFAULT, .text = "selective"},
        {"MODULATION", WRITER_DEFAULT, .text = "amplitude"}, /* the flip scales with INTEGRAL */
        {"EXCITEWIDTH", WRITER_PROFILE, .number = excited > 0 ? excited : -1},
        {"INVERTWIDTH", WRITER_PROFILE, .number = inverted > 0 ? inverted : -1},
        {"INTEGRAL", WRITER_INTEGRAL, .number = figures.integral},
    };
    return bloch_writer_print_header(writer, &figures, lines, sizeof lines / sizeof *lines);
}

bloch_status bloch_write_varian(shape_writer *writer) {
    bloch_printer *out = &writer->out;
    const bool is_dec = bloch_shape_has_suffix(out->text.path, "DEC");
    BLOCH_TRY(choose_lengths(writer, is_dec));
    double total = 0;
    for (size_t k = 0; k < writer->count; k++) {
        total += writer->shares[k];
    }
    for (size_t k = 0; k < writer->count; k++) {
        writer->shares[k] /= total;
    }
    BLOCH_TRY(is_dec ? bloch_writer_print_header(writer, NULL, NULL, 0) : print_rf_header(writer));
    bloch_print(out,
                is_dec ? "# length\tphase\tamplitude\tgate\n" : "# phase\tamplitude\tlength\n");
    for (size_t k = 0; k < writer->count; k++) {
        const double length = rint(writer->shares[k] * total);
        BLOCH_TRY(bloch_writer_poll(writer, k));
        if (is_dec) {
            bloch_print_number(out, length, BLOCH_FIXED, 1);
            bloch_print(out, "\t");
        }
        bloch_print_number(out, bloch_writer_phase(writer, k, 360), BLOCH_FIXED, 4);
        bloch_print(out, "\t");
        bloch_print_number(out, SHAPE_VARIAN_PEAK * bloch_writer_magnitude(writer, k), BLOCH_FIXED,
                           4);
        bloch_print(out, "\t");
        bloch_print_number(out, is_dec ? 1 : length, BLOCH_FIXED, is_dec ? 0 : 1);
        bloch_print(out, "\n");
    }
    return BLOCH_OK;
}
