#include "voxel_scans.h"

#include <math.h>

const voxel grey_matter = {.T1 = 1.3, .T2 = 0.09};
const voxel white_matter = {.T1 = 0.8, .T2 = 0.06};
const voxel fluid = {.T1 = 4, .T2 = 2};

/* The moment of a readout with pixels of 4 mm. */
#define READOUT (2 * M_PI / 4e-3)

void play_steps(scan *s, scan_step step, size_t count) {
    scan_play(s, scan_store(s, step, count));
}

void play_instant(scan *s, double complex flip) {
    play_steps(s, (scan_step){.dt = 1e-20, .rf = flip * 1e20}, 1);
}

void play_gap(scan *s, double duration, double x, double y, double z, size_t samples) {
    const size_t steps = samples > 0 ? samples : 1;
    const scan_step step = {.dt = duration / (double)steps,
                            .grad = {x / duration, y / duration, z / duration},
                            .adc = samples > 0};
    play_steps(s, step, steps);
}

double sinc_moment(double thickness) {
    return thickness > 0 ? 8 * M_PI / thickness : 0;
}

scan_block store_slice_pulse(scan *s, double duration, size_t steps, double thickness) {
    if (thickness == 0) {
        return scan_store(s, (scan_step){.dt = 1e-20, .rf = 1e20}, 1);
    }
    const scan_step step = {duration / (double)steps, 1,
                            .grad = {0, 0, sinc_moment(thickness) / duration}};
    const scan_block block = scan_store_sinc(s, step, steps, 0);
    double area = 0;
    for (size_t k = block.first; k < block.first + steps; k++) {
        area += creal(s->steps[k].rf) * step.dt;
    }
    for (size_t k = block.first; k < block.first + steps; k++) {
        s->steps[k].rf /= area;
    }
    return block;
}

void play_scaled(scan *s, scan_block pulse, double complex flip) {
    pulse.rf = flip;
    scan_play(s, pulse);
}

void spoiled_gradient_echo(scan *s, size_t count, double thickness) {
    *s = (scan){.channels = 1};
    const scan_block pulse = store_slice_pulse(s, 2e-3, 40, thickness);
    for (size_t n = 0; n < count; n++) {
        const double encoding = READOUT * ((double)n / (double)count - 0.5);
        play_scaled(s, pulse, 15 * DEGREE * cexp(I * 117 * DEGREE * n * (n + 1) / 2));
        play_gap(s, 1e-3, -READOUT / 2, encoding, -sinc_moment(thickness) / 2, 0);
        play_gap(s, 3.2e-3, READOUT, 0, 0, 16);
        play_gap(s, 4e-3, READOUT, -encoding, sinc_moment(thickness) / 4, 0);
    }
    scan_finish(s);
}

void spin_echo_train(scan *s, size_t count, double thickness) {
    *s = (scan){.channels = 1};
    const scan_block pulse = store_slice_pulse(s, 2e-3, 40, thickness);
    const double crusher = sinc_moment(thickness) / 2;
    play_scaled(s, pulse, 90 * DEGREE);
    play_gap(s, thickness > 0 ? 3e-3 : 5e-3, READOUT, 0, 0, 0);
    for (size_t n = 1; n < count; n++) {
        const double encoding = READOUT * ((double)n / (double)count - 0.5);
        play_scaled(s, pulse, 150 * DEGREE * I);
        play_gap(s, thickness > 0 ? 2e-3 : 3e-3, READOUT / 2, encoding, crusher, 0);
        play_gap(s, 4e-3, READOUT, 0, 0, 16);
        play_gap(s, thickness > 0 ? 2e-3 : 3e-3, READOUT / 2, -encoding, crusher, 0);
    }
    scan_finish(s);
}

void golden_angle_spokes(scan *s, size_t count, double thickness) {
    *s = (scan){.channels = 1};
    const scan_block pulse = store_slice_pulse(s, 1e-3, 20, thickness);
    for (size_t n = 0; n < count; n++) {
        const double complex k = READOUT * cexp(I * M_PI * (sqrt(5) - 1) / 2 * n);
        play_scaled(s, pulse, 12 * DEGREE * cexp(I * 117 * DEGREE * n * (n + 1) / 2));
        play_gap(s, 1e-3, -creal(k) / 2, -cimag(k) / 2, -sinc_moment(thickness) / 2, 0);
        play_gap(s, 2e-3, creal(k), cimag(k), 0, 12);
        play_gap(s, 4e-3, 0, 0, 0, 0);
    }
    scan_finish(s);
}

void fingerprinting(scan *s, size_t count, double thickness, double wander) {
    *s = (scan){.channels = 1};
    const scan_block pulse = store_slice_pulse(s, 1e-3, 20, thickness);
    play_instant(s, M_PI);
    play_gap(s, 0.02, 0, 0, 0, 0);
    for (size_t n = 0; n < count; n++) {
        const double extra =
            1e-4 * round(1e4 * wander * pow(sin(0.37 * (double)n + sin(0.11 * (double)n)), 2));
        play_scaled(s, pulse, (5 + 60 * fabs(sin(M_PI * (double)n / 83.3))) * DEGREE);
        play_gap(s, 2e-3, 0, 0, -sinc_moment(thickness) / 2, 1);
        play_gap(s, 8e-3 + extra, 0, 0, 2 * M_PI / 1e-3, 0);
    }
    scan_finish(s);
}
