/* Random blocks, written from waveforms that the test keeps as plain lists of points. Every step
 * that the reader makes must lie on one straight piece of each, and carry its mean. */
#include "random.h"
#include "support.h"

#include <complex.h>

enum { BLOCKS = 6, BLOCK_US = 200, MOST_SAMPLES = 9, RF = 3, WAVES = 4 };

/* Straight between its points, and zero outside them. Times are in us from the block's start. */
typedef struct polyline {
    size_t count;
    double time[2 * MOST_SAMPLES];
    double complex value[2 * MOST_SAMPLES];
} polyline;

typedef struct block_model {
    polyline waves[WAVES];
    double rf_delay, rf_frequency, rf_phase;
    double adc_delay, adc_dwell, adc_frequency, adc_phase;
    size_t adc_samples;
} block_model;

enum { RF_ROWS, GRADIENT_ROWS, TRAP_ROWS, ADC_ROWS, SHAPE_ROWS, SECTIONS };

typedef struct writer {
    rng *r;
    FILE *sections[SECTIONS];
    int shapes;
} writer;

static double whole(rng *r, size_t count) {
    return (double)below(r, count);
}

static void add_point(polyline *line, double time, double complex value) {
    line->time[line->count] = time;
    line->value[line->count++] = value;
}

/* Compressed if that changes its length, as a writer must decide. Eighths add up exactly. */
static int write_shape(writer *w, const double *samples, size_t count) {
    double packed[2 * MOST_SAMPLES];
    size_t length = 0;
    for (size_t i = 0, run = 1; i < count; i += run) {
        const double difference = samples[i] - (i > 0 ? samples[i - 1] : 0);
        for (run = 1; i + run < count && samples[i + run] - samples[i + run - 1] == difference;) {
            run++;
        }
        packed[length++] = difference;
        if (run > 1) {
            packed[length++] = difference;
            packed[length++] = (double)run - 2;
        }
    }
    const bool plain = length == count || chance(w->r, 0.2);
    fprintf(w->sections[SHAPE_ROWS], "shape_id %d\nnum_samples %zu\n", ++w->shapes, count);
    for (size_t i = 0; i < (plain ? count : length); i++) {
        fprintf(w->sections[SHAPE_ROWS], "%.17g\n", plain ? samples[i] : packed[i]);
    }
    return w->shapes;
}

/* With many constant stretches and ramps. */
static int random_shape(writer *w, size_t count, double *samples) {
    double difference = 0;
    for (size_t i = 0; i < count; i++) {
        difference = chance(w->r, 0.5) ? difference : (whole(w->r, 3) - 1.0) / 8;
        samples[i] = (i > 0 ? samples[i - 1] : whole(w->r, 2) / 2.0) + difference;
    }
    return write_shape(w, samples, count);
}

/* From 0, in rasters; now and then two are equal, which makes a jump. */
static int random_times(writer *w, size_t count, size_t longest, double *times) {
    for (size_t i = 0; i < count; i++) {
        times[i] = i > 0 ? times[i - 1] + whole(w->r, longest + 1) : 0;
    }
    return write_shape(w, times, count);
}

static void write_gradient(writer *w, int id, polyline *line) {
    const double amplitude = round(uniform(w->r, -1e5, 1e5));
    const double delay = 10.0 * whole(w->r, 3);
    const size_t kind = below(w->r, 4);
    if (kind == 0) {
        const double rise = whole(w->r, 40), flat = whole(w->r, 40), fall = whole(w->r, 40);
        fprintf(w->sections[TRAP_ROWS], "%d %g %g %g %g %g\n", id, amplitude, rise, flat, fall,
                delay);
        add_point(line, delay, 0);
        add_point(line, delay + rise, amplitude);
        add_point(line, delay + rise + flat, amplitude);
        add_point(line, delay + rise + flat + fall, 0);
        return;
    }
    const size_t count = 1 + 2 * below(w->r, 5);
    const double first = 1000.0 * whole(w->r, 2);
    double samples[MOST_SAMPLES], times[MOST_SAMPLES];
    const int shape = random_shape(w, count, samples);
    const int time_id = kind == 1 ? random_times(w, count, 2, times) : kind == 2 ? 0 : -1;
    double edges[MOST_SAMPLES + 1] = {first};
    for (size_t i = 0; i < count; i++) {
        edges[i + 1] = 2 * amplitude * samples[i] - edges[i];
    }
    const double last = chance(w->r, 0.5) ? edges[count] : -2000.0 * whole(w->r, 2);
    fprintf(w->sections[GRADIENT_ROWS], "%d %g %g %.17g %d %d %g\n", id, amplitude, first, last,
            shape, time_id, delay);
    if (time_id == 0 && last == edges[count]) { /* the samples are the means between these edges */
        for (size_t i = 0; i <= count; i++) {
            add_point(line, delay + 10 * (double)i, edges[i]);
        }
        return;
    }
    if (time_id <= 0) {
        add_point(line, delay, first);
    }
    for (size_t i = 0; i < count; i++) {
        const double time = time_id > 0    ? times[i]
                            : time_id == 0 ? (double)i + 0.5
                                           : (double)(i + 1) / 2;
        add_point(line, delay + 10 * time, amplitude * samples[i]);
    }
    if (time_id <= 0) {
        add_point(line, line->time[line->count - 1] + 5, last);
    }
}

