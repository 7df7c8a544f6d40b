#include "pulse_store.h"

#include "companions.h"
#include "plan/scales.h"
#include "voxel_tuning.h"

#include <stdlib.h>
#include <string.h>

/* Pulses of one shape that are sampled at the same steps. */
typedef struct family {
    size_t shape;
    size_t first_piece, pieces;
    bloch_scales scales; /* of its maps; none if each use has its own */
    size_t first_map;
} family;

void bloch_free_pulse_store(bloch_pulse_store *store) {
    bloch_free_shapes(&store->shapes);
    free(store->families.items);
    free(store->latest.items);
    free(store->cuts.items);
}

bloch_status bloch_too_much_for_voxels(const bloch_draft *draft, double most, const char *what) {
    (void)bloch_fail(draft->error, BLOCH_ERROR_LIMIT, 0,
                     "seq: with voxels, expected at most %.0f %s in a pass; simulate a part of the "
                     "sequence, or give what recurs once with opts.repeats",
                     most, what);
    return BLOCH_ERROR_LIMIT;
}

static bloch_status make_room(const bloch_pulse_store *store) {
    bloch_pulse_steps *s = &store->script->steps;
    if (s->count >= BLOCH_MOST_PULSE_STEPS) {
        return bloch_too_much_for_voxels(store->draft, BLOCH_MOST_PULSE_STEPS,
                                         "steps of distinct pulses");
    }
    const size_t capacity = s->capacity == 0 ? 256 : 2 * s->capacity;
    double **const lists[] = {&s->dt, &s->re, &s->im, &s->frequency, &s->grad, &s->offset};
    const size_t widths[] = {1, s->channels, s->channels, 1, 3, 1};
    for (size_t i = 0; i < sizeof widths / sizeof *widths; i++) {
        double *grown = realloc(*lists[i], capacity * widths[i] * sizeof *grown);
        if (grown == NULL) {
            return bloch_planner_out_of_memory(store->draft);
        }
        *lists[i] = grown;
    }
    s->capacity = capacity;
    return BLOCH_OK;
}

bloch_status bloch_store_step(bloch_pulse_store *store, const bloch_step *step,
                              const bloch_phasor *rf) {
    bloch_pulse_steps *s = &store->script->steps;
    BLOCH_TRY(s->count == s->capacity ? make_room(store) : BLOCH_OK);
    const size_t k = s->count++;
    s->dt[k] = step->dt;
    s->frequency[k] = rf == NULL ? 0.0 : step->rf_frequency;
    s->offset[k] = step->offset;
    for (size_t axis = 0; axis < 3; axis++) {
        s->grad[3 * k + axis] = step->grad[axis] + 0.0; /* -0 would not match 0 */
    }
    for (size_t channel = 0; channel < s->channels; channel++) {
        s->re[k * s->channels + channel] = rf == NULL ? 0.0 : rf[channel].re;
        s->im[k * s->channels + channel] = rf == NULL ? 0.0 : rf[channel].im;
    }
    store->open++;
    return BLOCH_OK;
}

static double rf_size(const bloch_pulse_steps *s, size_t k) {
    double sum = 0.0;
    for (size_t i = k * s->channels; i < (k + 1) * s->channels; i++) {
        sum += bloch_magnitude((bloch_phasor){s->re[i], s->im[i]});
    }
    return sum;
}

/* Sums over a piece's steps, of the three moments and of time. */
typedef struct statistics {
    double weight, sum[BLOCH_KEY_AXES], squares[BLOCH_KEY_AXES];
} statistics;

static void count_step(statistics *t, double weight, const double *start, const double *change) {
    t->weight += weight;
    for (size_t i = 0; i < BLOCH_KEY_AXES; i++) {
        const double middle = start[i] + 0.5 * change[i];
        t->sum[i] += weight * middle;
        t->squares[i] += weight * (middle * middle + change[i] * change[i] / 12.0);
    }
}

