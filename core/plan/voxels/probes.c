#include "probes.h"

#include <string.h>

enum { CORNERS = 4 };

/* What a voxel's error may depend on. */
enum {
    R2,
    R1,
    GAIN,
    OFFSET,
    LINE,
    DIFFUSION,
    TIPPED,
    START_Z,
    POSITION,
    SIZE = POSITION + 3,
    TRAITS
};

typedef struct traits {
    double of[TRAITS];
} traits;

static traits traits_of(const bloch_spins *spins, const bloch_survey *survey,
                        const bloch_voxel *v) {
    traits t = {{[R2] = sqrt(sqrt(v->R2)),
                 [R1] = sqrt(sqrt(v->R1)),
                 [GAIN] = bloch_gain_of(spins->b1, v->b1_of),
                 [OFFSET] = v->offset,
                 [LINE] = v->line,
                 [DIFFUSION] = v->diffusion,
                 [TIPPED] = fabs(v->start[0]) + fabs(v->start[1]),
                 [START_Z] = v->start[2] - v->M0,
                 [SIZE] = v->size[0] + v->size[1] + v->size[2]}};
    for (size_t axis = 0; axis < 3; axis++) {
        t.of[POSITION + axis] = survey->moment_range[axis] > 0.0 ? v->position[axis] : 0.0;
    }
    return t;
}

/* The least and the largest of each trait, and a member that has it. */
typedef struct extremes {
    traits low, high;
    size_t lowest[TRAITS], highest[TRAITS];
} extremes;

static void widen(extremes *x, const traits *t, size_t member) {
    for (size_t i = 0; i < TRAITS; i++) {
        if (member == 0 || t->of[i] < x->low.of[i]) {
            x->low.of[i] = t->of[i];
            x->lowest[i] = member;
        }
        if (member == 0 || t->of[i] > x->high.of[i]) {
            x->high.of[i] = t->of[i];
            x->highest[i] = member;
        }
    }
}

/* Squared, with each trait in units of its range. */
static double distance_between(const extremes *x, const traits *a, const traits *b) {
    double sum = 0.0;
    for (size_t i = 0; i < TRAITS; i++) {
        const double range = x->high.of[i] - x->low.of[i];
        const double difference = range > 0.0 ? (a->of[i] - b->of[i]) / range : 0.0;
        sum += difference * difference;
    }
    return sum;
}

typedef struct candidate {
    size_t member;
    traits traits;
    double nearest; /* distance to a probe */
} candidate;

/* Each probe is the candidate that is least like those before it, so that a few odd voxels among
 * many alike are not missed. The candidates are the extremes, and members evenly spread. */
static void spread_probes(const bloch_spins *spins, const bloch_survey *survey, const extremes *x,
                          bloch_batch_of_voxels *b) {
    enum { EXTREMES = 2 * TRAITS, CANDIDATES = 256 };
    candidate all[CANDIDATES];
    for (size_t i = 0; i < CANDIDATES; i++) {
        const size_t member =
            i >= EXTREMES
                ? (size_t)((double)(i - EXTREMES) * (double)b->count / (CANDIDATES - EXTREMES))
            : i % 2 == 0 ? x->lowest[i / 2]
                         : x->highest[i / 2];
        const bloch_voxel v = bloch_voxel_of(spins, b->members[member].spin);
        all[i] = (candidate){member, traits_of(spins, survey, &v), HUGE_VAL};
    }
    for (const candidate *next = all;
         b->probe_count < BLOCH_PROBES - CORNERS && next->nearest > 0.0;) {
        const candidate *taken = next;
        b->probes[b->probe_count++] = bloch_voxel_of(spins, b->members[taken->member].spin);
        for (candidate *c = all; c < all + CANDIDATES; c++) {
            c->nearest = fmin(c->nearest, distance_between(x, &c->traits, &taken->traits));
        }
        for (const candidate *c = all; c < all + CANDIDATES; c++) {
            next = c->nearest > next->nearest ? c : next;
        }
    }
}

static bloch_voxel member_at(const bloch_spins *spins, const bloch_batch_of_voxels *b,
                             size_t member) {
    return bloch_voxel_of(spins, b->members[member].spin);
}

/* Where states last longest. A batch of equal voxels needs none. */
static void add_corners(const bloch_spins *spins, const extremes *x, bloch_batch_of_voxels *b) {
    const size_t spread = b->probe_count;
    for (size_t i = 0; i < CORNERS && spread > 1; i++) {
        bloch_voxel *corner = &b->probes[b->probe_count++];
        *corner = b->probes[i % spread];
        corner->R2 = member_at(spins, b, x->lowest[R2]).R2;
        corner->R1 = member_at(spins, b, (i % 2 == 0 ? x->lowest : x->highest)[R1]).R1;
        corner->b1_of = member_at(spins, b, (i / 2 == 0 ? x->lowest : x->highest)[GAIN]).b1_of;
        corner->line = x->low.of[LINE];
        corner->diffusion = x->low.of[DIFFUSION];
    }
}

bloch_batch_of_voxels bloch_first_batch(const bloch_spins *spins, const bloch_survey *survey,
                                        const bloch_member *members, size_t count) {
    bloch_batch_of_voxels b = {.members = members};
    extremes x = {0};
    double least_size[3] = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
    for (; b.count < count &&
           memcmp(members[b.count].batch, members->batch, sizeof members->batch) == 0;
         b.count++) {
        const bloch_voxel v = member_at(spins, &b, b.count);
        const traits t = traits_of(spins, survey, &v);
        widen(&x, &t, b.count);
        for (size_t axis = 0; axis < 3; axis++) {
            b.most_size[axis] = fmax(b.most_size[axis], v.size[axis]);
            least_size[axis] = fmin(least_size[axis], v.size[axis]);
        }
        if (b.count < BLOCH_PROBES) {
            b.probes[b.count] = v;
        }
    }
    b.most_line = x.high.of[LINE];
    b.most_diffusion = x.high.of[DIFFUSION];
    b.least_R1 = member_at(spins, &b, x.lowest[R1]).R1;
    if (b.count <= BLOCH_PROBES) {
        b.probe_count = b.count;
        return b;
    }
    spread_probes(spins, survey, &x, &b);
    const size_t spread = b.probe_count;
    add_corners(spins, &x, &b);
    for (size_t i = spread; i < b.probe_count; i++) {
        memcpy(b.probes[i].size, i % 3 == 0 ? least_size : b.most_size, sizeof least_size);
    }
    return b;
}
