/* cost, g = gradient(seq, spins, target, weight, opts) */
#include "calls.h"
#include "experiment.h"

/* A weight is a scalar, 1xP, 3x1 or 3xP. Only three numbers in a plain list could be two of these,
 * and only for three spins: there a row or a column says which, and a flat list cannot. */
static void get_weight(const gw_call *call, gw_input input, size_t spins,
                       bloch_objective *objective) {
    const gw_array weight = gw_get_real(call, input);
    const gw_shape *shape = &weight.shape;
    if (weight.re == NULL) {
        return;
    }
    const bool is_list = gw_is_list(&weight);
    size_t rows = shape->rank == 2 ? shape->length[0] : 1;
    if (is_list && (weight.size != 3 || spins != 3)) {
        rows = weight.size == 3 ? 3 : 1;
    } else if (shape->rank == 1) {
        gw_fail(call, BLOCH_ERROR_SIZE,
                "weight: a list of 3 numbers is ambiguous with 3 spins; write {{x, y, z}} for a "
                "weight per component, or {{a}, {b}, {c}} for a weight per spin");
    }
    if (shape->rank > 2 || (rows != 1 && rows != 3)) {
        gw_fail(call, BLOCH_ERROR_SIZE, "weight: expected %s, with P = %zu spins, got %s%s",
                gw_say("a scalar, 1xP, 3x1 or 3xP", "a number, P numbers, a vector or P vectors"),
                spins, gw_shape_phrase(shape).text,
                shape->rank == 2 && shape->length[1] == 3 ? "; transpose it" : "");
    }
    objective->weight = (bloch_list){weight.re, weight.size / rows};
    objective->weight_rows = rows;
}

static void run(gw_call *call) {
    static const char *const names[] = {"opts.threads", "opts.progress"};
    gw_input opts[GW_COUNT(names)];
    gw_get_fields(call, gw_argument(call, 4), names, GW_COUNT(names), opts);
    gw_get_run_options(call, opts[0], opts[1]);
    const gw_experiment experiment = gw_get_experiment(call);
    bloch_objective objective = {.struct_size = sizeof objective};
    if (experiment.sizes.pools == 1) { /* the core refuses more, whatever the target's shape */
        objective.target = gw_get_vectors(call, gw_argument(call, 2));
        get_weight(call, gw_argument(call, 3), experiment.sizes.spins, &objective);
    }

    const size_t steps = experiment.sizes.steps;
    bloch_gradient_result result = {.struct_size = sizeof result};
    result.cost = gw_put_real(call, gw_output(call, 0, "cost"), gw_list_shape(GW_IMPLIED));
    gw_slot g = gw_put_struct(call, gw_output(call, 1, "g"));
    const gw_buffer rf =
        gw_put_complex(call, gw_field(&g, "rf"),
                       gw_columns_shape(gw_channel_length(experiment.sizes.channels), steps));
    result.rf_re = rf.re;
    result.rf_im = rf.im;
    result.grad = gw_put_real(call, gw_field(&g, "grad"), gw_columns_shape(3, steps));
    result.offset = gw_put_real(call, gw_field(&g, "offset"), gw_list_shape(steps));
    result.dt = gw_put_real(call, gw_field(&g, "dt"), gw_list_shape(steps));
    gw_check(call, bloch_gradient(&experiment.seq, &experiment.spins, &objective, &result,
                                  &call->options, call->error));
}

const gw_command gw_gradient = {"gradient", run,
                                .arguments = {"seq", "spins", "target", "weight", "opts"},
                                .required = 3, .outputs = 2};
