/* What the source asks of a compiler beyond C11. */
#ifndef BLOCH_PLATFORM_COMPILER_H
#define BLOCH_PLATFORM_COMPILER_H

#if !defined(__GNUC__)
#error "bloch needs the vector types of GCC or clang. On Windows, use MinGW-w64 in place of MSVC."
#endif
#if !defined(__x86_64__) && !defined(__aarch64__)
#error "bloch needs a 64-bit compiler for x86-64 or aarch64."
#endif

/* Has the compiler check a format and its values. To MinGW's GCC, "printf" means Microsoft's old
 * function, which lacks %zu and is not the one that we call. */
#if defined(_WIN32) && !defined(__clang__)
#define BLOCH_PRINTF(text, values) __attribute__((format(gnu_printf, text, values)))
#else
#define BLOCH_PRINTF(text, values) __attribute__((format(printf, text, values)))
#endif

#endif
