#include "samples.h"

#include "reader.h"

#include <stdlib.h>

/* The first entry of an ascending list that is not below `step`. */
static size_t first_from(const size_t *steps, size_t count, size_t step) {
    size_t low = 0;
    while (low < count) {
        const size_t middle = low + (count - low) / 2;
        if (steps[middle] < step) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

bool bloch_receiver_phasors(const bloch_view *view, bloch_phasor *phasors) {
    const bloch_columns columns = bloch_columns_of(view);
    size_t *sampled = malloc((view->stored_steps + 1) * sizeof *sampled);
    if (sampled == NULL) {
        return false;
    }
    size_t count = 0;
    for (size_t k = 0;
         (k = bloch_next_flag(columns.of[BLOCH_ADC], k, view->stored_steps)) < view->stored_steps;
         k++) {
        sampled[count++] = k;
    }
    double phase = 0.0;
    bloch_phasor phasor = {1.0, 0.0};
    for (size_t b = 0; b < view->block_count; b++) {
        const bloch_block block = bloch_block_at(view, b);
        for (size_t i = first_from(sampled, count, block.first);
             i < count && sampled[i] < block.first + block.count; i++) {
            const double own =
                bloch_stored(columns.of[BLOCH_ADC_PHASE], sampled[i], 0) + block.adc_phase;
            if (own != phase) {
                phase = own;
                phasor = (bloch_phasor){cos(phase), -sin(phase)};
            }
            *phasors++ = phasor;
        }
    }
    free(sampled);
    return true;
}
