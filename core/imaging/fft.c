/* Stockham's FFT, which sorts as it goes between two buffers, with a pass for each factor of the
 * length. A length with a large prime factor becomes a convolution, by Bluestein's identity
 * 2 m j = m^2 + j^2 - (m - j)^2. */
#include "fft.h"

#include "grid.h"

#include <stdlib.h>
#include <string.h>

enum { LARGEST_RADIX = 23 };

/* Aligned as malloc aligns on any system. */
typedef double two_lanes __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double))));

struct bloch_fft_pair {
    two_lanes re, im;
};
typedef bloch_fft_pair pair;

static inline pair plus(pair a, pair b) {
    return (pair){a.re + b.re, a.im + b.im};
}

static inline pair minus(pair a, pair b) {
    return (pair){a.re - b.re, a.im - b.im};
}

static inline pair times(pair a, bloch_phasor w) {
    return (pair){a.re * w.re - a.im * w.im, a.re * w.im + a.im * w.re};
}

static inline pair conjugate(pair a) {
    return (pair){a.re, -a.im};
}

/* In a pass, `stride` interleaved transforms of length radix x `count` each become `radix` of
 * length `count`. */
static void pass_of_4(const bloch_phasor *roots, size_t count, size_t stride, const pair *from,
                      pair *to) {
    const size_t part = count * stride;
    for (size_t first = 0; first < part; first += stride) {
        const bloch_phasor w1 = roots[first];
        const bloch_phasor w2 = roots[2 * first];
        const bloch_phasor w3 = roots[3 * first];
        for (size_t i = 0; i < stride; i++) {
            const pair *in = from + first + i;
            pair *out = to + 4 * first + i;
            const pair even_sum = plus(in[0], in[2 * part]);
            const pair even_difference = minus(in[0], in[2 * part]);
            const pair odd_sum = plus(in[part], in[3 * part]);
            const pair odd_difference = minus(in[part], in[3 * part]);
            const pair turned = {odd_difference.im, -odd_difference.re};
            out[0] = plus(even_sum, odd_sum);
            out[stride] = times(plus(even_difference, turned), w1);
            out[2 * stride] = times(minus(even_sum, odd_sum), w2);
            out[3 * stride] = times(minus(even_difference, turned), w3);
        }
    }
}

static void pass_of_any(const bloch_phasor *roots, size_t radix, size_t count, size_t stride,
                        const pair *from, pair *to) {
    const size_t part = count * stride;
    for (size_t m = 0; m < radix; m++) {
        bloch_phasor weights[LARGEST_RADIX];
        for (size_t j = 1; j < radix; j++) {
            weights[j] = roots[m * j % radix * part];
        }
        for (size_t first = 0; first < part; first += stride) {
            for (size_t i = 0; i < stride; i++) {
                pair sum = from[first + i];
                for (size_t j = 1; j < radix; j++) {
                    sum = plus(sum, times(from[first + i + j * part], weights[j]));
                }
                to[radix * first + m * stride + i] = times(sum, roots[m * first]);
            }
        }
    }
}

/* The next factor of `length` to take, or 0 if it has no small one. */
static size_t radix_of(size_t length) {
    if (length % 4 == 0) {
        return 4;
    }
    for (size_t radix = 2; radix <= LARGEST_RADIX; radix++) {
        if (length % radix == 0) {
            return radix;
        }
    }
    return 0;
}

/* Transforms one of the plan's two buffers, and returns the one that holds the result. */
static pair *transform_padded(const bloch_fft *fft, pair *line) {
    pair *other = line == fft->lines ? fft->lines + fft->padded : fft->lines;
    for (size_t count = fft->padded, stride = 1, radix = 0; (radix = radix_of(count)) != 0;
         stride *= radix) {
        count /= radix;
        if (radix == 4) {
            pass_of_4(fft->roots, count, stride, line, other);
        } else {
            pass_of_any(fft->roots, radix, count, stride, line, other);
        }
        pair *done = other;
        other = line;
        line = done;
    }
    return line;
}

