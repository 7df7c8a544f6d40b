#include "pool_keys.h"

#include "base/edits.h"

#include <math.h>
#include <stdio.h>

enum {
    IN_FILE = 1 << MAP_OF_FILE,
    IN_WATER = 1 << MAP_OF_WATER,
    IN_MT = 1 << MAP_OF_MT,
    IN_SOLUTES = 1 << MAP_OF_CEST_POOL | IN_MT,
    IN_POOLS = IN_WATER | IN_SOLUTES
};

static const struct {
    const char *name;
    int maps;
    const char *synonym; /* that BMCTool accepts */
} keys[POOL_KEYS] = {
    [KEY_F] = {"f", IN_POOLS, NULL},
    [KEY_T1] = {"t1", IN_POOLS, NULL},
    [KEY_R1] = {"r1", IN_POOLS, NULL},
    [KEY_T2] = {"t2", IN_POOLS, NULL},
    [KEY_R2] = {"r2", IN_POOLS, NULL},
    [KEY_K] = {"k", IN_SOLUTES, NULL},
    [KEY_DW] = {"dw", IN_POOLS, NULL},
    [KEY_LINESHAPE] = {"lineshape", IN_MT, NULL},
    [KEY_T2STAR] = {"t2star", IN_WATER, NULL},
    [KEY_ISOCHROMATS] = {"isochromats", IN_WATER, NULL},
    [KEY_WATER_POOL] = {"water_pool", IN_FILE, NULL},
    [KEY_CEST_POOL] = {"cest_pool", IN_FILE, NULL},
    [KEY_MT_POOL] = {"mt_pool", IN_FILE, NULL},
    [KEY_B0] = {"b0", IN_FILE, NULL},
    [KEY_GAMMA] = {"gamma", IN_FILE, NULL},
    [KEY_B0_INHOM] = {"b0_inhom", IN_FILE, "b0_inhomogeneity"},
    [KEY_REL_B1] = {"rel_b1", IN_FILE, "relb1"},
    [KEY_RESET_INIT_MAG] = {"reset_init_mag", IN_FILE, NULL},
    [KEY_SCALE] = {"scale", IN_FILE, NULL},
    [KEY_VERBOSE] = {"verbose", IN_FILE, NULL},
    [KEY_MAX_PULSE_SAMPLES] = {"max_pulse_samples", IN_FILE, "max_samples"},
    [KEY_PAR_CALC] = {"par_calc", IN_FILE, NULL},
    [KEY_COIL_LEAD_TIME] = {"coil_lead_time", IN_FILE, NULL},
    [KEY_COIL_HOLD_TIME] = {"coil_hold_time", IN_FILE, NULL},
};

const char *bloch_pool_key_name(pool_key key) {
    return keys[key].name;
}

static bool is_in(size_t key, pool_map_kind kind) {
    return (keys[key].maps & 1 << kind) != 0;
}

/* POOL_KEYS if this kind of map has no such key. */
static size_t find_key(const tree_node *name, pool_map_kind kind) {
    const bloch_span word = bloch_span_of(name->text);
    for (size_t key = 0; key < POOL_KEYS; key++) {
        const char *synonym = keys[key].synonym;
        if (is_in(key, kind) && (bloch_equals(word, keys[key].name) ||
                                 (synonym != NULL && bloch_equals(word, synonym)))) {
            return key;
        }
    }
    return POOL_KEYS;
}

typedef struct phrase {
    char string[256];
} phrase;

static phrase describe(const tree_node *node) {
    static const char *const kinds[] = {
        [TREE_NULL] = "nothing", [TREE_LIST] = "a list", [TREE_MAP] = "a map"};
    phrase result;
    if (node->kind == TREE_SCALAR) {
        (void)snprintf(result.string, sizeof result.string, "\"%s\"",
                       bloch_quote(bloch_span_of(node->text)).string);
    } else {
        (void)snprintf(result.string, sizeof result.string, "%s", kinds[node->kind]);
    }
    return result;
}

