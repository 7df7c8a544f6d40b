#include "stretch.h"

#include "plan/segment.h"

#include <math.h>

void open_stretch(stretch *s, size_t count, double frequency) {
    s->unread = count;
    s->frequency = frequency;
    s->turned.rate = 0.0;
    s->count = s->next = s->table_end = s->table.nodes = 0;
    s->map = NULL;
}

/* ---- Reading --------------------------------------------------------------------------------- */

/* What the steps need of the spin. */
typedef struct seen_spin {
    double offset, position[3], velocity[3];
    double gain;        /* with one channel: the magnitude of b1 */
    bloch_phasor phase; /* and its direction */
} seen_spin;

static bloch_phasor gain_of(const stretch *s, size_t channel) {
    const bloch_complex_list b1 = s->plan->experiment->spins.b1;
    return (bloch_phasor){b1.re == NULL ? 1.0 : bloch_rows(b1.re, b1, s->spin)[channel],
                          b1.im == NULL ? 0.0 : bloch_rows(b1.im, b1, s->spin)[channel]};
}

/* With one channel the two magnitudes are taken apart, so that a real shape keeps its axis to the
 * bit, and needs no turn between its steps. */
static seen_spin see_spin(const stretch *s) {
    const bloch_spins *spins = &s->plan->experiment->spins;
    seen_spin spin = {
        .offset = bloch_scalar_or_zero(spins->offset, s->spin), .gain = 1.0, .phase = X_AXIS};
    for (size_t axis = 0; spins->position.data != NULL && axis < 3; axis++) {
        spin.position[axis] = bloch_item(spins->position, 3, s->spin)[axis];
    }
    for (size_t axis = 0; s->plan->experiment->moving && axis < 3; axis++) {
        spin.velocity[axis] = bloch_item(spins->velocity, 3, s->spin)[axis];
    }
    if (spins->b1.rows == 1 && spins->b1.re != NULL) {
        spin.gain = bloch_magnitude(gain_of(s, 0));
        spin.phase = bloch_direction(gain_of(s, 0));
    }
    return spin;
}

static bloch_phasor sum_channels(const stretch *s) {
    bloch_phasor sum = {0.0, 0.0};
    for (size_t channel = 0; channel < s->reader.columns.channels; channel++) {
        const bloch_phasor part = bloch_phasor_product(gain_of(s, channel), s->rf[channel]);
        sum = (bloch_phasor){sum.re + part.re, sum.im + part.im};
    }
    return sum;
}

INLINE void read_step(stretch *s, const seen_spin *spin, seen_step *seen) {
    const bloch_step step = bloch_read_step(&s->reader, s->rf);
    seen->dt = seen->length = step.dt;
    seen->count = 1;
    seen->events = bloch_events_of(s->plan, step.adc, step.spoil, step.reset);
    double amplitude = 0.0;
    if (step.driven) {
        const bloch_phasor rf = s->reader.columns.channels == 1 ? s->rf[0] : sum_channels(s);
        if (rf.im == 0.0) {
            const double sign = copysign(1.0, rf.re);
            amplitude = spin->gain * fabs(rf.re);
            seen->axis = (bloch_phasor){sign * spin->phase.re, sign * spin->phase.im};
        } else {
            amplitude = spin->gain * bloch_magnitude(rf);
            seen->axis = bloch_phasor_product(spin->phase, bloch_direction(rf));
        }
    }
    const double frequency = amplitude > 0.0 ? step.rf_frequency : 0.0;
    double wz = (step.offset + spin->offset) - s->frequency;
    const double midpoint = s->clock.rounded + (s->clock.error + 0.5 * step.dt);
    UNROLLED_FOR (axis, 3) {
        if (step.grad[axis] != 0.0) {
            wz += step.grad[axis] * (spin->velocity[axis] * midpoint + spin->position[axis]);
        }
    }
    bloch_add(&s->clock, step.dt);
    seen->amplitude = amplitude;
    seen->wz = amplitude > 0.0 ? wz - frequency : 0.0;
    seen->lost_wz = amplitude > 0.0 ? wz - (seen->wz + frequency) : 0.0;
    seen->rate = amplitude > 0.0 ? frequency : wz;
}

