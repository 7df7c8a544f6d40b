#include "gradient_echo.h"

#include <math.h>
#include <stdio.h>

#define PI 3.14159265358979323846

/* Times are in us. The ids of the phase encodings follow those of the fixed gradients. */
enum { RF_SAMPLES = 3000, RAMP = 100, LOBE_FLAT = 1200, READOUT = 5120 };
enum { SLICE = 1, REPHASER, PREPHASER, READ, READ_SPOILER, SLICE_SPOILER, FIRST_ENCODING };

/* A Hann-weighted sinc with a time-bandwidth product of 4. */
static double sinc_sample(size_t k) {
    const double x = 2 * ((double)k + 0.5) / RF_SAMPLES - 1;
    return sin(2 * PI * x) / (2 * PI * x) * (0.5 + 0.5 * cos(PI * x));
}

/* The quadratic schedule of 117 degrees. */
static double spoiling_phase(size_t line) {
    return (double)(117 * (line * (line + 1) / 2) % 360) * PI / 180;
}

static void write_blocks(FILE *file, size_t size, size_t lines) {
    const int lobe = (2 * RAMP + LOBE_FLAT) / 10;
    fputs("[BLOCKS]\n", file);
    for (size_t line = 0; line < lines; line++) {
        const size_t id = 5 * line;
        const size_t encoding = FIRST_ENCODING + line % size;
        const size_t rewinder = FIRST_ENCODING + size - line % size;
        fprintf(file, "%zu %d %zu 0 0 %d 0 0\n", id + 1, (2 * RAMP + RF_SAMPLES) / 10, line + 1,
                SLICE);
        fprintf(file, "%zu %d 0 %d %zu %d 0 0\n", id + 2, lobe, PREPHASER, encoding, REPHASER);
        fprintf(file, "%zu %d 0 %d 0 0 %zu 0\n", id + 3, (2 * RAMP + READOUT) / 10, READ, line + 1);
        fprintf(file, "%zu %d 0 %d %zu %d 0 0\n", id + 4, lobe, READ_SPOILER, rewinder,
                SLICE_SPOILER);
        fprintf(file, "%zu 68 0 0 0 0 0 0\n", id + 5);
    }
}

static void write_lobe(FILE *file, size_t id, double area) {
    fprintf(file, "%zu %.9g %d %d %d 0\n", id, area / ((RAMP + LOBE_FLAT) * 1e-6), RAMP, LOBE_FLAT,
            RAMP);
}

static void write_gradients(FILE *file, size_t size) {
    const double thickness = 3e-3;
    const double slice = 4 / (RF_SAMPLES * 1e-6) / thickness;
    const double width = (double)size / GRADIENT_ECHO_FOV;
    const double read = width / (READOUT * 1e-6);
    fprintf(file, "\n[TRAP]\n%d %.9g %d %d %d 0\n", SLICE, slice, RAMP, RF_SAMPLES, RAMP);
    write_lobe(file, REPHASER, -slice * (RF_SAMPLES + RAMP) * 1e-6 / 2);
    write_lobe(file, PREPHASER, -(read * RAMP * 1e-6 + width + 1 / GRADIENT_ECHO_FOV) / 2);
    fprintf(file, "%d %.9g %d %d %d 0\n", READ, read, RAMP, READOUT, RAMP);
    write_lobe(file, READ_SPOILER, 2 * width);
    write_lobe(file, SLICE_SPOILER, 4 / thickness);
    for (size_t m = 0; m <= size; m++) {
        write_lobe(file, FIRST_ENCODING + m, (double)m / GRADIENT_ECHO_FOV - width / 2);
    }
}

static void write_pulses_and_readouts(FILE *file, size_t size, size_t lines) {
    double area = 0;
    for (size_t k = 0; k < RF_SAMPLES; k++) {
        area += sinc_sample(k) * 1e-6;
    }
    fputs("\n[RF]\n", file);
    for (size_t line = 0; line < lines; line++) {
        fprintf(file, "%zu %g 1 2 0 %d %d 0 0 0 %g e\n", line + 1, 10.0 / 360 / area,
                RF_SAMPLES / 2, RAMP, spoiling_phase(line));
    }
    fputs("\n[ADC]\n", file);
    for (size_t line = 0; line < lines; line++) {
        fprintf(file, "%zu %zu %zu %d 0 0 0 %g 0\n", line + 1, size, READOUT * 1000 / size, RAMP,
                spoiling_phase(line));
    }
    fprintf(file, "\n[SHAPES]\n\nshape_id 1\nnum_samples %d\n", RF_SAMPLES);
    for (size_t k = 0; k < RF_SAMPLES; k++) {
        fprintf(file, "%.9g\n", fabs(sinc_sample(k)));
    }
    fprintf(file, "\nshape_id 2\nnum_samples %d\n0.5\n0\n0\n%d\n-0.5\n0\n0\n%d\n0.5\n0\n0\n%d\n",
            RF_SAMPLES, RF_SAMPLES / 4 - 3, RF_SAMPLES / 2 - 3, RF_SAMPLES / 4 - 3);
}

bool write_gradient_echo(const char *path, size_t size, size_t repeats) {
    FILE *file = fopen(path, "w");
    if (file == NULL) {
        return false;
    }
    fprintf(file,
            "[VERSION]\nmajor 1\nminor 5\nrevision 0\n\n[DEFINITIONS]\nAdcRasterTime 1e-07\n"
            "BlockDurationRaster 1e-05\nFOV %g %g 0.003\nGradientRasterTime 1e-05\n"
            "RadiofrequencyRasterTime 1e-06\n\n",
            GRADIENT_ECHO_FOV, GRADIENT_ECHO_FOV);
    write_blocks(file, size, size * repeats);
    write_gradients(file, size);
    write_pulses_and_readouts(file, size, size * repeats);
    const bool written = !ferror(file);
    return fclose(file) == 0 && written;
}
