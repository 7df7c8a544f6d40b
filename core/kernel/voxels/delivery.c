#include "delivery.h"

bool open_outbox(const ensemble *e, outbox *box) {
    const bloch_complex_list gains = e->run->out.receive;
    bool has_one_group = true;
    for (size_t i = 1; i < e->count; i++) {
        has_one_group = has_one_group && e->voxels[i].group == e->voxels[0].group;
    }
    *box = (outbox){
        .transverse = bloch_allocate_aligned(2 * e->vectors * SAMPLE_ROOM, sizeof(complex_vec)),
        .receive = bloch_allocate_aligned(gains.rows * e->vectors, sizeof(complex_vec)),
        .totals =
            has_one_group ? malloc(READOUT_SAMPLES * gains.rows * sizeof *box->totals) : NULL};
    if (box->transverse == NULL || box->receive == NULL || (has_one_group && box->totals == NULL)) {
        return false;
    }
    memset(box->transverse, 0, e->vectors * SAMPLE_ROOM * sizeof *box->transverse);
    box->longitudinal = box->transverse + e->vectors * SAMPLE_ROOM;
    for (size_t i = 0; i < e->vectors * LANES; i++) {
        const size_t spin = e->voxels[i < e->count ? i : 0].index;
        const double *re = bloch_rows(gains.re, gains, spin);
        const double *im = bloch_rows(gains.im, gains, spin);
        for (size_t coil = 0; coil < gains.rows; coil++) {
            complex_vec *gain = &box->receive[coil * e->vectors + i / LANES];
            gain->re[i % LANES] = re == NULL ? 1.0 : re[coil];
            gain->im[i % LANES] = im == NULL ? 0.0 : im[coil];
        }
    }
    return true;
}

void close_outbox(outbox *box) {
    bloch_free_aligned(box->transverse);
    bloch_free_aligned(box->receive);
    free(box->totals);
}

void record_voxels(const ensemble *e, const outbox *box, size_t sample, double *M) {
    for (size_t i = 0; i < e->count; i++) {
        const size_t at = i / LANES * SAMPLE_ROOM + sample;
        double *to = M + 3 * e->voxels[i].index;
        to[0] = box->transverse[at].re[i % LANES] + 0.0; /* the sum turns -0 into 0 */
        to[1] = box->transverse[at].im[i % LANES] + 0.0;
        to[2] = box->longitudinal[at].re[i % LANES] + 0.0;
    }
}

/* The last block may reach into samples that are stale, and is then not kept in full. */
static void sum_voxels(const ensemble *e, const outbox *box, size_t coils) {
    for (size_t first = 0; first < box->count; first += SAMPLE_BLOCK) {
        for (size_t coil = 0; coil < coils; coil++) {
            complex_vec sums[SAMPLE_BLOCK];
            clear_vectors(sums, SAMPLE_BLOCK);
            for (size_t v = 0; v < e->vectors; v++) {
                const complex_vec gain = box->receive[coil * e->vectors + v];
                UNROLLED_FOR (j, SAMPLE_BLOCK) {
                    sums[j] = complex_multiply_add(
                        gain, box->transverse[v * SAMPLE_ROOM + first + j], sums[j]);
                }
            }
            for (size_t j = 0; j < SAMPLE_BLOCK && first + j < box->count; j++) {
                box->totals[(first + j) * coils + coil] =
                    (bloch_phasor){sum_of_lanes(sums[j].re), sum_of_lanes(sums[j].im)};
            }
        }
    }
}

static size_t first_sample_of(const ensemble *e, const outbox *box, size_t voxel, size_t coils) {
    return (e->voxels[voxel].group * e->run->out.samples + box->delivered) * coils;
}

/* Each voxel of a dictionary has its own short stretch of a large array, which no cache foresees.
 */
static void prefetch_signal(const ensemble *e, const outbox *box, size_t voxel, size_t coils) {
    const size_t first = first_sample_of(e, box, voxel, coils);
    for (size_t i = 0; coils == 1 && i < box->count; i += BLOCH_ALIGNMENT / sizeof(double)) {
        __builtin_prefetch(e->run->out.signal_re + first + i, 1);
        __builtin_prefetch(e->run->out.signal_im + first + i, 1);
    }
}

static void add_each_voxel(const ensemble *e, const outbox *box, size_t coils) {
    const bloch_voxel_outputs *out = &e->run->out;
    complex_vec received[READOUT_SAMPLES];
    for (size_t v = 0; v < e->vectors; v++) {
        for (size_t coil = 0; coil < coils; coil++) {
            for (size_t i = (v + 1) * LANES; i < (v + 2) * LANES && i < e->count; i++) {
                prefetch_signal(e, box, i, coils);
            }
            for (size_t sample = 0; sample < box->count; sample++) {
                received[sample] = complex_product(box->receive[coil * e->vectors + v],
                                                   box->transverse[v * SAMPLE_ROOM + sample]);
            }
            for (size_t lane = 0; lane < LANES && v * LANES + lane < e->count; lane++) {
                const size_t first = first_sample_of(e, box, v * LANES + lane, coils) + coil;
                for (size_t sample = 0; sample < box->count; sample++) {
                    out->signal_re[first + sample * coils] += received[sample].re[lane];
                    out->signal_im[first + sample * coils] += received[sample].im[lane];
                }
            }
        }
    }
}

bool deliver_samples(const ensemble *e, outbox *box, bloch_worker *worker) {
    const bloch_voxel_outputs *out = &e->run->out;
    const size_t coils = out->receive.rows;
    for (size_t i = 0; out->sampled != NULL && i < box->count; i++) {
        record_voxels(e, box, i, out->sampled + 3 * out->voxels * (box->delivered + i));
    }
    if (out->signal_re != NULL) {
        if (box->totals != NULL) {
            sum_voxels(e, box, coils);
        }
        if (!bloch_begin_turn(worker)) {
            return false;
        }
        const size_t first = first_sample_of(e, box, 0, coils);
        for (size_t i = 0; box->totals != NULL && i < box->count * coils; i++) {
            out->signal_re[first + i] += box->totals[i].re;
            out->signal_im[first + i] += box->totals[i].im;
        }
        if (box->totals == NULL) {
            add_each_voxel(e, box, coils);
        }
        bloch_end_turn(worker);
    }
    box->delivered += box->count;
    box->count = 0;
    return true;
}
