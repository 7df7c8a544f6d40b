/* bloch_read_pools: one spin with its pools, from the YAML of pulseq-cest and BMCTool.
 *
 *     yaml_tree.h   parses the file
 *     pool_keys.h   checks the keys of each map, and reads their values
 *     this file     converts them to the fields of bloch_spins */
#include "base/phasor.h"
#include "pool_keys.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_SOLUTES = BLOCH_MAX_POOLS - 1 };

/* In rad/s/uT: that of protons, as the tools round it. */
static const double default_gamma = 267.5153;

/* A line of this width, in 1/s, takes nothing from the RF. */
static const double endless_width = 1e30;

typedef struct pool_values {
    double fraction, R[3], offset, k;
} pool_values;

/* The public part comes first, so that its address is that of the whole. */
typedef struct owned_pools {
    bloch_pool_file public;
    bloch_spins spins;
    pool_values water; /* its fraction is M0 */
    double b1;
    double M[3 * BLOCH_MAX_POOLS];
    pool_values values[MAX_SOLUTES];
    bloch_pool pools[MAX_SOLUTES];
    const bloch_pool *addresses[MAX_SOLUTES];
    char *names[MAX_SOLUTES];
    double ppm; /* in rad/s */
} owned_pools;

void bloch_free_pool_file(bloch_pool_file *file) {
    owned_pools *owned = (owned_pools *)file;
    for (size_t i = 0; owned != NULL && i < MAX_SOLUTES; i++) {
        free(owned->names[i]);
    }
    free(owned);
}

/* A file gives a time or its rate. Given both, the tools take the rate or refuse. */
static bloch_status read_rate(const pool_map *map, pool_key time_key, pool_key rate_key,
                              double *rate) {
    const char *rate_name = bloch_pool_key_name(rate_key);
    const char *time_name = bloch_pool_key_name(time_key);
    double time = 0;
    if (map->values[time_key] == NULL && map->values[rate_key] == NULL) {
        return BLOCH_BAD_FILE(map->text, map->line, "%s%s: missing; give it in s, or %s in 1/s",
                              map->prefix, time_name, rate_name);
    }
    BLOCH_TRY(bloch_pool_number(map, time_key, RANGE_TIME, &time));
    *rate = time > 0 ? 1 / time : 0;
    BLOCH_TRY(bloch_pool_number(map, rate_key, RANGE_FROM_ZERO, rate));
    if (time > 0 && fabs(*rate - 1 / time) > 1e-3 * *rate) {
        return BLOCH_BAD_FILE(map->text, map->values[rate_key]->line,
                              "%s%s: %g /s contradicts %s, which is %g s; give one of them",
                              map->prefix, rate_name, *rate, time_name, time);
    }
    return BLOCH_OK;
}

static bloch_status read_rates(const pool_map *map, double *R) {
    BLOCH_TRY(read_rate(map, KEY_T1, KEY_R1, &R[2]));
    BLOCH_TRY(read_rate(map, KEY_T2, KEY_R2, &R[0]));
    R[1] = R[0];
    return BLOCH_OK;
}

static bloch_status read_water(bloch_text *text, const tree_node *node, pool_values *water) {
    pool_map map;
    double shift = 0;
    double isochromats = 1;
    BLOCH_TRY(bloch_open_pool_map(text, node, MAP_OF_WATER, NULL, &map));
    BLOCH_TRY(read_rates(&map, water->R));
    BLOCH_TRY(bloch_pool_number(&map, KEY_F, RANGE_POSITIVE, &water->fraction));
    BLOCH_TRY(bloch_pool_number(&map, KEY_DW, RANGE_ANY, &shift));
    BLOCH_TRY(bloch_pool_number(&map, KEY_ISOCHROMATS, RANGE_FROM_ZERO, &isochromats));
    if (shift != 0) {
        return bloch_refuse_pool_value(&map, KEY_DW, "0, since shifts count from water");
    }
    if (isochromats > 1 && map.values[KEY_T2STAR] != NULL) {
        bloch_doubt(text, map.values[KEY_T2STAR]->line,
                    "water_pool.t2star is left out: pulseq-cest takes the mean of %g isochromats, "
                    "and this is one; for the same, give spins.offset a value for each",
                    isochromats);
    }
    return BLOCH_OK;
}

