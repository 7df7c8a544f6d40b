/* image = image(signal, k, n, fov, opts) */
#include "calls.h"
#include "imaging/grid.h"

/* x and y are the rows and columns of a matrix, and the coils come last. */
static gw_shape image_shape(const bloch_grid *grid, size_t coils) {
    gw_shape shape = gw_columns_shape(grid->n[0], grid->axes > 1 ? grid->n[1] : GW_IMPLIED);
    shape.matrices = grid->axes > 1;
    if (grid->axes > 2) {
        shape.length[shape.rank++] = grid->n[2];
    }
    if (coils > 1) {
        shape.length[shape.rank++] = coils;
    }
    return shape;
}

static void run(gw_call *call) {
    bloch_complex_list signal = gw_get_channels(call, gw_argument(call, 0));
    const bloch_list k = gw_get_vectors(call, gw_argument(call, 1));
    if (!gw_host_nests && signal.count == 1 && signal.rows == k.count) {
        signal = (bloch_complex_list){signal.re, signal.im, 1, k.count}; /* a column of samples */
    }
    const bloch_list n = gw_get_scalars(call, gw_argument(call, 2));
    const bloch_list fov = gw_get_scalars(call, gw_argument(call, 3));
    static const char *const names[] = {"opts.progress"};
    gw_input progress;
    gw_get_fields(call, gw_argument(call, 4), names, 1, &progress);
    gw_get_run_options(call, (gw_input){.optional = true}, progress);

    bloch_grid grid;
    gw_check_part(call, bloch_read_cells("n", n, &grid, call->error));
    /* A signal that does not match k may seem to have many coils, and the core refuses it. */
    const size_t coils = signal.count == k.count ? signal.rows : 1;
    const gw_slot slot = gw_output(call, 0, "image");
    const gw_buffer image = gw_put_complex(call, slot, image_shape(&grid, coils));
    gw_check(call, bloch_image(signal, k, n, fov, image.re, image.im, &call->options, call->error));
}

const gw_command gw_image = {"image", run, .arguments = {"signal", "k", "n", "fov", "opts"},
                             .required = 4, .outputs = 1};