static bloch_status refuse_key(const pool_map *map, const tree_node *name, pool_map_kind kind) {
    if (name->kind != TREE_SCALAR) {
        return BLOCH_BAD_FILE(map->text, name->line, "expected a key, got %s",
                              describe(name).string);
    }
    phrase hint = {"the keys here are"};
    const char *comma = "";
    for (size_t key = 0; key < KEY_VERBOSE; key++) {
        const size_t length = strlen(hint.string);
        if (is_in(key, kind)) {
            (void)snprintf(hint.string + length, sizeof hint.string - length, "%s %s", comma,
                           keys[key].name);
            comma = ",";
        }
    }
    if (strchr(name->text, ':') != NULL) {
        hint = (phrase){"YAML needs a blank after a colon"};
    } else if (bloch_is_digit(name->text[0])) {
        hint = (phrase){"between braces a comma ends a value, so write a decimal point"};
    }
    return BLOCH_BAD_FILE(map->text, name->line, "%s%s: unknown key; %s", map->prefix,
                          bloch_quote(bloch_span_of(name->text)).string, hint.string);
}

/* A value that is there for its aliases may have any key, so a misspelt one would pass for that. */
static void doubt_template(const pool_map *map, const tree_node *name) {
    bloch_excerpt word = bloch_quote(bloch_span_of(name->text));
    for (char *c = word.string; *c != '\0'; c++) {
        *c = (char)bloch_lower_case(*c);
    }
    for (size_t key = 0; key < KEY_VERBOSE; key++) {
        const size_t length = strlen(keys[key].name);
        if (is_in(key, MAP_OF_FILE) &&
            bloch_is_within_edits(word.string, keys[key].name, (length >= 3) + (length >= 7))) {
            bloch_doubt(map->text, name->line,
                        "%s: unknown key, which serves only its aliases; did you mean %s?",
                        bloch_quote(bloch_span_of(name->text)).string, keys[key].name);
        }
    }
}

static bloch_status gather(pool_map *map, const tree_node *node, pool_map_kind kind);

/* The value of YAML's key <<: a map, or a list of maps, whose keys serve where none is set yet. */
static bloch_status merge(pool_map *map, const tree_node *source, pool_map_kind kind) {
    const bool is_list = source->kind == TREE_LIST;
    for (size_t i = 0; i < (is_list ? source->children.count : 1); i++) {
        BLOCH_TRY(gather(map, is_list ? bloch_tree_child(source, i) : source, kind));
    }
    return BLOCH_OK;
}

static bloch_status gather(pool_map *map, const tree_node *node, pool_map_kind kind) {
    if (node->kind != TREE_MAP) {
        return BLOCH_BAD_FILE(map->text, node->line, "%.*s%sexpected keys and values, got %s",
                              kind == MAP_OF_FILE ? 0 : (int)strlen(map->prefix) - 1, map->prefix,
                              kind == MAP_OF_FILE ? "" : ": ", describe(node).string);
    }
    size_t lines[POOL_KEYS] = {0};
    const tree_node *merged = NULL;
    for (size_t i = 0; i < node->children.count; i += 2) {
        const tree_node *name = bloch_tree_child(node, i);
        const tree_node *value = bloch_tree_child(node, i + 1);
        const size_t key = find_key(name, kind);
        const bool is_template = kind == MAP_OF_FILE && value->is_aliased;
        if (strcmp(name->text, "<<") == 0 && merged == NULL) {
            merged = value;
        } else if (key == POOL_KEYS && is_template) {
            doubt_template(map, name);
        } else if (key == POOL_KEYS) {
            return refuse_key(map, name, kind);
        } else if (lines[key] != 0) {
            return BLOCH_BAD_FILE(map->text, name->line, "%s%s: given twice, first on line %zu",
                                  map->prefix, keys[key].name, lines[key]);
        } else {
            lines[key] = name->line;
            map->values[key] = map->values[key] != NULL ? map->values[key] : value;
        }
    }
    return merged != NULL ? merge(map, merged, kind) : BLOCH_OK;
}

