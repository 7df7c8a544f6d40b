#include "inputs.h"

#include <string.h>

scenario small_scenario(unsigned features) {
    return scenario_make((recipe){test_seed(), STEPS, SPINS, MIXED_STEPS, features});
}

input list_input(const char *name, bloch_list *list, size_t width) {
    return (input){name, (double *)list->data, &list->count, width, strncmp(name, "seq.", 4) == 0};
}

static input complex_input(const char *name, bloch_complex_list *list, const double *part) {
    return (input){name, (double *)part, &list->count, list->rows, strncmp(name, "seq.", 4) == 0};
}

input find_input(scenario *s, size_t index) {
    bloch_sequence *seq = &s->seq;
    bloch_spins *spins = &s->spins;
    const input inputs[INPUTS] = {
        list_input("seq.dt", &seq->dt, 1),
        complex_input("seq.rf", &seq->rf, seq->rf.re),
        complex_input("seq.rf", &seq->rf, seq->rf.im),
        list_input("seq.rf_frequency", &seq->rf_frequency, 1),
        list_input("seq.grad", &seq->grad, 3),
        list_input("seq.offset", &seq->offset, 1),
        list_input("seq.adc", &seq->adc, 1),
        list_input("seq.adc_phase", &seq->adc_phase, 1),
        list_input("seq.spoil", &seq->spoil, 1),
        list_input("spins.R", &spins->R, 3),
        list_input("spins.offset", &spins->offset, 1),
        list_input("spins.position", &spins->position, 3),
        list_input("spins.velocity", &spins->velocity, 3),
        complex_input("spins.b1", &spins->b1, spins->b1.re),
        complex_input("spins.b1", &spins->b1, spins->b1.im),
        complex_input("spins.receive", &spins->receive, spins->receive.re),
        complex_input("spins.receive", &spins->receive, spins->receive.im),
        list_input("spins.M0", &spins->M0, 1),
        list_input("spins.M", &spins->M, 3),
    };
    return inputs[index];
}
