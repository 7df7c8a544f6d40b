/* exp, sine and cosine in Arb. */
#ifndef TESTS_ORACLE_ELEMENTARY_H
#define TESTS_ORACLE_ELEMENTARY_H

typedef enum oracle_function { ORACLE_EXP, ORACLE_SIN, ORACLE_COS } oracle_function;

/* How far `got` is from the function of x, in units of the true value's last place. Both numbers
 * are finite. */
double oracle_units_off(oracle_function function, double x, double got);

#endif