static void write_rf(writer *w, int id, block_model *model) {
    const size_t count = 1 + below(w->r, MOST_SAMPLES);
    const size_t kind = below(w->r, 3);
    const double dwell = kind == 0 ? 1 : 7;
    double magnitudes[MOST_SAMPLES], phases[MOST_SAMPLES], times[MOST_SAMPLES];
    for (size_t i = 0; i < count; i++) {
        times[i] = ((double)i + 0.5) * dwell;
    }
    const int magnitude_id = random_shape(w, count, magnitudes);
    const int phase_id = random_shape(w, count, phases);
    const int time_id = kind == 0   ? 0
                        : kind == 1 ? write_shape(w, times, count)
                                    : random_times(w, count, 12, times);
    model->rf_delay = whole(w->r, 100);
    model->rf_frequency = round(uniform(w->r, -9000, 9000));
    model->rf_phase = whole(w->r, 50) / 8.0;
    fprintf(w->sections[RF_ROWS], "%d 500 %d %d %d 0 %g 0 0 %g %g u\n", id, magnitude_id, phase_id,
            time_id, model->rf_delay, model->rf_frequency, model->rf_phase);
    for (size_t i = 0; i < count; i++) {
        const double complex value = 500 * magnitudes[i] * cexp(I * TWO_PI * phases[i]);
        const double centre = model->rf_delay + times[i];
        add_point(&model->waves[RF], kind == 2 ? centre : centre - dwell / 2, value);
        if (kind != 2) {
            add_point(&model->waves[RF], centre + dwell / 2, value);
        }
    }
}

static void write_adc(writer *w, int id, block_model *model) {
    model->adc_samples = below(w->r, 12);
    model->adc_dwell = (1 + whole(w->r, 80)) / 8.0;
    model->adc_delay = whole(w->r, 80);
    model->adc_frequency = round(uniform(w->r, -9000, 9000));
    model->adc_phase = whole(w->r, 50) / 8.0;
    fprintf(w->sections[ADC_ROWS], "%d %zu %g %g 0 0 %g %g 0\n", id, model->adc_samples,
            1000 * model->adc_dwell, model->adc_delay, model->adc_frequency, model->adc_phase);
}

static const char *write_file(rng *r, block_model *models) {
    static const char *const headings[SECTIONS] = {"RF", "GRADIENTS", "TRAP", "ADC", "SHAPES"};
    writer w = {.r = r};
    for (size_t s = 0; s < SECTIONS; s++) {
        w.sections[s] = tmpfile();
    }
    const char *path = save(HEAD(5) "[BLOCKS]\n");
    FILE *file = fopen(path, "a");
    for (int b = 1; b <= BLOCKS; b++) {
        fprintf(file, "%d %d %d", b, BLOCK_US / 10, b);
        write_rf(&w, b, &models[b - 1]);
        for (int axis = 0; axis < 3; axis++) {
            const int id = chance(r, 0.6) ? 3 * b + axis : 0;
            fprintf(file, " %d", id);
            if (id != 0) {
                write_gradient(&w, id, &models[b - 1].waves[axis]);
            }
        }
        fprintf(file, " %d 0\n", b);
        write_adc(&w, b, &models[b - 1]);
    }
    for (size_t s = 0; s < SECTIONS; s++) {
        size_t size = 0;
        char *text = close_and_take(w.sections[s], &size);
        fprintf(file, "[%s]\n%s", headings[s], text);
        free(text);
    }
    fclose(file);
    return path;
}