static bool continues(const seen_step *last, const seen_step *next) {
    return last->amplitude == next->amplitude && last->events == 0 && last->dt == next->dt &&
           last->wz == next->wz && last->rate == next->rate &&
           (next->amplitude == 0.0 || (next->rate == 0.0 && last->axis.re == next->axis.re &&
                                       last->axis.im == next->axis.im));
}

static void read_steps(calculus *c, stretch *s) {
    const bool merges = s->plan->wishes.style != BLOCH_PLAN_PLAIN;
    const seen_spin spin = see_spin(s);
    s->count = s->next = s->table_end = 0;
    for (size_t read = 0;
         s->unread > 0 && s->count < BLOCH_POOL_BUFFERED_STEPS && read < BLOCH_ITEMS_PER_POLL;
         read++, s->unread--) {
        seen_step *seen = &s->steps[s->count];
        read_step(s, &spin, seen);
        if (merges && s->count > 0 && continues(seen - 1, seen)) {
            seen[-1].length = seen->dt * (double)++seen[-1].count;
            seen[-1].events = seen->events;
            c->effort += read % 8 == 0;
        } else {
            s->count++;
        }
    }
}

/* ---- The table ------------------------------------------------------------------------------- */

/* On m nodes in the square of the amplitude, the error is about twice the term of degree m in the
 * product of the series of cos(angle / 2) and exp(loss / 4). It adds up over the steps, so it must
 * be below the rounding of what the RF does in one. Returns 0 if too many nodes would be needed. */
static size_t nodes_needed(double angle, double loss) {
    double turning[MOST_TERMS + 1] = {1.0};
    double losing[MOST_TERMS + 1] = {1.0};
    for (size_t m = 1; m <= MOST_TERMS; m++) {
        turning[m] = turning[m - 1] * angle * angle / (double)(8 * m * (2 * m - 1));
        losing[m] = losing[m - 1] * loss / (double)(4 * m);
        double error = 0.0;
        for (size_t j = 0; j <= m; j++) {
            error += 2.0 * turning[j] * losing[m - j];
        }
        if (m > 1 && error < 0x1p-54 * fmin(1.0, angle + loss)) {
            return m;
        }
    }
    return 0;
}

static void drop_table(calculus *c, stretch *s) {
    for (; s->table.nodes > 0; s->table.nodes--) {
        release(c, s->table.map[s->table.nodes - 1]);
    }
    replace(c, &s->map, NULL);
}

static void fill_table(calculus *c, equations *e, amplitude_table *t, double wz) {
    static const double one = 1.0;
    for (size_t j = 0; j < t->nodes; j++) {
        const double share = cos(BLOCH_TWO_PI * (double)(2 * j + 1) / (double)(8 * t->nodes));
        t->square[j] = share * share;
        t->map[j] = exponential_of(c, e, t->length, wz, share * t->strongest);
        replace(c, &t->map[j], blend_of(c, 1, &t->map[j], &one, 1.0 / share));
    }
    for (size_t j = 0; j < t->nodes; j++) {
        double product = 1.0;
        for (size_t i = 0; i < t->nodes; i++) {
            product *= i == j ? 1.0 : t->square[j] - t->square[i];
        }
        t->factor[j] = 1.0 / product;
    }
}

/* Lagrange's weights. They are made to sum to 1, since any excess would act on all that the RF
 * leaves alone. */
static void weigh_steps(stretch *s, size_t first) {
    amplitude_table *t = &s->table;
    vec amplitude = splat(0.0);
    UNROLLED_FOR (lane, LANES) {
        amplitude[lane] = s->steps[first + lane < s->count ? first + lane : first].amplitude;
    }
    t->weighed = first;
    t->share = vec_min(amplitude / t->strongest, splat(1.0));
    const vec square = t->share * t->share;
    vec before = splat(1.0);
    for (size_t j = 0; j < t->nodes; j++) {
        t->weight[j] = before * t->factor[j];
        before *= square - t->square[j];
    }
    vec after = splat(1.0);
    vec sum = splat(0.0);
    for (size_t j = t->nodes; j-- > 0;) {
        t->weight[j] *= after;
        after *= square - t->square[j];
        sum += t->weight[j];
    }
    for (size_t j = 0; j < t->nodes; j++) {
        t->weight[j] += t->weight[j] * (1.0 - sum);
    }
}

