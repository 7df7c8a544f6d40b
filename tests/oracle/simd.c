#include "simd.h"

#include <stdlib.h>
#include <string.h>

#include "bloch.h"

bool use_instruction_set(size_t index) {
    static const char *const names[] = {"baseline", "avx2", "avx512"};
    static bool ours; /* the variable holds what this function put there */
    if (!ours && getenv("BLOCH_SIMD")) {
        return index == 0;
    }
    ours = index < sizeof names / sizeof names[0] && setenv("BLOCH_SIMD", names[index], 1) == 0 &&
           strcmp(instruction_set_name(), names[index]) == 0;
    if (!ours) {
        unsetenv("BLOCH_SIMD");
    }
    return ours;
}

const char *instruction_set_name(void) {
    bloch_info_result info = {.struct_size = sizeof info};
    return bloch_info(&info, NULL) == BLOCH_OK ? info.simd : "unknown";
}
