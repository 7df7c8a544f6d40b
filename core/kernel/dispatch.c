/* The choice of instruction set. It is made at each call, which costs less than any state would. */
#include "base/error.h"
#include "kernel.h"

#include <stdlib.h>

extern const bloch_kernel bloch_kernel_baseline;

typedef enum instruction_set { BASELINE, AVX2, AVX512, INSTRUCTION_SETS } instruction_set;

#if defined(__x86_64__)
extern const bloch_kernel bloch_kernel_avx2;
extern const bloch_kernel bloch_kernel_avx512;

static const bloch_kernel *widest_up_to(instruction_set limit) {
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (limit >= AVX512 && has_avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq")) {
        return &bloch_kernel_avx512;
    }
    return limit >= AVX2 && has_avx2 ? &bloch_kernel_avx2 : &bloch_kernel_baseline;
}
#else
static const bloch_kernel *widest_up_to(instruction_set limit) {
    (void)limit;
    return &bloch_kernel_baseline;
}
#endif

/* Whether `text` is `name`, which is in lower case, in either case. */
static bool spells(const char *text, const char *name) {
    while (*name != '\0' && (*text == *name || (*name >= 'a' && *text == *name - 'a' + 'A'))) {
        text++;
        name++;
    }
    return *text == *name;
}

bloch_status bloch_choose_kernel(const bloch_kernel **kernel, bloch_error *error) {
    static const char *const names[INSTRUCTION_SETS] = {"baseline", "avx2", "avx512"};
    const char *asked = getenv("BLOCH_SIMD");
    *kernel = widest_up_to(AVX512);
    if (asked == NULL || asked[0] == '\0') {
        return BLOCH_OK;
    }
    for (instruction_set set = BASELINE; set < INSTRUCTION_SETS; set++) {
        if (spells(asked, names[set])) {
            *kernel = widest_up_to(set);
            return BLOCH_OK;
        }
    }
    return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                      "BLOCH_SIMD: expected baseline, avx2 or avx512, got \"%.40s\"", asked);
}