bloch_status bloch_open_pool_map(bloch_text *text, const tree_node *node, pool_map_kind kind,
                                 const char *name, pool_map *map) {
    *map = (pool_map){.text = text, .line = kind == MAP_OF_FILE ? 0 : node->line};
    if (kind == MAP_OF_CEST_POOL) {
        (void)snprintf(map->prefix, sizeof map->prefix, "cest_pool.%s.",
                       bloch_quote(bloch_span_of(name)).string);
    } else if (kind != MAP_OF_FILE) {
        (void)snprintf(map->prefix, sizeof map->prefix, "%s.",
                       keys[kind == MAP_OF_MT ? KEY_MT_POOL : KEY_WATER_POOL].name);
    }
    return gather(map, node, kind);
}

bloch_status bloch_refuse_pool_value(const pool_map *map, pool_key key, const char *expected) {
    const tree_node *node = map->values[key];
    if (node == NULL) {
        return BLOCH_BAD_FILE(map->text, map->line, "%s%s: missing; expected %s", map->prefix,
                              keys[key].name, expected);
    }
    return BLOCH_BAD_FILE(map->text, node->line, "%s%s: expected %s, got %s", map->prefix,
                          keys[key].name, expected, describe(node).string);
}

/* NaN if the word is no number. */
static double number_of(bloch_text *text, bloch_span word) {
    double value = NAN;
    if (bloch_is_one_of(word, ".inf inf")) {
        return INFINITY;
    }
    /* The second call notes the decimal mark. */
    const bool is_number =
        bloch_parse_number(word, &value) && bloch_read_number(text, word, "", &value) == BLOCH_OK;
    return is_number ? value : NAN;
}

static double value_of(bloch_text *text, const tree_node *node) {
    const bloch_span all = bloch_span_of(node->text);
    text->line = node->line;
    const double numerator = number_of(text, bloch_before(all, "/"));
    return bloch_contains(all, "/") ? numerator / number_of(text, bloch_after(all, "/"))
                                    : numerator;
}

bloch_status bloch_required_pool_number(const pool_map *map, pool_key key, pool_range range,
                                        double *value) {
    /* Within these bounds no product or quotient of the file's numbers overflows. */
    static const struct {
        double least, most;
        const char *words;
    } ranges[] = {[RANGE_ANY] = {-1e30, 1e30, "a number"},
                  [RANGE_FROM_ZERO] = {0, 1e30, "a number that is not negative"},
                  [RANGE_POSITIVE] = {1e-30, 1e30, "a positive number"},
                  [RANGE_TIME] = {1e-30, INFINITY, "a positive time in s"}};
    *value = map->values[key] != NULL ? value_of(map->text, map->values[key]) : NAN;
    if (*value >= ranges[range].least && *value <= ranges[range].most) {
        return BLOCH_OK;
    }
    const bool is_extreme = fabs(*value) > 1e30 || (*value > 0 && *value < 1e-30);
    return bloch_refuse_pool_value(
        map, key, is_extreme ? "a magnitude from 1e-30 to 1e30" : ranges[range].words);
}

bloch_status bloch_pool_number(const pool_map *map, pool_key key, pool_range range, double *value) {
    return map->values[key] != NULL ? bloch_required_pool_number(map, key, range, value) : BLOCH_OK;
}

bloch_status bloch_pool_flag(const pool_map *map, pool_key key, int *flag) {
    const tree_node *node = map->values[key];
    if (node == NULL) {
        return BLOCH_OK;
    }
    const bloch_span word = bloch_span_of(node->text);
    const double number = number_of(map->text, word);
    *flag = number == 1 || bloch_is_one_of(word, "true yes on");
    return *flag || number == 0 || bloch_is_one_of(word, "false no off")
               ? BLOCH_OK
               : bloch_refuse_pool_value(map, key, "true or false");
}
