/* The maps of a pool file: their keys, checked against those that are known, and their values. */
#ifndef BLOCH_FILES_POOL_KEYS_H
#define BLOCH_FILES_POOL_KEYS_H

#include "yaml_tree.h"

typedef enum pool_key {
    /* Of a pool. */
    KEY_F,
    KEY_T1,
    KEY_R1,
    KEY_T2,
    KEY_R2,
    KEY_K,
    KEY_DW,
    KEY_LINESHAPE,
    KEY_T2STAR,
    KEY_ISOCHROMATS,
    /* Of the file. */
    KEY_WATER_POOL,
    KEY_CEST_POOL,
    KEY_MT_POOL,
    KEY_B0,
    KEY_GAMMA,
    KEY_B0_INHOM,
    KEY_REL_B1,
    KEY_RESET_INIT_MAG,
    KEY_SCALE,
    KEY_VERBOSE, /* from here on, settings of the other tools that mean nothing to us */
    KEY_MAX_PULSE_SAMPLES,
    KEY_PAR_CALC,
    KEY_COIL_LEAD_TIME,
    KEY_COIL_HOLD_TIME,
    POOL_KEYS
} pool_key;

typedef enum pool_map_kind { MAP_OF_FILE, MAP_OF_WATER, MAP_OF_CEST_POOL, MAP_OF_MT } pool_map_kind;

typedef struct pool_map {
    bloch_text *text;
    size_t line;
    char prefix[96];                    /* of its keys in messages, such as "cest_pool.amide." */
    const tree_node *values[POOL_KEYS]; /* NULL where a key is absent */
} pool_map;

/* Refuses anything but a map, a key that this kind of map does not have, and a key that occurs
 * twice. `name` is that of a CEST pool, and else NULL. */
bloch_status bloch_open_pool_map(bloch_text *text, const tree_node *node, pool_map_kind kind,
                                 const char *name, pool_map *map);

typedef enum pool_range {
    RANGE_ANY,
    RANGE_FROM_ZERO,
    RANGE_POSITIVE,
    RANGE_TIME /* positive, or infinite */
} pool_range;

/* A number, or a quotient such as 72e-3 / 111. An absent key leaves `*value` alone. */
bloch_status bloch_pool_number(const pool_map *map, pool_key key, pool_range range, double *value);
bloch_status bloch_required_pool_number(const pool_map *map, pool_key key, pool_range range,
                                        double *value);
bloch_status bloch_pool_flag(const pool_map *map, pool_key key, int *flag);

const char *bloch_pool_key_name(pool_key key);

/* Writes the error "prefix key: expected ..., got ...". */
bloch_status bloch_refuse_pool_value(const pool_map *map, pool_key key, const char *expected);

#endif