static double complex value_at(const polyline *line, double time) {
    for (size_t i = 1; i < line->count; i++) {
        if (line->time[i - 1] <= time && time < line->time[i]) {
            const double part = (time - line->time[i - 1]) / (line->time[i] - line->time[i - 1]);
            return line->value[i - 1] + part * (line->value[i] - line->value[i - 1]);
        }
    }
    return 0;
}

/* Returns the change of the wave over a step, after checking that it is straight there. */
static double check_straight(const polyline *line, double start, double length) {
    const double complex middle = value_at(line, start + length / 2);
    const double complex slope = 4 * (value_at(line, start + 0.75 * length) - middle);
    for (int i = 0; i < 64; i++) {
        const double part = (i + 0.5) / 64;
        assert_near(cabs(value_at(line, start + part * length) - middle - slope * (part - 0.5)), 0,
                    1e-6);
    }
    return cabs(slope);
}

static void check_step(const bloch_sequence *seq, size_t k, const block_model *model, double start,
                       double max_step) {
    const double length = seq->dt.data[k] * 1e6;
    double change = 0;
    for (size_t i = 0; i < WAVES; i++) {
        change += check_straight(&model->waves[i], start, length);
    }
    for (size_t axis = 0; axis < 3; axis++) {
        assert_near(seq->grad.data[3 * k + axis] / TWO_PI,
                    creal(value_at(&model->waves[axis], start + length / 2)), 1e-6);
    }
    const double phase =
        model->rf_phase + TWO_PI * model->rf_frequency * (start - model->rf_delay) * 1e-6;
    const double complex rf = value_at(&model->waves[RF], start + length / 2) * cexp(I * phase);
    assert_near(cabs((seq->rf.re[k] + I * seq->rf.im[k]) / TWO_PI - rf), 0, 1e-8);
    if (rf != 0) {
        assert_near(seq->rf_frequency.data[k], TWO_PI * model->rf_frequency, 1e-10);
    }
    const double *grad = seq->grad.data + 3 * k;
    if (rf != 0 && (grad[0] != 0 || grad[1] != 0 || grad[2] != 0)) {
        assert_true(seq->dt.data[k] <= 10e-6);
    }
    if (change > 1e-6 && (max_step != 0 || rf != 0)) {
        assert_true(seq->dt.data[k] <= (max_step != 0 ? max_step : 1e-6));
    }
}

/* Checks the steps of one block, from step `k`; returns the first step of the next. */
static size_t check_block(const bloch_sequence *seq, size_t k, const block_model *model,
                          double max_step) {
    long long picoseconds = 0;
    size_t samples = 0;
    for (; picoseconds < BLOCK_US * 1000000LL; k++) {
        assert_true(k < seq->dt.count);
        check_step(seq, k, model, (double)picoseconds / 1e6, max_step);
        picoseconds += llround(seq->dt.data[k] * 1e12);
        if (seq->adc.data[k] != 0) {
            const double since = ((double)samples++ + 0.5) * model->adc_dwell;
            assert_near((double)picoseconds / 1e6, model->adc_delay + since, 0);
            assert_near(seq->adc_phase.data[k],
                        model->adc_phase + TWO_PI * model->adc_frequency * since * 1e-6, 1e-13);
        }
    }
    assert_int_equal(picoseconds, BLOCK_US * 1000000LL);
    assert_int_equal(samples, model->adc_samples);
    return k;
}

static void steps_follow_the_waveforms(void **state) {
    (void)state;
    for (uint64_t trial = 0; trial < 120; trial++) {
        rng r = rng_stream(6, trial);
        block_model models[BLOCKS] = {0};
        const double max_step = trial % 3 == 0 ? 3.3e-6 : 0;
        bloch_pulseq *pulseq = load_pulseq(write_file(&r, models), 0, max_step);
        size_t k = 0;
        for (size_t b = 0; b < BLOCKS; b++) {
            k = check_block(pulseq->seq, k, &models[b], max_step);
        }
        assert_int_equal(k, pulseq->seq->dt.count);
        bloch_free_pulseq(pulseq);
    }
}

int main(void) {
    const struct CMUnitTest pulseq_random[] = {cmocka_unit_test(steps_follow_the_waveforms)};
    return cmocka_run_group_tests(pulseq_random, NULL, NULL);
}
