#include "support.h"

int main(void) {
    int (*const groups[])(void) = {test_text,          test_pulseq_steps,  test_pulseq_events,
                                   test_pulseq_errors, test_pulseq_random, test_shape,
                                   test_pulse,         test_image,         test_samples};
    int failures = 0;
    for (size_t i = 0; i < COUNT(groups); i++) {
        failures += groups[i]();
    }
    remove_scratch_folder();
    return failures != 0;
}