static bloch_status read_line(const pool_map *map, pool_values *values, bloch_line *line) {
    const tree_node *node = map->values[KEY_LINESHAPE];
    const bloch_span name = bloch_span_of(node != NULL ? node->text : "");
    if (bloch_is_one_of(name, "SuperLorentzian super-lorentzian")) {
        *line = BLOCH_LINE_SUPER_LORENTZIAN;
    } else if (bloch_equals(name, "Lorentzian")) {
        *line = BLOCH_LINE_LORENTZIAN;
    } else if (bloch_equals(name, "Gaussian")) {
        *line = BLOCH_LINE_GAUSSIAN;
    } else if (bloch_equals(name, "None")) { /* Mz alone, which exchanges but is not saturated */
        *line = BLOCH_LINE_LORENTZIAN;
        values->R[0] = values->R[1] = endless_width;
    } else {
        return bloch_refuse_pool_value(map, KEY_LINESHAPE,
                                       "Lorentzian, SuperLorentzian, Gaussian or None");
    }
    return BLOCH_OK;
}

static bloch_status add_name(const bloch_text *text, size_t line, const char *name,
                             owned_pools *owned) {
    const size_t count = owned->spins.pool_count;
    if (count == MAX_SOLUTES) {
        return BLOCH_PAST_LIMIT(text, line, "the pool %s is past the limit of %d pools with water",
                                bloch_quote(bloch_span_of(name)).string, BLOCH_MAX_POOLS);
    }
    const size_t bytes = strlen(name) + 1;
    owned->names[count] = malloc(bytes);
    if (owned->names[count] == NULL) {
        return bloch_no_memory(text);
    }
    memcpy(owned->names[count], name, bytes);
    return BLOCH_OK;
}

static bloch_status add_pool(bloch_text *text, const tree_node *node, pool_map_kind kind,
                             const char *name, owned_pools *owned) {
    BLOCH_TRY(add_name(text, node->line, name, owned));
    const size_t index = owned->spins.pool_count++;
    pool_values *values = &owned->values[index];
    bloch_pool *pool = &owned->pools[index];
    *pool = (bloch_pool){.struct_size = sizeof *pool,
                         .fraction = {&values->fraction, 1},
                         .R = {values->R, 1},
                         .offset = {&values->offset, 1},
                         .k = {&values->k, 1}};
    owned->addresses[index] = pool;
    pool_map map;
    BLOCH_TRY(bloch_open_pool_map(text, node, kind, name, &map));
    BLOCH_TRY(bloch_required_pool_number(&map, KEY_F, RANGE_FROM_ZERO, &values->fraction));
    BLOCH_TRY(read_rates(&map, values->R));
    BLOCH_TRY(bloch_required_pool_number(&map, KEY_K, RANGE_FROM_ZERO, &values->k));
    BLOCH_TRY(bloch_required_pool_number(&map, KEY_DW, RANGE_ANY, &values->offset));
    values->fraction /= owned->water.fraction;
    values->offset *= owned->ppm;
    return kind == MAP_OF_MT ? read_line(&map, values, &pool->line) : BLOCH_OK;
}

static bool is_empty(const tree_node *node) {
    return node == NULL || (node->kind != TREE_SCALAR && node->children.count == 0);
}

static bloch_status check_name(const bloch_text *text, const tree_node *pools, size_t index) {
    const tree_node *name = bloch_tree_child(pools, index);
    if (name->kind != TREE_SCALAR || name->text[0] == '\0') {
        return BLOCH_BAD_FILE(text, name->line, "cest_pool: expected the name of a pool");
    }
    for (size_t i = 0; i < index; i += 2) {
        const tree_node *earlier = bloch_tree_child(pools, i);
        if (strcmp(earlier->text, name->text) == 0) {
            return BLOCH_BAD_FILE(text, name->line, "cest_pool.%s: given twice, first on line %zu",
                                  bloch_quote(bloch_span_of(name->text)).string, earlier->line);
        }
    }
    return BLOCH_OK;
}

static bloch_status add_solutes(const pool_map *file, owned_pools *owned) {
    const tree_node *cest = file->values[KEY_CEST_POOL];
    const tree_node *mt = file->values[KEY_MT_POOL];
    if (!is_empty(cest) && cest->kind != TREE_MAP) {
        return bloch_refuse_pool_value(file, KEY_CEST_POOL, "pools by name");
    }
    for (size_t i = 0; cest != NULL && i < cest->children.count; i += 2) {
        BLOCH_TRY(check_name(file->text, cest, i));
        BLOCH_TRY(add_pool(file->text, bloch_tree_child(cest, i + 1), MAP_OF_CEST_POOL,
                           bloch_tree_child(cest, i)->text, owned));
    }
    return is_empty(mt) ? BLOCH_OK : add_pool(file->text, mt, MAP_OF_MT, "mt_pool", owned);
}

