/* One spin at a time, with a step in each lane: the stepper finds the maps of many steps at once,
 * and scalar code applies them in turn. */
#include "solo.h"

#include "base/items.h"
#include "record.h"
#include "stepper.h"

#include <math.h>

/* A group is the steps that the stepper takes at once. */
enum { GROUP_STEPS = TILE_SPINS, GROUPS_PER_REPORT = 256 };

typedef struct soloist {
    spin_vector spin; /* the same in every lane */
    const bloch_simulation *sim;
    stepper *stepper;
    size_t index;
    cursor at;
    double M[3];
} soloist;

static vec3 field_of_steps(soloist *o, lanes at, vec dt) {
    const bloch_sequence *seq = &o->sim->seq;
    const bloch_complex_list b1 = o->sim->spins.b1;
    complex_vec drive = {splat(0.0), splat(0.0)};
    for (size_t channel = 0; seq->rf.re != NULL && channel < seq->rf.rows; channel++) {
        const complex_vec rf = gather_complex(seq->rf, channel, at);
        drive = b1.re == NULL
                    ? rf
                    : complex_multiply_add(rf, gather_complex(b1, channel, o->spin.at), drive);
    }
    vec midpoint = splat(0.0);
    for (size_t lane = 0; o->sim->moving && lane < at.count; lane++) {
        midpoint[lane] = tick(&o->at.timer, dt[lane]);
    }
    const vec offset =
        load_scalars(seq->offset, 0.0, at) - load_scalars(seq->rf_frequency, 0.0, at);
    return (vec3){drive.re, drive.im,
                  longitudinal_field(&o->spin, offset, load_vectors(seq->grad, zero3(), at),
                                     position_at(&o->spin, o->sim->moving, midpoint))};
}

/* The maps of `count` steps. Those of the series hold E - I. */
static void map_group(soloist *o, size_t count, affine *maps) {
    stepper *st = o->stepper;
    const size_t first = o->at.place;
    for (size_t v = 0; v < INTERLEAVE; v++) {
        const lanes at =
            v * LANES < count ? lanes_at(first + v * LANES, first + count) : (lanes){first, 0};
        const vec dt = load_scalars(o->sim->seq.dt, 0.0, at);
        st->w[v] = scale3(dt, field_of_steps(o, at, dt));
        st->rates[v] = scale_rates(&o->spin, dt);
    }
    prepare_general(st, FOR_VALUES);
    for (size_t v = 0; v < INTERLEAVE; v++) {
        if (st->kind == CLOSED) {
            maps[v] = (affine){st->closed[v].E, scale3(o->spin.M0, st->closed[v].c)};
            continue;
        }
        /* E - I = A phi1(A) */
        const generator g = step_generator(st, v);
        const weights p = st->phi[v];
        const mat3 A = gamma_matrix(scale_generator(splat(-1.0), g));
        const mat3 inner = scale_add_matrix(p.w2, A, diagonal_matrix(p.w1));
        const mat3 phi =
            scale_add_matrix(splat(1.0), A_times_matrix(g, inner), diagonal_matrix(p.w0));
        maps[v] = (affine){A_times_matrix(g, phi), scale3(st->rates[v].source, phi.z)};
    }
}

static void record_spin(const soloist *o, size_t index) {
    bloch_store(o->sim->M, 3 * (index * o->sim->sizes.spins + o->index), o->M, 3, false);
}

static void sample_spin(const soloist *o) {
    const bloch_simulation *sim = o->sim;
    const bloch_complex_list receive = sim->spins.receive;
    for (size_t coil = 0; sim->signal_re != NULL && coil < receive.rows; coil++) {
        const double re =
            receive.re == NULL ? 1.0 : bloch_rows(receive.re, receive, o->index)[coil];
        const double im =
            receive.im == NULL ? 0.0 : bloch_rows(receive.im, receive, o->index)[coil];
        sim->signal_re[o->at.samples * receive.rows + coil] += re * o->M[0] - im * o->M[1];
        sim->signal_im[o->at.samples * receive.rows + coil] += re * o->M[1] + im * o->M[0];
    }
    if (records(sim, BLOCH_RECORD_ADC)) {
        record_spin(o, o->at.samples);
    }
}

/* All that follows the motion of step `i` of the group. */
static void end_step(soloist *o, size_t i) {
    const bloch_sequence *seq = &o->sim->seq;
    const size_t k = o->at.place + i;
    const double frequency = bloch_scalar_or_zero(seq->rf_frequency, k);
    if (frequency != 0.0) {
        const double x = o->M[0];
        const double y = o->M[1];
        double re = 0.0;
        double im = 0.0;
        turn_of_frame(frequency * bloch_scalar_or_zero(seq->dt, k), &re, &im);
        o->M[0] += re * x - im * y;
        o->M[1] += re * y + im * x;
    }
    if (bloch_scalar_or_zero(seq->adc, k) != 0.0) {
        sample_spin(o);
        o->at.samples++;
    }
    if (bloch_scalar_or_zero(seq->spoil, k) != 0.0) {
        o->M[0] = o->M[1] = 0.0;
    }
    if (records(o->sim, BLOCH_RECORD_ALL)) {
        record_spin(o, o->at.played + i);
    }
}

