#include "voxel_trace.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void log_warning(bloch_warning kind, const char *message, void *user) {
    warning_log *log = user;
    log->count++;
    log->kind = kind;
    (void)snprintf(log->message, sizeof log->message, "%s", message);
}

bloch_spins spins_of_voxels(const voxel *voxels, size_t count, size_t channels) {
    double *R = new_output((16 + 2 * channels) * count);
    double *position = R + 3 * count;
    double *size = position + 3 * count;
    double *M = size + 3 * count;
    double *offset = M + 3 * count;
    double *line = offset + count;
    double *diffusion = line + count;
    double *group = diffusion + count;
    double *re = group + count;
    double *im = re + channels * count;
    for (size_t p = 0; p < count; p++) {
        const voxel *v = &voxels[p];
        for (size_t axis = 0; axis < 3; axis++) {
            R[3 * p + axis] = 1 / (axis < 2 ? v->T2 : v->T1);
            position[3 * p + axis] = v->position[axis];
            size[3 * p + axis] = v->size[axis];
            M[3 * p + axis] = v->start[axis] + (axis == 2);
        }
        offset[p] = v->offset;
        line[p] = v->line;
        diffusion[p] = v->diffusion;
        group[p] = (double)p + 1;
        for (size_t i = p * channels; i < (p + 1) * channels; i++) {
            re[i] = 1 + creal(v->b1);
            im[i] = cimag(v->b1);
        }
    }
    return (bloch_spins){sizeof(bloch_spins),
                         .R = {R, count},
                         .offset = {offset, count},
                         .position = {position, count},
                         .b1 = {re, im, channels, count},
                         .M = {M, count},
                         .group = {group, count},
                         .size = {size, count},
                         .R2prime = {line, count},
                         .diffusion = {diffusion, count}};
}

trace new_trace(const bloch_sequence *seq, size_t repeats) {
    const size_t channels = seq->rf.rows > 1 ? seq->rf.rows : 1;
    const bloch_spins spins = spins_of_voxels(&(voxel){.T1 = 1, .T2 = 1}, 1, channels);
    const bloch_options options = {sizeof options, .repeats = repeats};
    bloch_sizes sizes = {.struct_size = sizeof sizes};
    assert_int_equal(bloch_measure(seq, &spins, &options, &sizes, NULL), BLOCH_OK);
    free((void *)spins.R.data);
    const size_t count = sizes.samples + FINAL_VALUES;
    const trace t = {calloc(count, sizeof *t.values), count};
    assert_non_null(t.values);
    return t;
}

warning_log trace_voxels(const bloch_sequence *seq, size_t repeats, const voxel *voxels,
                         size_t count, double tolerance, trace *traces) {
    warning_log log = {0};
    const bloch_spins spins = spins_of_voxels(voxels, count, seq->rf.rows > 1 ? seq->rf.rows : 1);
    const bloch_options options = {sizeof options, .repeats = repeats, .warn = log_warning,
                                   .user = &log, .tolerance = {&tolerance, 1}};
    for (size_t p = 0; p < count; p++) {
        traces[p] = new_trace(seq, repeats);
    }
    const size_t samples = traces->count - FINAL_VALUES;
    double *M = new_output((3 + 2 * samples) * count);
    double *re = M + 3 * count;
    double *im = re + samples * count;
    bloch_error error;
    if (bloch_simulate(seq, &spins, M, re, im, &options, &error) != BLOCH_OK) {
        fail_msg("refused: %s", error.message);
    }
    for (size_t p = 0; p < count; p++) {
        for (size_t i = 0; i < samples; i++) {
            traces[p].values[i] = re[p * samples + i] + I * im[p * samples + i];
        }
        traces[p].values[samples] = M[3 * p] + I * M[3 * p + 1];
        traces[p].values[samples + 1] = M[3 * p + 2];
    }
    free(M);
    free((void *)spins.R.data);
    return log;
}

double trace_distance(trace a, trace b) {
    assert_int_equal(a.count, b.count);
    double largest = 0;
    for (size_t i = 0; i < a.count; i++) {
        const double distance = cabs(a.values[i] - b.values[i]);
        largest = distance > largest || isnan(distance) ? distance : largest;
    }
    return largest;
}

double assert_meets(const bloch_sequence *seq, size_t repeats, const voxel *v, double tolerance,
                    trace expected) {
    trace got;
    const warning_log log = trace_voxels(seq, repeats, v, 1, tolerance, &got);
    const double error = trace_distance(got, expected);
    free(got.values);
    if (!(error <= tolerance) || log.count > 0) {
        fail_msg("off by %.2g at a tolerance of %g. %s", error, tolerance, log.message);
    }
    return error;
}