/* Looks ahead while the RF has one wz, and tabulates the commonest length of step if that pays. */
static void choose_table(calculus *c, equations *e, stretch *s) {
    amplitude_table *t = &s->table;
    drop_table(c, s);
    const seen_step *driven = NULL;
    size_t votes = 0;
    double length = 0.0;
    size_t end = s->next;
    while (end < s->count && (end == s->next || !(s->steps[end - 1].events & BLOCH_RESETS))) {
        const seen_step *step = &s->steps[end];
        if (step->amplitude > 0.0) {
            if (driven != NULL && step->wz != driven->wz) {
                break;
            }
            driven = step;
            length = votes == 0 ? step->length : length;
            votes = step->length == length ? votes + 1 : votes - 1;
        }
        end++;
    }
    s->table_end = end;
    size_t changes = 0;
    double last = 0.0;
    double strongest = 0.0;
    for (const seen_step *step = s->steps + s->next; step < s->steps + end; step++) {
        if (step->amplitude > 0.0 && step->length == length) {
            changes += step->amplitude != last;
            last = step->amplitude;
            strongest = last > strongest ? last : strongest;
        }
    }
    t->length = length;
    t->strongest = strongest;
    if (driven == NULL || changes < 4 || s->plan->wishes.style == BLOCH_PLAN_PLAIN) {
        return;
    }
    const size_t nodes = nodes_needed(t->strongest * t->length,
                                      saturation_rate(e, driven->wz, t->strongest) * t->length);
    t->nodes = changes > nodes + 1 ? nodes : 0;
    fill_table(c, e, t, driven->wz);
    weigh_steps(s, s->next);
}

static matrix *interpolate(calculus *c, stretch *s, size_t index) {
    const amplitude_table *t = &s->table;
    if (index - t->weighed >= LANES) {
        weigh_steps(s, index);
    }
    const size_t lane = index - t->weighed;
    double weights[MOST_TERMS];
    for (size_t j = 0; j < t->nodes; j++) {
        weights[j] = t->weight[j][lane];
    }
    return blend_of(c, t->nodes, t->map, weights, t->share[lane]);
}

/* ---- Playing --------------------------------------------------------------------------------- */

/* Of neighbours that one table could serve, and that so have one wz if both have RF. */
static bool share_a_map(const seen_step *one, const seen_step *other) {
    return one->amplitude == other->amplitude && one->length == other->length;
}

static matrix *map_of_step(calculus *c, equations *e, stretch *s, size_t index, bool is_for_map) {
    const seen_step *step = &s->steps[index];
    s->times = 1;
    if (s->table.nodes > 0 && step->amplitude > 0.0 && step->length == s->table.length) {
        return interpolate(c, s, index);
    }
    if (is_for_map || (index + 1 < s->table_end && share_a_map(step, step + 1))) {
        return exponential_of(c, e, step->length, step->wz, step->amplitude);
    }
    return root_of_step(c, e, step->length, step->wz, step->amplitude, &s->times);
}

/* Whether the steps are one wz and one axis, and the same backwards to the rounding of the RF. */
static bool is_palindrome(const stretch *s) {
    const seen_step *first = s->steps;
    double area = 0.0;
    double mismatch = 0.0;
    for (const seen_step *a = first, *b = first + s->count - 1; a < first + s->count; a++, b--) {
        if (a->length != b->length || a->amplitude == 0.0 || a->rate != 0.0 ||
            a->axis.re != first->axis.re || a->axis.im != first->axis.im) {
            return false;
        }
        area += a->amplitude * a->length;
        mismatch += fabs(a->amplitude - b->amplitude) * a->length;
    }
    return s->table_end == s->count && mismatch <= 0x1p-50 * area;
}