/* Paired so that only two products stand between one M and the next. */
INLINE double row_times(const vec *c, const vec *x, const vec *y, const vec *z, size_t lane,
                        const double *M) {
    return ((*c)[lane] + (*x)[lane] * M[0]) + ((*y)[lane] * M[1] + (*z)[lane] * M[2]);
}

INLINE void apply_maps(soloist *o, const affine *maps, size_t count, bool adds, bool eventful) {
    double M[3] = {o->M[0], o->M[1], o->M[2]};
    for (size_t i = 0; i < count; i++) {
        const mat3 *E = &maps[i / LANES].E;
        const vec3 *c = &maps[i / LANES].c;
        const size_t lane = i % LANES;
        const double x = row_times(&c->x, &E->x.x, &E->y.x, &E->z.x, lane, M);
        const double y = row_times(&c->y, &E->x.y, &E->y.y, &E->z.y, lane, M);
        const double z = row_times(&c->z, &E->x.z, &E->y.z, &E->z.z, lane, M);
        o->M[0] = M[0] = adds ? M[0] + x : x;
        o->M[1] = M[1] = adds ? M[1] + y : y;
        o->M[2] = M[2] = adds ? M[2] + z : z;
        if (eventful) {
            end_step(o, i);
            M[0] = o->M[0];
            M[1] = o->M[1];
        }
    }
}

static void play_group(soloist *o, size_t count) {
    const bloch_sequence *seq = &o->sim->seq;
    const bool eventful = seq->rf_frequency.data != NULL || seq->adc.data != NULL ||
                          seq->spoil.data != NULL || records(o->sim, BLOCH_RECORD_ALL);
    affine maps[INTERLEAVE];
    map_group(o, count, maps);
    const bool adds = o->stepper->kind == SERIES;
    if (adds && !eventful) { /* the common case, compiled without the tests */
        apply_maps(o, maps, count, true, false);
    } else {
        apply_maps(o, maps, count, adds, eventful);
    }
    for (size_t axis = 0; axis < 3; axis++) {
        if (fabs(o->M[axis]) < NEGLIGIBLE) {
            o->M[axis] = 0.0;
        }
    }
}

static bool play_spin(soloist *o, bloch_worker *worker) {
    const size_t steps = o->sim->sizes.steps;
    size_t reported = 0;
    for (; steps > 0 && o->at.pass < o->sim->options.repeats; o->at.pass++) {
        for (o->at.place = 0; o->at.place < steps; o->at.place += GROUP_STEPS) {
            const size_t left = steps - o->at.place;
            const size_t count = left < GROUP_STEPS ? left : GROUP_STEPS;
            play_group(o, count);
            o->at.played += count;
            if (o->at.played - reported >= (size_t)GROUP_STEPS * GROUPS_PER_REPORT) {
                if (!bloch_advance(worker, (double)(o->at.played - reported))) {
                    return false;
                }
                reported = o->at.played;
            }
        }
    }
    if (records(o->sim, BLOCH_RECORD_FINAL)) {
        record_spin(o, 0);
    }
    return true;
}

static void play_spins(const void *context, size_t task, void *scratch, bloch_worker *worker) {
    (void)task;
    const bloch_simulation *sim = context;
    for (size_t p = 0; p < sim->sizes.spins; p++) {
        soloist o = {.sim = sim, .stepper = scratch, .index = p, .M = {NAN, NAN, NAN}};
        if (bloch_is_masked(sim, p)) {
            for (size_t index = 0; sim->M != NULL && index < sim->sizes.records; index++) {
                record_spin(&o, index);
            }
            continue;
        }
        vec3 M;
        load_spin_vector(&sim->spins, (lanes){p, 1}, &o.spin, &M);
        o.M[0] = M.x[0];
        o.M[1] = M.y[0];
        o.M[2] = M.z[0];
        reset_stepper(o.stepper);
        if (!play_spin(&o, worker)) {
            return;
        }
    }
}

bloch_job solo_job(const bloch_simulation *sim) {
    const double steps = (double)sim->sizes.steps * (double)sim->options.repeats;
    return (bloch_job){.run = play_spins,
                       .context = sim,
                       .tasks = 1,
                       .scratch_bytes = sizeof(stepper),
                       .work = steps * (double)sim->sizes.spins};
}
