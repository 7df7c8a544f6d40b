/* What a pulse, with the gaps before it, does to one state of one node. */
#ifndef BLOCH_KERNEL_PULSE_ACTION_H
#define BLOCH_KERNEL_PULSE_ACTION_H

#include "ensemble.h"

INLINE affine blend_maps(const affine *maps, const bloch_weight *weights, size_t count) {
    affine sum = {{zero3(), zero3(), zero3()}, zero3()};
    for (size_t j = 0; j < count; j++) {
        sum = add_node(sum, weights[j], maps[j].E, maps[j].c);
    }
    return sum;
}

/* The map from the end of the last pulse to the end of this one, given the node's maps and what the
 * gaps leave of Mx + i My and of Mz. Its first two columns are halved, for mix_parts. */
INLINE affine map_over_period(const bloch_script *script, const bloch_act *act, const affine *maps,
                              complex_vec precessed, vec relaxed, vec M0) {
    maps += act->pulse.first;
    affine m =
        act->pulse.weights == BLOCH_NONE
            ? *maps
            : blend_maps(maps, (const bloch_weight *)script->weights.items + act->pulse.weights,
                         act->pulse.nodes);
    const bloch_phasor turn = {0.5 * act->pulse.phase.re, -0.5 * act->pulse.phase.im};
    m.c = scale_add3(M0 * (1.0 - relaxed), m.E.z, m.c);
    m.E.z = scale3(relaxed, m.E.z);
    return between_turns(complex_product(precessed, splat_phasor(turn)), m,
                         splat_phasor(act->pulse.phase));
}

typedef struct state_parts {
    complex_vec of[BLOCH_STATE_PARTS];
} state_parts;

/* The coefficient of exp(i q . u) in Mx is (F_q + conj F_-q) / 2, and in My (F_q - conj F_-q) / 2i.
 * The real matrix acts on the real and imaginary parts of these and Z_q apart. `c` may be NULL. */
INLINE state_parts mix_parts(const mat3 *E, const vec3 *c, complex_vec plus, complex_vec minus,
                             complex_vec z) {
    const vec3 real = {plus.re + minus.re, plus.im + minus.im, z.re};
    const vec3 re = c == NULL ? apply(*E, real) : apply_add(*E, real, *c);
    const vec3 im = apply(*E, (vec3){plus.im - minus.im, minus.re - plus.re, z.im});
    return (state_parts){{[BLOCH_F_PLUS] = {re.x - im.y, re.y + im.x},
                          [BLOCH_F_MINUS] = {re.x + im.y, re.y - im.x},
                          [BLOCH_Z] = {re.z, im.z}}};
}

#endif
