/* The numbers by which a console sets a pulse's power and its slice gradient. */
#include "writer.h"

double bloch_writer_magnitude(const shape_writer *writer, size_t k) {
    return fmin(hypot(writer->re[k], writer->im[k]), 1); /* rounding may pass the peak */
}

double bloch_writer_phase(const shape_writer *writer, size_t k, double full_turn) {
    if (writer->re[k] == 0 && writer->im[k] == 0) {
        return 0;
    }
    const double turns = atan2(writer->im[k], writer->re[k]) / BLOCH_TWO_PI;
    if (turns >= 0) {
        return turns * full_turn;
    }
    return turns > -2e-7 ? 0 : (1 + turns) * full_turn; /* nothing may print as 360.0000 */
}

writer_figures bloch_writer_measure(const shape_writer *writer) {
    writer_figures figures = {.centre = 0.5};
    bloch_phasor mean = {0, 0};
    bloch_phasor moment = {0, 0};
    bloch_phasor square = {0, 0};
    double time = 0;
    for (size_t k = 0; k < writer->count; k++) {
        const double share = writer->shares[k];
        const bloch_phasor area = {share * writer->re[k], share * writer->im[k]};
        const double magnitude = bloch_writer_magnitude(writer, k);
        mean = (bloch_phasor){mean.re + area.re, mean.im + area.im};
        moment.re += (time + share / 2) * area.re;
        moment.im += (time + share / 2) * area.im;
        square.re += area.re * writer->re[k] - area.im * writer->im[k];
        square.im += 2 * area.re * writer->im[k];
        figures.absolute_integral += share * magnitude;
        figures.power_integral += share * magnitude * magnitude;
        time += share;
    }
    figures.mean = mean;
    figures.integral = hypot(mean.re, mean.im);
    /* |mean(z^2)| = mean(|z|^2) only if all z lie on one line through 0. The margin lets phases
     * stray by 0.4 degrees, as when 3.14 stands for pi. */
    figures.is_phase_modulated = hypot(square.re, square.im) < (1 - 1e-4) * figures.power_integral;
    /* Common selective pulses, the BURPs among them, keep a fifth of their area or more. One with
     * under a tenth has its bands off resonance. */
    figures.has_one_band =
        !figures.is_phase_modulated && figures.integral > 0.1 * figures.absolute_integral;
    if (figures.has_one_band) {
        const double centre =
            (moment.re / figures.integral * mean.re + moment.im / figures.integral * mean.im) /
            figures.integral;
        figures.centre = fmin(fmax(centre, 0), 1);
    }
    return figures;
}

/* ---- The bandwidth, from a simulated profile. The pulse lasts 1 s, so Hz are the product. ---- */

/* A band's edge is about 1 Hz wide, so the coarse scan cannot step over it. */
enum { SCAN_POINTS = 65, WIDEST_HALF_BAND = 128 };
static const double coarse_step = 0.25;

typedef struct profile {
    shape_writer *writer;
    writer_use use;
    bloch_phasor gain; /* makes the shape the RF in rad/s, along x */
    double start;
    double step;
    double values[SCAN_POINTS]; /* at start + i step, in Hz */
} profile;

static int pass_on_progress(double fraction, void *reporter) {
    (void)fraction;
    return bloch_poll(reporter, 0, NULL) != BLOCH_OK;
}

static bloch_status scan(profile *p, double start, double step) {
    const shape_writer *writer = p->writer;
    const bloch_text *text = &writer->out.text;
    static const double no_relaxation[3] = {0, 0, 0};
    static const double along_y[3] = {0, 1, 0};
    double offsets[SCAN_POINTS];
    double M[3 * SCAN_POINTS];
    for (size_t i = 0; i < SCAN_POINTS; i++) {
        offsets[i] = BLOCH_TWO_PI * (start + (double)i * step);
    }
    const bloch_sequence seq = {.struct_size = sizeof seq,
                                .dt = {writer->shares, writer->count},
                                .rf = {writer->re, writer->im, 1, writer->count}};
    const bloch_spins spins = {.struct_size = sizeof spins,
                               .R = {no_relaxation, 1},
                               .offset = {offsets, SCAN_POINTS},
                               .b1 = {&p->gain.re, &p->gain.im, 1, 1},
                               .M = {p->use == WRITER_REFOCUSES ? along_y : NULL, 1}};
    const bloch_options options = {.struct_size = sizeof options,
                                   .threads = 1,
                                   .progress = pass_on_progress,
                                   .user = text->reporter};
    BLOCH_TRY(bloch_poll(text->reporter, 0, text->error));
    BLOCH_TRY(bloch_simulate(&seq, &spins, M, NULL, NULL, &options, text->error));
    for (size_t i = 0; i < SCAN_POINTS; i++) {
        const double *m = M + 3 * i;
        const double kept = p->use == WRITER_REFOCUSES ? m[1] : m[2];
        p->values[i] = p->use == WRITER_EXCITES ? hypot(m[0], m[1]) : (1 - kept) / 2;
    }
    p->start = start;
    p->step = step;
    return BLOCH_OK;
}

/* The first point after the start that is below `level`, or SCAN_POINTS. */
static size_t first_below(const profile *p, double level) {
    size_t i = 1;
    while (i < SCAN_POINTS && p->values[i] >= level) {
        i++;
    }
    return i;
}

/* Without phase modulation the profile is even. */
bloch_status bloch_writer_bandwidth(shape_writer *writer, const writer_figures *figures,
                                    writer_use use, double level, double *product) {
    *product = 0;
    if (!figures->has_one_band || figures->integral < 1e-9) {
        return BLOCH_OK;
    }
    const double flip = BLOCH_TWO_PI / (use == WRITER_EXCITES ? 4 : 2);
    const double span = (SCAN_POINTS - 1) * coarse_step;
    const double scale = flip / (figures->integral * figures->integral);
    profile p = {.writer = writer,
                 .use = use,
                 .gain = {scale * figures->mean.re, -scale * figures->mean.im}};
    size_t edge = SCAN_POINTS;
    for (int n = 0; edge == SCAN_POINTS && n * span < WIDEST_HALF_BAND; n++) {
        BLOCH_TRY(scan(&p, n * span, coarse_step));
        edge = first_below(&p, level);
    }
    if (edge < SCAN_POINTS) {
        BLOCH_TRY(scan(&p, p.start + (double)(edge - 1) * p.step, p.step / (SCAN_POINTS - 1)));
        edge = first_below(&p, level);
        edge -= edge == SCAN_POINTS; /* if the last point is at the level, to rounding */
        const double fall = p.values[edge - 1] - p.values[edge];
        const double part = fall > 0 ? (p.values[edge - 1] - level) / fall : 0;
        *product = 2 * (p.start + ((double)(edge - 1) + part) * p.step);
    }
    return BLOCH_OK;
}
