#include "scattered.h"

#include <stdint.h>
#include <stdlib.h>

/* The kernel is exp(beta (sqrt(1 - z^2) - 1)) for |z| < 1, the "exponential of a semicircle" of
 * FINUFFT. Over 13 places of the box it gives about 12 digits. */
enum { WIDTH = 13 };
#define BETA (2.3 * WIDTH)

static double kernel(double distance) {
    const double z = 2 * distance / WIDTH;
    return exp(BETA * (sqrt(fmax(0.0, 1 - z * z)) - 1));
}

/* The lengths of a box that is about twice `n`, and at least 2 n - 1. */
static void double_lengths(const size_t n[3], size_t length[3]) {
    for (size_t axis = 0; axis < 3; axis++) {
        length[axis] = n[axis] == 1 ? 1 : bloch_fast_length(2 * n[axis]);
    }
}

/* Its factors divide by the kernel's transform. The kernel is smooth and ends at 1e-13, so the
 * trapezium rule with half steps gives that integral. */
static bloch_status make_spreading_box(const size_t n[3], bloch_box *box, bloch_pace *pace) {
    size_t length[3];
    double_lengths(n, length);
    BLOCH_TRY(bloch_make_box(n, length, box, pace->error));
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t i = 0; n[axis] > 1 && i < n[axis]; i++) {
            BLOCH_TRY(bloch_spend(pace, WIDTH));
            const double angle =
                BLOCH_TWO_PI * bloch_centred_index(i, n[axis]) / (double)length[axis];
            double integral = 0.5;
            for (int half_steps = 1; half_steps <= WIDTH; half_steps++) {
                integral += kernel(0.5 * half_steps) * cos(0.5 * half_steps * angle);
            }
            box->factors[axis][i].re = 1 / integral;
        }
    }
    return BLOCH_OK;
}

/* The places on one axis that a sample is spread over. */
typedef struct footprint {
    size_t count;
    size_t place[WIDTH];
    double weight[WIDTH];
} footprint;

static footprint footprint_of(double turns_per_cell, size_t length) {
    if (length == 1) {
        return (footprint){.count = 1, .weight = {1.0}};
    }
    const double centre = (turns_per_cell - floor(turns_per_cell)) * (double)length;
    const double first = ceil(centre - 0.5 * WIDTH);
    footprint f = {.count = WIDTH};
    size_t place = (size_t)((int64_t)first + (int64_t)(WIDTH * length)) % length;
    for (size_t i = 0; i < WIDTH; i++, place = place + 1 == length ? 0 : place + 1) {
        f.place[i] = place;
        f.weight[i] = kernel(first + (double)i - centre);
    }
    return f;
}

/* Adds A' signal to an image of the box's n, whose cells are as large as the grid's. A NULL signal
 * is 1 at every sample. */
static bloch_status spread(const bloch_trajectory *path, const bloch_box *box,
                           const bloch_phasor *signal, bloch_phasor *image, bloch_pace *pace) {
    bloch_clear_box(box);
    for (size_t s = 0; s < path->samples; s++) {
        footprint f[3];
        for (size_t axis = 0; axis < 3; axis++) {
            f[axis] = footprint_of(bloch_cycles(path, s, axis) / (double)path->grid.n[axis],
                                   box->length[axis]);
        }
        BLOCH_TRY(bloch_spend(pace, f[0].count * f[1].count * f[2].count));
        const bloch_phasor value = signal != NULL ? signal[s] : (bloch_phasor){1.0, 0.0};
        for (size_t z = 0; z < f[2].count; z++) {
            for (size_t y = 0; y < f[1].count; y++) {
                const double weight = f[1].weight[y] * f[2].weight[z];
                const bloch_phasor part = {weight * value.re, weight * value.im};
                bloch_phasor *row =
                    box->data + box->length[0] * (f[1].place[y] + box->length[1] * f[2].place[z]);
                for (size_t x = 0; x < f[0].count; x++) {
                    row[f[0].place[x]].re += f[0].weight[x] * part.re;
                    row[f[0].place[x]].im += f[0].weight[x] * part.im;
                }
            }
        }
    }
    return bloch_add_box_to_image(box, image, pace);
}

static bloch_status add_adjoint(void *self, const bloch_phasor *signal, bloch_phasor *image,
                                double *energy, bloch_pace *pace) {
    const bloch_scattered *scattered = self;
    *energy = 0.0;
    for (size_t s = 0; s < scattered->path->samples; s++) {
        *energy += signal[s].re * signal[s].re + signal[s].im * signal[s].im;
    }
    return spread(scattered->path, &scattered->spreading, signal, image, pace);
}

static bloch_status add_normal(void *self, const bloch_phasor *from, bloch_phasor *image,
                               bloch_pace *pace) {
    const bloch_scattered *scattered = self;
    const bloch_box *box = &scattered->convolution;
    BLOCH_TRY(bloch_image_to_box(box, from, pace));
    for (size_t m = 0; m < box->size; m++) {
        box->data[m].re *= scattered->response[m];
        box->data[m].im *= scattered->response[m];
    }
    return bloch_add_box_to_image(box, image, pace);
}

/* The point spread function is an image as long as the convolution's box. `box` and `function` are
 * scratch. */
static bloch_status find_response(const bloch_scattered *scattered, bloch_box *box,
                                  bloch_phasor *function, bloch_pace *pace) {
    const size_t *length = scattered->convolution.length;
    BLOCH_TRY(make_spreading_box(length, box, pace));
    BLOCH_TRY(spread(scattered->path, box, NULL, function, pace));
    bloch_end_box(box);
    BLOCH_TRY(bloch_make_box(length, length, box, pace->error));
    BLOCH_TRY(bloch_image_to_box(box, function, pace));
    for (size_t m = 0; m < box->size; m++) {
        scattered->response[m] = box->data[m].re / (double)box->size;
    }
    return BLOCH_OK;
}

bloch_status bloch_start_scattered(const bloch_trajectory *path, double other_bytes,
                                   bloch_scattered *scattered, bloch_encoder *encoder,
                                   bloch_pace *pace) {
    *scattered = (bloch_scattered){.path = path};
    const size_t *n = path->grid.n;
    size_t length[3];
    size_t widest[3];
    double_lengths(n, length);
    double_lengths(length, widest);
    const double size = (double)bloch_cells(length);
    const double numbers = 2.5 * size + (double)bloch_cells(widest);
    BLOCH_TRY(bloch_check_memory(other_bytes + numbers * sizeof(bloch_phasor), pace->error));
    BLOCH_TRY(make_spreading_box(n, &scattered->spreading, pace));
    BLOCH_TRY(bloch_make_box(n, length, &scattered->convolution, pace->error));
    scattered->response = bloch_imaging_memory(size * sizeof(double), pace->error);
    if (scattered->response == NULL) {
        return BLOCH_ERROR_LIMIT;
    }
    *encoder = (bloch_encoder){.self = scattered,
                               .add_adjoint = add_adjoint,
                               .add_normal = add_normal,
                               .cells = bloch_cells(n),
                               .samples = path->samples,
                               .tolerance = 1e-10};
    bloch_box box = {0};
    const bloch_status status = find_response(scattered, &box, scattered->convolution.data, pace);
    bloch_end_box(&box);
    return status;
}

void bloch_end_scattered(bloch_scattered *scattered) {
    bloch_end_box(&scattered->spreading);
    bloch_end_box(&scattered->convolution);
    free(scattered->response);
}
