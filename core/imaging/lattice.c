#include "lattice.h"

#include <stdint.h>
#include <stdlib.h>

enum { MOST_DENSITY = 4 };

/* In cycles. With this much on every axis the series has 35 terms. */
#define MOST_DEVIATION 0.01

/* Terms that are smaller than this at the edge of the grid are left out. That is every term past
 * the fourth power, given the limit above. */
#define LEAST_TERM 5e-8
enum { POWERS = 5, TERMS = POWERS * POWERS * POWERS };

struct bloch_lattice_node {
    double samples;
    double weight;       /* in the fit */
    double deviation[3]; /* the mean of its samples' */
    bloch_phasor signal; /* scratch */
};

/* The nearest node on one axis, counted from that at `shift`. */
static int64_t nearest_node(double cycles, double shift, size_t density, double *deviation) {
    const double place = (cycles - shift) * (double)density;
    const int64_t node = (int64_t)(place + copysign(0.5, place));
    *deviation = (place - (double)node) / (double)density;
    return node;
}

static bool fits_axis(bloch_lattice *lattice, size_t axis, size_t density) {
    const bloch_trajectory *path = lattice->path;
    const double first = bloch_cycles(path, 0, axis);
    const double shift = first - round(first);
    double low = 0.0;
    double high = 0.0;
    for (size_t s = 0; s < path->samples && high - low <= 2 * MOST_DEVIATION; s++) {
        double deviation = 0.0;
        (void)nearest_node(bloch_cycles(path, s, axis), shift, density, &deviation);
        low = deviation < low ? deviation : low;
        high = deviation > high ? deviation : high;
    }
    lattice->density[axis] = density;
    lattice->shift[axis] = shift + (low + high) / 2;
    lattice->largest_deviation[axis] = (high - low) / 2;
    return high - low <= 2 * MOST_DEVIATION;
}

bool bloch_find_lattice(const bloch_trajectory *path, bloch_lattice *lattice) {
    *lattice = (bloch_lattice){.path = path};
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t density = 1; !fits_axis(lattice, axis, density); density++) {
            if (density == MOST_DENSITY) {
                return false;
            }
        }
    }
    return true;
}

/* ---- The series ------------------------------------------------------------------------------ */

/* A term is the product over the axes of deviation^p (2 pi i index / n)^p / p!. Gives its powers p,
 * and whether it is large enough to keep. If so, the box's factors become the part that depends on
 * the cell, with the phase of the shift. */
static bool select_term(const bloch_lattice *lattice, size_t term, size_t power[3]) {
    static const double factorial[POWERS] = {1, 1, 2, 6, 24};
    double bound = 1.0;
    for (size_t axis = 0; axis < 3; axis++, term /= POWERS) {
        power[axis] = term % POWERS;
        for (size_t p = 1; p <= power[axis]; p++) {
            bound *= BLOCH_TWO_PI / 2 * lattice->largest_deviation[axis] / (double)p;
        }
    }
    for (size_t axis = 0; bound >= LEAST_TERM && axis < 3; axis++) {
        const size_t n = lattice->box.n[axis];
        for (size_t i = 0; i < n; i++) {
            const double place = bloch_centred_index(i, n) / (double)n;
            bloch_phasor factor =
                bloch_polar(1.0 / factorial[power[axis]], lattice->shift[axis] * place);
            for (size_t p = 0; p < power[axis]; p++) {
                factor = bloch_phasor_product(factor, (bloch_phasor){0.0, BLOCH_TWO_PI * place});
            }
            lattice->box.factors[axis][i] = factor;
        }
    }
    return bound >= LEAST_TERM;
}

/* The part of a term that depends on the node. */
static double deviation_to(const bloch_lattice_node *node, const size_t power[3]) {
    double product = 1.0;
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t p = 0; p < power[axis]; p++) {
            product *= node->deviation[axis];
        }
    }
    return product;
}

/* Adds A' of the nodes' weighted signals. */
static bloch_status add_nodes(const bloch_lattice *lattice, bloch_phasor *image, bloch_pace *pace) {
    const bloch_box *box = &lattice->box;
    for (size_t term = 0, power[3]; term < TERMS; term++) {
        if (select_term(lattice, term, power)) {
            for (size_t m = 0; m < box->size; m++) {
                const bloch_lattice_node *node = &lattice->nodes[m];
                const double factor = node->weight * deviation_to(node, power);
                box->data[m] = (bloch_phasor){factor * node->signal.re, factor * node->signal.im};
            }
            BLOCH_TRY(bloch_add_box_to_image(box, image, pace));
        }
    }
    return BLOCH_OK;
}

