/* bloch_image: checks its arguments, chooses the encoder, and fits one coil after another. */
#include "base/check.h"
#include "lattice.h"
#include "scattered.h"

#include <stdlib.h>

/* Beyond this many cycles a double no longer holds a sample's phase to 1e-6. */
#define MOST_CYCLES 1e9

typedef struct imager {
    bloch_complex_list signal;
    double largest; /* in the signal */
    bloch_trajectory path;
    bloch_pace pace;
    bloch_lattice lattice;
    bloch_scattered scattered;
    bloch_phasor *scratch; /* one coil's signal, and then the solver's images */
} imager;

static bloch_status check_samples(imager *m, bloch_list k, bloch_error *error) {
    if (m->signal.count != k.count) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "signal: expected %zu samples, to match k, got %zu (of %zu coil%s)",
                          k.count, m->signal.count, m->signal.rows, m->signal.rows == 1 ? "" : "s");
    }
    bloch_argument each[] = {bloch_argument_of("signal", m->signal, BLOCH_FINITE),
                             {.name = "k", .list = k, .width = 3, .rule = BLOCH_FINITE}};
    each[0].optional = false;
    bloch_arguments arguments = {
        .each = each, .count = 2, .items = k.count, .noun = "sample", .refuses_nan = true};
    BLOCH_TRY(bloch_check_counts(&arguments, error));
    BLOCH_TRY(bloch_check_values(NULL, &arguments, error));
    m->largest = each[0].largest;
    const bloch_grid *grid = &m->path.grid;
    for (size_t axis = 0; axis < 3; axis++) {
        m->path.cycles_per_k[axis] = grid->n[axis] > 1 ? grid->fov[axis] / BLOCH_TWO_PI : 0.0;
        for (size_t s = 0; s < k.count; s++) {
            if (fabs(bloch_cycles(&m->path, s, axis)) > MOST_CYCLES) {
                return bloch_fail(error, BLOCH_ERROR_VALUE, s + 1,
                                  "k: expected at most %g cycles across fov, got %g rad/m across "
                                  "%g m (sample %zu)",
                                  MOST_CYCLES, k.data[3 * s + axis], grid->fov[axis], s + 1);
            }
        }
    }
    return BLOCH_OK;
}

static bloch_status start_encoder(imager *m, double other_bytes, bloch_encoder *encoder) {
    if (bloch_find_lattice(&m->path, &m->lattice)) {
        return bloch_start_lattice(&m->lattice, other_bytes, encoder, &m->pace);
    }
    BLOCH_TRY(bloch_require_cartesian_volume(&m->path, &m->pace));
    return bloch_start_scattered(&m->path, other_bytes, &m->scattered, encoder, &m->pace);
}

/* The signal is scaled to about 1, so that no square of it overflows or underflows. */
static bloch_status fit_coil(imager *m, const bloch_encoder *encoder, size_t coil, double *re,
                             double *im) {
    const bloch_complex_list signal = m->signal;
    const double scale = fmin(fmax(m->largest, 1e-300), 1e300);
    for (size_t s = 0, at = coil; s < signal.count; s++, at += signal.rows) {
        m->scratch[s] =
            (bloch_phasor){signal.re[at] / scale, signal.im == NULL ? 0.0 : signal.im[at] / scale};
    }
    bloch_phasor *image = m->scratch + signal.count;
    BLOCH_TRY(bloch_fit_image(encoder, m->scratch, image, 1.0 / (double)signal.rows, &m->pace));
    for (size_t i = 0; i < encoder->cells; i++) {
        re[i] = scale * image[i].re;
        im[i] = scale * image[i].im;
    }
    return BLOCH_OK;
}

static bloch_status fit_coils(imager *m, double *re, double *im) {
    const size_t cells = bloch_cells(m->path.grid.n);
    const double scratch_bytes =
        ((double)m->path.samples + BLOCH_SOLVER_IMAGES * (double)cells) * sizeof *m->scratch;
    const double result_bytes = (double)cells * (double)m->signal.rows * 2 * sizeof(double);
    bloch_encoder encoder = {0};
    BLOCH_TRY(bloch_doubt_trajectory(&m->path, &m->pace));
    BLOCH_TRY(start_encoder(m, scratch_bytes + result_bytes, &encoder));
    m->scratch = bloch_imaging_memory(scratch_bytes, m->pace.error);
    if (m->scratch == NULL) {
        return BLOCH_ERROR_LIMIT;
    }
    for (size_t coil = 0; coil < m->signal.rows; coil++) {
        BLOCH_TRY(fit_coil(m, &encoder, coil, re + coil * cells, im + coil * cells));
    }
    return BLOCH_OK;
}

bloch_status bloch_image(bloch_complex_list signal, bloch_list k, bloch_list n, bloch_list fov,
                         double *image_re, double *image_im, const bloch_options *options,
                         bloch_error *error) {
    bloch_options settings;
    BLOCH_TRY(bloch_import_struct("options", options, &settings, sizeof settings, error));
    imager m = {.signal = bloch_with_rows(signal),
                .path = {.k = k.data, .samples = k.count},
                .pace = {.reporter = BLOCH_REPORTER(settings), .error = error}};
    BLOCH_TRY(bloch_read_cells("n", n, &m.path.grid, error));
    BLOCH_TRY(bloch_read_fov(fov, &m.path.grid, error));
    BLOCH_TRY(check_samples(&m, k, error));
    if (k.count == 0) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "signal: expected some samples, got none; seq.adc marks them");
    }
    BLOCH_TRY(bloch_require("image_re", image_re, error));
    BLOCH_TRY(bloch_require("image_im", image_im, error));
    const bloch_status status = fit_coils(&m, image_re, image_im);
    free(m.scratch);
    bloch_end_lattice(&m.lattice);
    bloch_end_scattered(&m.scattered);
    return bloch_end_call(&m.pace.reporter, status);
}
