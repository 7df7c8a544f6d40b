/* The parts of the benchmark. Each prints its own lines. */
#ifndef BENCH_PARTS_H
#define BENCH_PARTS_H

void bench_propagators(void);
void bench_without_sleef(void);
void bench_eigen_alone(void);
void bench_batch_growth(void);
void bench_sequences(void);
void bench_scans(void);
void bench_exchange(void);
void bench_voxels(void);
void bench_voxel_growth(void);
void bench_derivatives(void);
void bench_sequence_growth(void);

#endif
