/* Parts of sequences for the tests of voxels. Each plays at the end of a scan. */
#ifndef TESTS_VOXEL_SCANS_H
#define TESTS_VOXEL_SCANS_H

#include "scan.h"
#include "voxel_trace.h"

#define DEGREE (M_PI / 180)

extern const voxel grey_matter, white_matter, fluid;

/* `count` equal steps. */
void play_steps(scan *s, scan_step step, size_t count);

/* The argument of `flip` is the pulse's phase. */
void play_instant(scan *s, double complex flip);

/* A constant gradient with these moments, and `samples` samples along it; perhaps none. */
void play_gap(scan *s, double duration, double x, double y, double z, size_t samples);

/* Stores a windowed sinc with a time-bandwidth product of 4, for a slice at z = 0. Its flip is the
 * block's factor `rf`, and its moment is sinc_moment(thickness). */
scan_block store_slice_pulse(scan *s, double duration, size_t steps, double thickness);
double sinc_moment(double thickness);
void play_scaled(scan *s, scan_block pulse, double complex flip);

/* Whole scans of `count` pulses, finished. A thickness of 0 gives instant pulses. */
void spoiled_gradient_echo(scan *s, size_t count, double thickness);
void spin_echo_train(scan *s, size_t count, double thickness);
void golden_angle_spokes(scan *s, size_t count, double thickness);
/* After an inversion. The TR wanders by up to `wander`, in whole multiples of 0.1 ms. */
void fingerprinting(scan *s, size_t count, double thickness, double wander);

#endif