static double deviation(const statistics *t, size_t i, double from) {
    return sqrt(fmax(0.0, (t->squares[i] - 2.0 * from * t->sum[i]) / t->weight + from * from));
}

/* How far the RF jumps from step to step, and from and to zero at the ends. */
static double variation_of(const bloch_pulse_steps *s, const bloch_piece *piece) {
    const size_t first = piece->first * s->channels;
    const size_t end = first + piece->count * s->channels;
    double sum = rf_size(s, piece->first) + rf_size(s, piece->first + piece->count - 1);
    for (size_t i = first + s->channels; i < end; i++) {
        sum += bloch_magnitude(
            (bloch_phasor){s->re[i] - s->re[i - s->channels], s->im[i] - s->im[i - s->channels]});
    }
    return sum;
}

/* Sets the piece's spreads and range, and returns its instant. */
static double measure_piece(const bloch_pulse_steps *s, bloch_piece *piece) {
    double peak = 0.0;
    for (size_t k = piece->first; k < piece->first + piece->count; k++) {
        peak = fmax(peak, s->dt[k] > 0.0 ? rf_size(s, k) : 0.0);
    }
    double at[BLOCH_KEY_AXES] = {0};
    double low[BLOCH_KEY_AXES] = {0};
    double high[BLOCH_KEY_AXES] = {0};
    statistics by_power = {0};
    statistics by_angle = {0};
    for (size_t k = piece->first; k < piece->first + piece->count; k++) {
        const double dt = s->dt[k];
        const double *grad = s->grad + 3 * k;
        const double change[] = {grad[0] * dt, grad[1] * dt, grad[2] * dt, dt};
        const double size = peak > 0.0 && dt > 0.0 ? rf_size(s, k) / peak : 0.0;
        count_step(&by_power, size * size * dt, at, change);
        count_step(&by_angle, size * dt, at, change);
        for (size_t i = 0; i < BLOCH_KEY_AXES; i++) {
            at[i] += change[i];
            low[i] = at[i] < low[i] ? at[i] : low[i];
            high[i] = at[i] > high[i] ? at[i] : high[i];
        }
    }
    for (size_t axis = 0; axis < 3; axis++) {
        piece->moment_range[axis] = high[axis] - low[axis];
    }
    if (by_power.weight == 0.0) {
        return 0.0;
    }
    for (size_t i = 0; i < BLOCH_KEY_AXES; i++) {
        const double centre = by_power.sum[i] / by_power.weight;
        *(i < 3 ? &piece->moment_spread[i] : &piece->time_spread) =
            fmax(deviation(&by_power, i, centre), 0.5 * deviation(&by_angle, i, centre));
    }
    piece->time_detail =
        fmin(piece->time_spread, 0.8 * by_angle.weight * peak / variation_of(s, piece));
    return by_power.sum[BLOCH_TAU] / by_power.weight;
}

static bloch_status add_piece(const bloch_pulse_store *store, bloch_piece piece) {
    const bloch_pulse_steps *s = &store->script->steps;
    if (store->script->pieces.count == BLOCH_MOST_PULSE_MAPS) {
        return bloch_too_much_for_voxels(store->draft, BLOCH_MOST_PULSE_MAPS,
                                         "distinct pulses and samples during them");
    }
    double left = measure_piece(s, &piece);
    for (size_t k = piece.first; k < piece.first + piece.count; k++) {
        const double early = s->dt[k] < left ? s->dt[k] : left;
        const bloch_path before = bloch_path_of_step(early, s->offset[k], s->grad + 3 * k);
        const bloch_path after =
            bloch_path_of_step(s->dt[k] - early, s->offset[k], s->grad + 3 * k);
        bloch_extend_path(&piece.before, &before);
        bloch_extend_path(&piece.after, &after);
        left -= early;
    }
    BLOCH_TRY(bloch_draft_advance(store->draft, piece.count));
    return BLOCH_APPEND(store->draft, &store->script->pieces, &piece);
}

static family *family_at(const bloch_pulse_store *store, size_t index) {
    return (family *)store->families.items + index;
}

