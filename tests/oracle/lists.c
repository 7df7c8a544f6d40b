#include "lists.h"

#include "oracle.h"

size_t pass_count(const bloch_options *options) {
    return options && options->repeats ? options->repeats : 1;
}

double list_value(bloch_list list, size_t item, size_t width, size_t row, double absent) {
    return list.data ? list.data[(list.count == 1 ? 0 : item) * width + row] : absent;
}

double complex_value(bloch_complex_list list, size_t item, size_t row, int part, double absent) {
    const bloch_list values = {part && list.re ? list.im : list.re, list.count};
    return list_value(values, item, list.rows ? list.rows : 1, row, part ? 0 : absent);
}

/* The count of the lists that do not broadcast. */
static size_t common_count(const bloch_list *lists, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (lists[i].data && lists[i].count != 1) {
            return lists[i].count;
        }
    }
    return 1;
}

static bloch_list real_part(bloch_complex_list list) {
    return (bloch_list){list.re, list.count};
}

static size_t row_count(bloch_complex_list list) {
    return list.re && list.rows ? list.rows : 1;
}

bloch_sizes oracle_sizes(const bloch_sequence *seq, const bloch_spins *spins,
                         const bloch_options *options) {
    bloch_sizes sizes = {.struct_size = sizeof sizes};
    const bloch_list of_steps[] = {seq->dt,        real_part(seq->rf), seq->rf_frequency,
                                   seq->grad,      seq->offset,        seq->adc,
                                   seq->adc_phase, seq->spoil,         seq->reset};
    const bloch_list of_spins[] = {
        spins->R, spins->offset,        spins->position,           spins->velocity, spins->M0,
        spins->M, real_part(spins->b1), real_part(spins->receive), spins->group};
    sizes.steps = common_count(of_steps, sizeof of_steps / sizeof of_steps[0]);
    sizes.spins = common_count(of_spins, sizeof of_spins / sizeof of_spins[0]);
    sizes.pools = 1;
    sizes.rows = 3;
    sizes.groups = 1;
    for (size_t spin = 0; spins->group.data && spin < spins->group.count; spin++) {
        const size_t group = (size_t)spins->group.data[spin];
        sizes.groups = group > sizes.groups ? group : sizes.groups;
    }
    sizes.channels = row_count(spins->b1);
    sizes.coils = row_count(spins->receive);
    for (size_t step = 0; step < sizes.steps; step++) {
        sizes.samples += list_value(seq->adc, step, 1, 0, 0) != 0 ? pass_count(options) : 0;
    }
    const size_t records[] = {[BLOCH_RECORD_FINAL] = 1,
                              [BLOCH_RECORD_ADC] = sizes.samples,
                              [BLOCH_RECORD_ALL] = sizes.steps * pass_count(options),
                              [BLOCH_RECORD_NONE] = 0};
    sizes.records = records[options ? options->record : BLOCH_RECORD_FINAL];
    return sizes;
}
