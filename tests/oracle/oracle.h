/* Exact answers in Arb's multiple precision, rounded to double once, at the end.
 *
 * It shares no formula with the core: everything comes from the general exponential, solver and
 * eigensolver, applied to the 4x4 matrix A of d(M, M0)/dt = A (M, M0). */
#ifndef TESTS_ORACLE_H
#define TESTS_ORACLE_H

#include "bloch.h"
#include "reference.h"

/* Fills every answer of `ref` from its inputs. The roots come in the order of bloch_damping. */
void oracle_solve(reference *ref);

/* `each` solved cases of the first `families`, family after family, for free(). */
reference *oracle_draw(uint64_t seed, size_t each, size_t families);

/* The counterparts of the library's calls, for valid arguments without NaN. A NULL output is
 * skipped. */
void oracle_simulate(const bloch_sequence *seq, const bloch_spins *spins,
                     const bloch_options *options, double *M, double *signal_re, double *signal_im);
void oracle_sensitivity(const bloch_sequence *seq, const bloch_spins *spins,
                        const bloch_options *options, double *J);

/* D (K x S x 5), with all the spins in one group. */
void oracle_signal_slopes(const bloch_sequence *seq, const bloch_spins *spins,
                          const bloch_options *options, double *D_re, double *D_im);

/* The cost, and the entries of the gradient for `count` steps: those listed, or else the first. */
void oracle_gradient(const bloch_sequence *seq, const bloch_spins *spins,
                     const bloch_objective *objective, const size_t *steps, size_t count,
                     const bloch_gradient_result *gradient);

/* The counterpart of bloch_measure. */
bloch_sizes oracle_sizes(const bloch_sequence *seq, const bloch_spins *spins,
                         const bloch_options *options);

#endif