static const bloch_pulse_shape *shape_at(const bloch_pulse_store *store, size_t index) {
    return (const bloch_pulse_shape *)store->shapes.all.items + index;
}

/* Whether the open pulse is sampled as that family is. Its last cut is its end. */
static bool has_same_cuts(const bloch_pulse_store *store, const family *f) {
    const size_t *cuts = store->cuts.items;
    bool same = f->pieces == store->cuts.count;
    for (size_t i = 0; same && i < f->pieces; i++) {
        same = bloch_piece_at(store->script, f->first_piece + i)->count == cuts[i];
    }
    return same;
}

static bloch_status find_family(bloch_pulse_store *store, size_t shape, size_t *found) {
    if (shape == store->latest.count) {
        BLOCH_TRY(BLOCH_APPEND(store->draft, &store->latest, &(size_t){BLOCH_NONE}));
    }
    size_t *latest = (size_t *)store->latest.items + shape;
    if (*latest == BLOCH_NONE || !has_same_cuts(store, family_at(store, *latest))) {
        const size_t *cuts = store->cuts.items;
        const family added = {.shape = shape,
                              .first_piece = store->script->pieces.count,
                              .pieces = store->cuts.count};
        for (size_t i = 0; i < added.pieces; i++) {
            BLOCH_TRY(add_piece(store, (bloch_piece){.first = shape_at(store, shape)->first,
                                                     .count = cuts[i],
                                                     .known = i == 0 ? 0 : cuts[i - 1]}));
        }
        *latest = store->families.count;
        BLOCH_TRY(BLOCH_APPEND(store->draft, &store->families, &added));
    }
    *found = *latest;
    return BLOCH_OK;
}

bloch_status bloch_close_pulse(bloch_pulse_store *store) {
    bloch_pulse_steps *s = &store->script->steps;
    const bloch_view view = {.stored = {.dt = {s->dt, s->count},
                                        .rf = {s->re, s->im, s->channels, s->count},
                                        .rf_frequency = {s->frequency, s->count},
                                        .grad = {s->grad, s->count},
                                        .offset = {s->offset, s->count}}};
    store->draft->plan->columns = bloch_columns_of(&view);
    const size_t first = s->count - store->open;
    size_t shape = 0;
    size_t index = 0;
    bloch_phasor factor;
    BLOCH_TRY(bloch_match_pulse(store->draft, &store->shapes, first, store->open, &shape, &factor));
    s->count = shape_at(store, shape)->first == first ? s->count : first;
    BLOCH_TRY(BLOCH_APPEND(store->draft, &store->cuts, &store->open));
    BLOCH_TRY(find_family(store, shape, &index));
    for (size_t i = 0; i < store->cuts.count; i++) {
        /* Until the maps are chosen, `first` holds the family. */
        const bloch_act act = {.kind =
                                   i + 1 < store->cuts.count ? BLOCH_ACT_GLIMPSE : BLOCH_ACT_PULSE,
                               .count = 1,
                               .pulse = {.piece = family_at(store, index)->first_piece + i,
                                         .first = index,
                                         .scale = bloch_magnitude(factor),
                                         .phase = bloch_direction(factor)}};
        BLOCH_TRY(BLOCH_APPEND(store->draft, &store->script->acts, &act));
    }
    store->script->pulse_count++;
    store->open = store->cuts.count = 0;
    return BLOCH_OK;
}

/* Makes the strongest use of each shape its scale 1, as smooth blocks and blending need. */
static void normalise_scales(const bloch_pulse_store *store, double *largest) {
    bloch_act *const acts = store->script->acts.items;
    for (size_t round = 0; round < 2; round++) {
        for (size_t i = 0; i < store->script->acts.count; i++) {
            if (acts[i].kind != BLOCH_ACT_GAP) {
                double *top = &largest[family_at(store, acts[i].pulse.first)->shape];
                *top = fmax(*top, acts[i].pulse.scale);
                acts[i].pulse.scale /= round == 0 ? 1.0 : *top;
            }
        }
    }
    const bloch_pulse_steps *s = &store->script->steps;
    for (size_t i = 0; i < store->shapes.all.count; i++) {
        bloch_pulse_shape *shape = (bloch_pulse_shape *)store->shapes.all.items + i;
        shape->area *= largest[i];
        for (size_t k = 0; k < shape->count * s->channels; k++) {
            s->re[shape->first * s->channels + k] *= largest[i];
            s->im[shape->first * s->channels + k] *= largest[i];
        }
    }
}