static bloch_status read_scanner(const pool_map *file, owned_pools *owned) {
    double tesla = 0;
    double gamma = default_gamma;
    double inhomogeneity = 0;
    BLOCH_TRY(bloch_required_pool_number(file, KEY_B0, RANGE_POSITIVE, &tesla));
    BLOCH_TRY(bloch_pool_number(file, KEY_GAMMA, RANGE_ANY, &gamma));
    BLOCH_TRY(bloch_pool_number(file, KEY_B0_INHOM, RANGE_ANY, &inhomogeneity));
    BLOCH_TRY(bloch_pool_number(file, KEY_REL_B1, RANGE_FROM_ZERO, &owned->b1));
    /* No nucleus is below 1 rad/s/uT or above 300, and an electron is at 176,000. */
    if (fabs(gamma) < 1 || fabs(gamma) > 1e6) {
        return bloch_refuse_pool_value(file, KEY_GAMMA, "rad/s/uT, such as 267.5153");
    }
    if (fabs(gamma - default_gamma / BLOCH_TWO_PI) < 0.1) {
        bloch_doubt(file->text, file->values[KEY_GAMMA]->line,
                    "gamma is taken in rad/s/uT, but %g looks like MHz/T; protons have %.7g", gamma,
                    default_gamma);
    }
    owned->ppm = tesla * gamma;
    owned->public.larmor = 1e6 * fabs(owned->ppm) / BLOCH_TWO_PI;
    /* The tools add it to the frequency of the RF, which moves every line the other way. */
    owned->water.offset = 0 - inhomogeneity * owned->ppm;
    return BLOCH_OK;
}

/* The start is left out where it is the equilibrium, so that it follows a change of fraction. */
static bloch_status read_start(const pool_map *file, owned_pools *owned) {
    double scale = 1;
    BLOCH_TRY(bloch_pool_number(file, KEY_SCALE, RANGE_ANY, &scale));
    owned->M[2] = scale * owned->water.fraction;
    for (size_t i = 0; i < owned->spins.pool_count; i++) {
        owned->M[3 * (i + 1) + 2] = owned->M[2] * owned->values[i].fraction;
    }
    owned->spins.M = (bloch_list){scale != 1 ? owned->M : NULL, scale != 1};
    return bloch_pool_flag(file, KEY_RESET_INIT_MAG, &owned->public.reset);
}

static void set_defaults(owned_pools *owned) {
    owned->public = (bloch_pool_file){
        .spins = &owned->spins, .names = (const char *const *)owned->names, .reset = 1};
    owned->water.fraction = owned->b1 = 1;
    owned->spins = (bloch_spins){.struct_size = sizeof owned->spins,
                                 .R = {owned->water.R, 1},
                                 .offset = {&owned->water.offset, 1},
                                 .b1 = {&owned->b1, NULL, 1, 1},
                                 .M0 = {&owned->water.fraction, 1},
                                 .pools = owned->addresses};
}

static bloch_status convert(bloch_text *text, const tree_node *root, owned_pools *owned) {
    if (root == NULL || root->kind != TREE_MAP) {
        return BLOCH_BAD_FILE(text, 0, "expected a pool file, with keys such as water_pool and b0");
    }
    pool_map file;
    BLOCH_TRY(bloch_open_pool_map(text, root, MAP_OF_FILE, NULL, &file));
    const tree_node *water = file.values[KEY_WATER_POOL];
    if (water == NULL) {
        return bloch_refuse_pool_value(&file, KEY_WATER_POOL, "its f, t1 and t2");
    }
    set_defaults(owned);
    BLOCH_TRY(read_water(text, water, &owned->water));
    BLOCH_TRY(read_scanner(&file, owned));
    BLOCH_TRY(add_solutes(&file, owned));
    BLOCH_TRY(read_start(&file, owned));
    if (owned->water.fraction != 1 && owned->spins.pool_count > 0) {
        bloch_doubt(text, water->line,
                    "water_pool.f is %g, so each other f is divided by it; pulseq-cest and BMCTool "
                    "do not do so in the rates from water, and give another result",
                    owned->water.fraction);
    }
    return bloch_check_decimal_marks(text);
}

bloch_status bloch_read_pools(const char *path, const bloch_options *options,
                              bloch_pool_file **file, bloch_error *error) {
    BLOCH_TRY(bloch_require("pools", file, error));
    *file = NULL;
    bloch_options given;
    BLOCH_TRY(bloch_import_struct("opts", options, &given, sizeof given, error));
    owned_pools *owned = calloc(1, sizeof *owned);
    if (owned == NULL) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0, "out of memory");
    }
    bloch_reporter reporter = BLOCH_REPORTER(given);
    bloch_text text = {.path = path, .error = error, .reporter = &reporter};
    bloch_tree tree = {0};
    bloch_status status = bloch_load_yaml(&text, &tree);
    status = status == BLOCH_OK ? convert(&text, tree.root, owned) : status;
    bloch_free_tree(&tree);
    free(text.data);
    if (status != BLOCH_OK) {
        bloch_free_pool_file(&owned->public);
        return status;
    }
    *file = &owned->public;
    return bloch_end_call(&reporter, BLOCH_OK);
}