/* Of the first buffer. */
static const pair *transform(const bloch_fft *fft) {
    pair *line = fft->lines;
    if (fft->padded == fft->length) {
        return transform_padded(fft, line);
    }
    for (size_t j = 0; j < fft->length; j++) {
        line[j] = times(line[j], fft->chirp[j]);
    }
    memset(line + fft->length, 0, (fft->padded - fft->length) * sizeof *line);
    line = transform_padded(fft, line);
    for (size_t j = 0; j < fft->padded; j++) {
        line[j] = conjugate(times(line[j], fft->response[j]));
    }
    line = transform_padded(fft, line);
    for (size_t j = 0; j < fft->length; j++) {
        line[j] = times(conjugate(line[j]), fft->chirp[j]);
    }
    return line;
}

bloch_status bloch_run_fft(const bloch_fft *fft, double sign, bloch_phasor *data, size_t size,
                           size_t stride, bloch_pace *pace) {
    const size_t length = fft->length;
    const size_t lines = length > 1 ? size / length : 0;
    for (size_t line = 0; line < lines; line += 2) {
        BLOCH_TRY(bloch_spend(pace, fft->padded));
        const size_t next = line + 1 < lines ? line + 1 : line;
        bloch_phasor *a = data + line / stride * stride * length + line % stride;
        bloch_phasor *b = data + next / stride * stride * length + next % stride;
        /* The transform with the other sign is the conjugate of that of the conjugate. */
        for (size_t j = 0, at = 0; j < length; j++, at += stride) {
            fft->lines[j] = (pair){{a[at].re, b[at].re}, -sign * (two_lanes){a[at].im, b[at].im}};
        }
        const pair *result = transform(fft);
        for (size_t j = 0, at = 0; j < length; j++, at += stride) {
            const two_lanes im = -sign * result[j].im;
            a[at] = (bloch_phasor){result[j].re[0], im[0]};
            b[at] = (bloch_phasor){result[j].re[1], im[1]};
        }
    }
    return BLOCH_OK;
}

size_t bloch_fast_length(size_t least) {
    size_t best = 2 * least;
    for (size_t fives = 1; fives < best; fives *= 5) {
        for (size_t odd = fives; odd < best; odd *= 3) {
            size_t length = odd;
            while (length < least) {
                length *= 2;
            }
            best = length < best ? length : best;
        }
    }
    return best;
}

static void plan_convolution(const bloch_fft *fft) {
    const size_t period = 2 * fft->length;
    for (size_t j = 0, square = 0; j < fft->length; square = (square + 2 * j + 1) % period, j++) {
        const bloch_phasor w = fft->chirp[j] = bloch_polar(1.0, -(double)square / (double)period);
        fft->lines[j] = fft->lines[j == 0 ? 0 : fft->padded - j] = (pair){{w.re}, {-w.im}};
    }
    const pair *response = transform_padded(fft, fft->lines);
    for (size_t j = 0; j < fft->padded; j++) {
        fft->response[j] = (bloch_phasor){response[j].re[0] / (double)fft->padded,
                                          response[j].im[0] / (double)fft->padded};
    }
}

bloch_status bloch_plan_fft(size_t length, bloch_fft *fft, bloch_error *error) {
    size_t rest = length;
    for (size_t radix = 0; (radix = radix_of(rest)) != 0;) {
        rest /= radix;
    }
    const size_t padded = rest == 1 ? length : bloch_fast_length(2 * length - 1);
    *fft = (bloch_fft){.length = length, .padded = padded};
    fft->lines =
        bloch_imaging_memory((double)padded * (2 * sizeof(pair) + 3 * sizeof(bloch_phasor)), error);
    if (fft->lines == NULL) {
        return BLOCH_ERROR_LIMIT;
    }
    fft->roots = (bloch_phasor *)(fft->lines + 2 * padded);
    fft->chirp = fft->roots + padded;
    fft->response = fft->chirp + padded;
    for (size_t j = 0; j < padded; j++) {
        fft->roots[j] = bloch_polar(1.0, -(double)j / (double)padded);
    }
    if (padded != length) {
        plan_convolution(fft);
    }
    return BLOCH_OK;
}

void bloch_end_fft(bloch_fft *fft) {
    free(fft->lines);
    *fft = (bloch_fft){0};
}
