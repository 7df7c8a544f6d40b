/* bloch_bench PART...: runs the named parts on the instruction set that BLOCH_SIMD chooses. */
#include "parts.h"

#include "bloch.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_instruction_set(void) {
    bloch_info_result info = {.struct_size = sizeof info};
    bloch_error error;
    puts(bloch_info(&info, &error) == BLOCH_OK ? info.simd : error.message);
}

static const struct part {
    const char *name;
    void (*run)(void);
} parts[] = {
    {"simd", print_instruction_set},
    {"propagators", bench_propagators},
    {"sleef", bench_without_sleef},
    {"eigen", bench_eigen_alone},
    {"batch-growth", bench_batch_growth},
    {"sequences", bench_sequences},
    {"scans", bench_scans},
    {"exchange", bench_exchange},
    {"voxels", bench_voxels},
    {"voxel-growth", bench_voxel_growth},
    {"derivatives", bench_derivatives},
    {"sequence-growth", bench_sequence_growth},
};

int main(int argc, char **argv) {
    const size_t count = sizeof parts / sizeof *parts;
    for (int argument = 1; argument < argc; argument++) {
        size_t i = 0;
        while (i < count && strcmp(argv[argument], parts[i].name) != 0) {
            i++;
        }
        if (i == count) {
            (void)fprintf(stderr, "bloch_bench: no part is called %s\n", argv[argument]);
            return EXIT_FAILURE;
        }
        parts[i].run();
    }
    return EXIT_SUCCESS;
}
