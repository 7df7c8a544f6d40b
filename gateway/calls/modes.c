/* D = damping(w, R)
 * P, G, info = eigenbasis(w, R) */
#include "calls.h"

/* The fields that D and info share. */
static bloch_damping_result put_roots(gw_call *call, gw_slot *fields) {
    const gw_buffer roots =
        gw_put_complex(call, gw_field(fields, "roots"), gw_columns_shape(3, gw_item_length(call)));
    bloch_damping_result damping = {
        .struct_size = sizeof damping, .roots_re = roots.re, .roots_im = roots.im};
    damping.rates = gw_put_vectors(call, gw_field(fields, "rates"));
    damping.frequency = gw_put_scalars(call, gw_field(fields, "frequency"));
    damping.regime =
        gw_put_real(call, gw_field(fields, "regime"), gw_integers_shape(gw_item_length(call)));
    return damping;
}

static void run_damping(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    gw_slot fields = gw_put_struct(call, gw_output(call, 0, "D"));
    bloch_damping_result damping = put_roots(call, &fields);
    damping.a = gw_put_scalars(call, gw_field(&fields, "a"));
    damping.b = gw_put_scalars(call, gw_field(&fields, "b"));
    damping.z1 = gw_put_scalars(call, gw_field(&fields, "z1"));
    gw_check(call, bloch_damping(call->items, w, R, &damping, &call->options, call->error));
}

static void run_eigenbasis(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    bloch_eigenbasis_result basis = {.struct_size = sizeof basis};
    basis.P = gw_put_matrices(call, gw_output(call, 0, "P"));
    basis.G = gw_put_matrices(call, gw_output(call, 1, "G"));
    gw_slot fields = gw_put_struct(call, gw_output(call, 2, "info"));
    const bloch_damping_result damping = put_roots(call, &fields);
    basis.inverse = gw_put_matrices(call, gw_field(&fields, "inverse"));
    basis.normal = gw_put_vectors(call, gw_field(&fields, "normal"));
    basis.obliquity = gw_put_scalars(call, gw_field(&fields, "obliquity"));
    basis.condition = gw_put_scalars(call, gw_field(&fields, "condition"));
    gw_check(call,
             bloch_eigenbasis(call->items, w, R, &basis, &damping, &call->options, call->error));
}

const gw_command gw_damping = {"damping", run_damping, .arguments = {"w", "R"}, .required = 2,
                               .outputs = 1};
const gw_command gw_eigenbasis = {"eigenbasis", run_eigenbasis, .arguments = {"w", "R"},
                                  .required = 2, .outputs = 3};
