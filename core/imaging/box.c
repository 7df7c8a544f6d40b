#include "box.h"

#include <stdlib.h>
#include <string.h>

bloch_status bloch_make_box(const size_t n[3], const size_t length[3], bloch_box *box,
                            bloch_error *error) {
    *box = (bloch_box){.n = {n[0], n[1], n[2]},
                       .length = {length[0], length[1], length[2]},
                       .size = bloch_cells(length)};
    const size_t factors = n[0] + n[1] + n[2];
    box->data = bloch_imaging_memory((double)(box->size + factors) * sizeof *box->data, error);
    if (box->data == NULL) {
        return BLOCH_ERROR_LIMIT;
    }
    bloch_phasor *next = box->data + box->size;
    for (size_t axis = 0; axis < 3; axis++) {
        box->factors[axis] = next;
        for (size_t i = 0; i < n[axis]; i++) {
            *next++ = (bloch_phasor){1.0, 0.0};
        }
        BLOCH_TRY(bloch_plan_fft(length[axis], &box->fft[axis], error));
    }
    return BLOCH_OK;
}

void bloch_end_box(bloch_box *box) {
    for (size_t axis = 0; axis < 3; axis++) {
        bloch_end_fft(&box->fft[axis]);
    }
    free(box->data);
    *box = (bloch_box){0};
}

void bloch_clear_box(const bloch_box *box) {
    memset(box->data, 0, box->size * sizeof *box->data);
}

static size_t place_of(const bloch_box *box, size_t axis, size_t i) {
    const size_t centre = box->n[axis] / 2;
    return i >= centre ? i - centre : box->length[axis] + i - centre;
}

/* The image has n[1] n[2] rows along x. Gives the box's row for one, and its factor. */
static bloch_phasor *row_of(const bloch_box *box, size_t row, bloch_phasor *factor) {
    const size_t y = row % box->n[1];
    const size_t z = row / box->n[1];
    *factor = bloch_phasor_product(box->factors[1][y], box->factors[2][z]);
    return box->data +
           box->length[0] * (place_of(box, 1, y) + box->length[1] * place_of(box, 2, z));
}

static bloch_status transform(const bloch_box *box, double sign, bloch_pace *pace) {
    for (size_t axis = 0, stride = 1; axis < 3; stride *= box->length[axis++]) {
        BLOCH_TRY(bloch_run_fft(&box->fft[axis], sign, box->data, box->size, stride, pace));
    }
    return BLOCH_OK;
}

bloch_status bloch_image_to_box(const bloch_box *box, const bloch_phasor *image, bloch_pace *pace) {
    if (box->size > bloch_cells(box->n)) {
        bloch_clear_box(box);
    }
    for (size_t row = 0; row < box->n[1] * box->n[2]; row++, image += box->n[0]) {
        BLOCH_TRY(bloch_spend(pace, box->n[0]));
        bloch_phasor factor;
        bloch_phasor *to = row_of(box, row, &factor);
        for (size_t x = 0; x < box->n[0]; x++) {
            to[place_of(box, 0, x)] =
                bloch_phasor_product(image[x], bloch_phasor_product(factor, box->factors[0][x]));
        }
    }
    return transform(box, 1.0, pace);
}

bloch_status bloch_add_box_to_image(const bloch_box *box, bloch_phasor *image, bloch_pace *pace) {
    BLOCH_TRY(transform(box, -1.0, pace));
    for (size_t row = 0; row < box->n[1] * box->n[2]; row++, image += box->n[0]) {
        BLOCH_TRY(bloch_spend(pace, box->n[0]));
        bloch_phasor factor;
        const bloch_phasor *from = row_of(box, row, &factor);
        for (size_t x = 0; x < box->n[0]; x++) {
            const bloch_phasor w = bloch_phasor_product(factor, box->factors[0][x]);
            const bloch_phasor value = from[place_of(box, 0, x)];
            image[x].re += value.re * w.re + value.im * w.im;
            image[x].im += value.im * w.re - value.re * w.im;
        }
    }
    return BLOCH_OK;
}