static void clear_signals(const bloch_lattice *lattice) {
    for (size_t m = 0; m < lattice->box.size; m++) {
        lattice->nodes[m].signal = (bloch_phasor){0.0, 0.0};
    }
}

static bloch_status add_adjoint(void *self, const bloch_phasor *signal, bloch_phasor *image,
                                double *energy, bloch_pace *pace) {
    const bloch_lattice *lattice = self;
    clear_signals(lattice);
    for (size_t s = 0; s < lattice->path->samples; s++) {
        BLOCH_TRY(bloch_spend(pace, 1));
        bloch_lattice_node *node = &lattice->nodes[lattice->node_of[s]];
        node->signal.re += signal[s].re / node->samples;
        node->signal.im += signal[s].im / node->samples;
    }
    *energy = 0.0;
    for (size_t m = 0; m < lattice->box.size; m++) {
        const bloch_phasor mean = lattice->nodes[m].signal;
        *energy += lattice->nodes[m].weight * (mean.re * mean.re + mean.im * mean.im);
    }
    return add_nodes(lattice, image, pace);
}

static bloch_status add_normal(void *self, const bloch_phasor *from, bloch_phasor *image,
                               bloch_pace *pace) {
    const bloch_lattice *lattice = self;
    const bloch_box *box = &lattice->box;
    clear_signals(lattice);
    for (size_t term = 0, power[3]; term < TERMS; term++) {
        if (select_term(lattice, term, power)) {
            BLOCH_TRY(bloch_image_to_box(box, from, pace));
            for (size_t m = 0; m < box->size; m++) {
                bloch_lattice_node *node = &lattice->nodes[m];
                const double factor = deviation_to(node, power);
                node->signal.re += factor * box->data[m].re;
                node->signal.im += factor * box->data[m].im;
            }
        }
    }
    return add_nodes(lattice, image, pace);
}

/* ---- Setting up ------------------------------------------------------------------------------ */

static void place_sample(const bloch_lattice *lattice, size_t sample) {
    double deviation[3];
    size_t place = 0;
    for (size_t axis = 3; axis-- > 0;) {
        const int64_t length = (int64_t)lattice->box.length[axis];
        const int64_t node =
            nearest_node(bloch_cycles(lattice->path, sample, axis), lattice->shift[axis],
                         lattice->density[axis], &deviation[axis]) %
            length;
        place = place * (size_t)length + (size_t)(node < 0 ? node + length : node);
    }
    lattice->node_of[sample] = place;
    bloch_lattice_node *node = &lattice->nodes[place];
    node->samples++;
    /* With no more nodes than cells each is met exactly, whatever its weight. Equal weights then
     * make A'A a projection, which takes one iteration. */
    node->weight = lattice->box.size == bloch_cells(lattice->box.n) ? 1.0 : node->samples;
    for (size_t axis = 0; axis < 3; axis++) {
        node->deviation[axis] += (deviation[axis] - node->deviation[axis]) / node->samples;
    }
}

bloch_status bloch_start_lattice(bloch_lattice *lattice, double other_bytes, bloch_encoder *encoder,
                                 bloch_pace *pace) {
    const bloch_trajectory *path = lattice->path;
    const size_t *n = path->grid.n;
    const size_t length[3] = {n[0] * lattice->density[0], n[1] * lattice->density[1],
                              n[2] * lattice->density[2]};
    const double size = (double)bloch_cells(length);
    const double bytes = size * sizeof *lattice->nodes + (double)path->samples * sizeof(size_t);
    BLOCH_TRY(bloch_check_memory(other_bytes + bytes + size * sizeof(bloch_phasor), pace->error));
    BLOCH_TRY(bloch_make_box(n, length, &lattice->box, pace->error));
    lattice->nodes = bloch_imaging_memory(bytes, pace->error);
    if (lattice->nodes == NULL) {
        return BLOCH_ERROR_LIMIT;
    }
    lattice->node_of = (size_t *)(lattice->nodes + lattice->box.size);
    for (size_t s = 0; s < path->samples; s++) {
        BLOCH_TRY(bloch_spend(pace, 1));
        place_sample(lattice, s);
    }
    *encoder = (bloch_encoder){.self = lattice,
                               .add_adjoint = add_adjoint,
                               .add_normal = add_normal,
                               .cells = bloch_cells(n),
                               .samples = path->samples,
                               .tolerance = 2e-8};
    return BLOCH_OK;
}

void bloch_end_lattice(bloch_lattice *lattice) {
    bloch_end_box(&lattice->box);
    free(lattice->nodes);
}