/* Appends the maps of every piece of a family, at each of some scales. */
static bloch_status add_maps(const bloch_pulse_store *store, family *f, const double *scales,
                             size_t count) {
    bloch_array *maps = &store->script->maps;
    f->first_map = maps->count;
    if (maps->count + f->pieces * count > BLOCH_MOST_PULSE_MAPS) {
        return bloch_too_much_for_voxels(store->draft, BLOCH_MOST_PULSE_MAPS,
                                         "distinct pulses and samples during them");
    }
    for (size_t i = 0; i < f->pieces * count; i++) {
        const bloch_piece_map map = {f->first_piece + i / count, scales[i % count],
                                     i < count ? BLOCH_NONE : maps->count - count};
        BLOCH_TRY(BLOCH_APPEND(store->draft, maps, &map));
    }
    return BLOCH_OK;
}

static bloch_status point_at_maps(const bloch_pulse_store *store, bloch_act *act) {
    family *f = family_at(store, act->pulse.first);
    const bloch_scales *s = &f->scales;
    const size_t piece = act->pulse.piece - f->first_piece;
    act->pulse.nodes = s->interpolates ? s->count : 1;
    act->pulse.weights = s->interpolates ? store->script->weights.count : BLOCH_NONE;
    if (s->count == 0) {
        BLOCH_TRY(piece == 0 ? add_maps(store, f, &act->pulse.scale, 1) : BLOCH_OK);
        act->pulse.first = f->first_map + piece;
        return BLOCH_OK;
    }
    act->pulse.first = f->first_map + piece * s->count +
                       (s->interpolates ? 0 : bloch_find_scale(s, act->pulse.scale));
    for (size_t j = 0; s->interpolates && j < s->count; j++) {
        const bloch_weight weight = bloch_scale_weight(s, j, act->pulse.scale);
        BLOCH_TRY(BLOCH_APPEND(store->draft, &store->script->weights, &weight));
    }
    return BLOCH_OK;
}

bloch_status bloch_choose_maps(bloch_pulse_store *store, double gain, double error) {
    double *largest = calloc(store->shapes.all.count + 1, sizeof *largest);
    if (largest == NULL) {
        return bloch_planner_out_of_memory(store->draft);
    }
    normalise_scales(store, largest);
    free(largest);

    /* Until it is known to be the choice, `interpolates` says that the scales were too many. */
    bloch_act *const acts = store->script->acts.items;
    for (size_t i = 0; i < store->script->acts.count; i++) {
        if (acts[i].kind == BLOCH_ACT_PULSE) {
            bloch_scales *s = &family_at(store, acts[i].pulse.first)->scales;
            s->interpolates = s->interpolates || !bloch_note_scale(s, acts[i].pulse.scale);
        }
    }
    for (size_t i = 0; i < store->families.count; i++) {
        family *f = family_at(store, i);
        const bloch_scales nodes =
            bloch_chebyshev_scales(shape_at(store, f->shape)->area * gain, error);
        if (f->scales.interpolates || (nodes.count > 0 && nodes.count < f->scales.count)) {
            f->scales = nodes;
        }
        BLOCH_TRY(add_maps(store, f, f->scales.at, f->scales.count));
    }
    for (size_t i = 0; i < store->script->acts.count; i++) {
        BLOCH_TRY(acts[i].kind == BLOCH_ACT_GAP ? BLOCH_OK : point_at_maps(store, &acts[i]));
    }
    return BLOCH_OK;
}
