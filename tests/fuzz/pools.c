/* Any bytes give a refusal, or one spin whose pools have values that the solver accepts. */
#include "harness.h"

static void check_amounts(bloch_list list, size_t rows) {
    require(list.count == 1, "one item");
    check_finite(list.data, rows);
    for (size_t i = 0; i < rows; i++) {
        require(list.data[i] >= 0, "no negative rate or fraction");
    }
}

static void check_file(const bloch_pool_file *file) {
    const bloch_spins *spins = file->spins;
    require(spins->pool_count < BLOCH_MAX_POOLS, "no more pools than the limit");
    require(file->larmor > 0 && (file->reset == 0 || file->reset == 1), "a frequency and a flag");
    check_amounts(spins->R, 3);
    check_amounts(spins->M0, 1);
    check_finite(spins->offset.data, 1);
    check_finite(spins->M.data, 3 * (spins->pool_count + 1));
    for (size_t i = 0; i < spins->pool_count; i++) {
        const bloch_entry name = {.key = file->names[i], .text = ""};
        check_entries(&name, 1);
        check_amounts(spins->pools[i]->fraction, 1);
        check_amounts(spins->pools[i]->R, 3);
        check_amounts(spins->pools[i]->k, 1);
        check_finite(spins->pools[i]->offset.data, 1);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *path = as_file(data, size);
    bloch_pool_file *file = NULL;
    bloch_error error;
    const bloch_status status = bloch_read_pools(path, NULL, &file, &error);
    require((status == BLOCH_OK) == (file != NULL), "a result on success alone");
    if (file != NULL) {
        check_file(file);
    } else {
        check_refusal(status, &error, path);
    }
    bloch_free_pool_file(file);
    return 0;
}