/* The second half is composed, and the first is its mirror image. Derivatives are not mirrored. */
static void mirror_second_half(calculus *c, equations *e, stretch *s, motion *m) {
    const layout *l = &c->layout;
    matrix *middle = s->count % 2 == 1 ? map_of_step(c, e, s, s->count / 2, true) : NULL;
    for (size_t j = 0; j < s->table.nodes; j++) {
        fill_last_row(l, &e->weight, s->table.map[j]->planes);
    }
    motion second = start_motion(true);
    for (size_t index = (s->count + 1) / 2; index < s->count; index++) {
        matrix *step = map_of_step(c, e, s, index, true);
        if (s->steps[index].length != s->table.length) {
            fill_last_row(l, &e->weight, step->planes);
        }
        follow_map(c, &second, step);
        release(c, step);
    }
    matrix *first = take_matrix(c, OF_VALUES);
    reverse_order(l, &e->weight, first->planes, second.map->planes);
    follow_map(c, m, first);
    if (middle != NULL) {
        follow_map(c, m, middle);
    }
    follow_map(c, m, second.map);
    release(c, middle);
    release(c, first);
    release(c, second.map);
}

/* From the middle outwards, each map serves twice, and the product stays mirrored. */
static void wrap_middle(calculus *c, equations *e, stretch *s, motion *m) {
    size_t index = s->count / 2;
    m->map = s->count % 2 == 1 ? map_of_step(c, e, s, index++, true) : NULL;
    for (const calculus_mode mode = c->mode; index < s->count && c->mode == mode; index++) {
        matrix *step = map_of_step(c, e, s, index, true);
        follow_map(c, m, step);
        replace(c, &m->map, chain_of(c, m->map, step, e->mirror->planes));
        release(c, step);
    }
}

bool compose_palindrome(calculus *c, equations *e, stretch *s, motion *m) {
    if (e->mirror == NULL || s->unread > BLOCH_POOL_BUFFERED_STEPS || s->unread < 4) {
        return false;
    }
    read_steps(c, s);
    choose_table(c, e, s);
    if (s->table.nodes == 0 || !is_palindrome(s)) {
        return false;
    }
    face_axis(c, m, s->steps[0].axis);
    if (c->parameters == 0) {
        mirror_second_half(c, e, s, m);
    } else {
        wrap_middle(c, e, s, m);
    }
    drop_table(c, s);
    return true;
}

/* Far off resonance, a step turns M by a large angle that the frame then nearly undoes. So the
 * frame also makes up for what rounding took from wz, and from its product with the length. */
static bloch_phasor turn_of_frame(stretch *s, const seen_step *step) {
    const seen_step *last = &s->turned;
    if (step->rate != last->rate || step->length != last->length || step->wz != last->wz ||
        step->lost_wz != last->lost_wz) {
        const double lost = step->lost_wz * step->length +
                            bloch_fma(step->wz, step->length, -(step->wz * step->length));
        const bool is_large = fabs(step->rate * step->length) > 1.0;
        s->turn =
            turn_after(step->rate, (bloch_sum){step->length, is_large ? lost / step->rate : 0.0});
        s->turned = *step;
    }
    return s->turn;
}

const seen_step *play_next_step(calculus *c, equations *e, stretch *s, motion *m) {
    if (s->next == s->count && s->unread == 0) {
        drop_table(c, s);
        return NULL;
    }
    if (s->next == s->count) {
        read_steps(c, s);
    }
    if (s->next == s->table_end) {
        choose_table(c, e, s);
    }
    const seen_step *step = &s->steps[s->next++];
    if (s->map == NULL || !share_a_map(step, step - 1)) {
        replace(c, &s->map, NULL); /* so that the next takes its place in the cache */
        s->map = map_of_step(c, e, s, s->next - 1, m->is_map);
    }
    if (step->amplitude > 0.0) {
        face_axis(c, m, step->axis);
    }
    for (size_t i = 0; i < s->times; i++) {
        follow_map(c, m, s->map);
    }
    if (step->rate != 0.0) {
        owe_turn(m, turn_of_frame(s, step));
    }
    return step;
}
