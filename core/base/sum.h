/* A sum that carries its own rounding error (Knuth's two-sum), so that many terms do not drift. */
#ifndef BLOCH_BASE_SUM_H
#define BLOCH_BASE_SUM_H

typedef struct bloch_sum {
    double rounded, error;
} bloch_sum;

static inline void bloch_add(bloch_sum *sum, double term) {
    const double next = sum->rounded + term;
    const double added = next - sum->rounded;
    sum->error += (sum->rounded - (next - added)) + (term - added);
    sum->rounded = next;
}

static inline double bloch_total(bloch_sum sum) {
    return sum.rounded + sum.error;
}

#endif
