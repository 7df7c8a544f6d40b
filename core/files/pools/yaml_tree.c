#include "yaml_tree.h"

#include <stdlib.h>

void bloch_free_tree(bloch_tree *tree) {
    while (tree->newest != NULL) {
        tree_node *node = tree->newest;
        tree->newest = node->older;
        free(node->children.items);
        free(node);
    }
    tree->root = NULL;
}

#ifndef BLOCH_HAVE_YAML

bloch_status bloch_load_yaml(bloch_text *text, bloch_tree *tree) {
    (void)tree;
    BLOCH_TRY(bloch_require_path(text));
    return BLOCH_BAD_FILE(text, 0,
                          "this build of bloch cannot read YAML: install libyaml (on Debian, "
                          "libyaml-dev), and then build bloch again");
}

#else

#include <yaml.h>

/* A file of 16 pools has some 4 KiB, 220 nodes and 4 levels. */
enum { MAX_FILE_BYTES = 256 << 10, MAX_NODES = 4096, MAX_DEPTH = 16 };

typedef struct tree_parser {
    bloch_text *text;
    bloch_tree *tree;
    yaml_parser_t yaml;
    tree_node *open[MAX_DEPTH]; /* the maps and lists that have begun and not ended */
    size_t depth;
    size_t size; /* nodes so far, with every alias written out */
} tree_parser;

static const char *or_empty(const yaml_char_t *string) {
    return string != NULL ? (const char *)string : "";
}

/* Refuses what would take the tree past a limit, and else counts it. */
static bloch_status make_room(tree_parser *p, size_t size, size_t depth) {
    p->size += size;
    if (p->depth + depth > MAX_DEPTH) {
        return BLOCH_PAST_LIMIT(p->text, p->text->line, "nested past the limit of %d levels",
                                MAX_DEPTH);
    }
    if (p->size > MAX_NODES) {
        return BLOCH_PAST_LIMIT(p->text, p->text->line,
                                "past the limit of %d keys and values, with aliases written out",
                                MAX_NODES);
    }
    return BLOCH_OK;
}

/* Hands a complete node to the map or list that is open. */
static bloch_status attach(tree_parser *p, tree_node *node) {
    if (p->depth > 0) {
        bloch_array *children = &p->open[p->depth - 1]->children;
        tree_node **slot = bloch_append(children, sizeof(tree_node *));
        if (slot == NULL) {
            return bloch_no_memory(p->text);
        }
        *slot = node;
    } else if (node->kind != TREE_NULL) {
        if (p->tree->root != NULL) {
            return BLOCH_BAD_FILE(p->text, node->line, "expected one YAML document, got a second");
        }
        p->tree->root = node;
    }
    return BLOCH_OK;
}

/* The node's strings follow it in the same allocation. */
static bloch_status begin_node(tree_parser *p, tree_kind kind, const char *text,
                               const char *anchor) {
    BLOCH_TRY(make_room(p, 1, 1));
    const size_t text_bytes = strlen(text) + 1;
    const size_t anchor_bytes = strlen(anchor) + 1;
    tree_node *node = malloc(sizeof *node + text_bytes + anchor_bytes);
    if (node == NULL) {
        return bloch_no_memory(p->text);
    }
    char *strings = (char *)(node + 1);
    *node = (tree_node){.kind = kind,
                        .line = p->text->line,
                        .text = memcpy(strings, text, text_bytes),
                        .anchor = memcpy(strings + text_bytes, anchor, anchor_bytes),
                        .older = p->tree->newest};
    p->tree->newest = p->open[p->depth++] = node;
    return BLOCH_OK;
}

static bloch_status end_node(tree_parser *p) {
    tree_node *node = p->open[--p->depth];
    node->size = node->depth = 1;
    for (size_t i = 0; i < node->children.count; i++) {
        const tree_node *child = bloch_tree_child(node, i);
        node->size += child->size;
        node->depth = child->depth >= node->depth ? child->depth + 1 : node->depth;
    }
    return attach(p, node);
}

static bloch_status add_scalar(tree_parser *p, const yaml_event_t *event) {
    const bloch_span value = {or_empty(event->data.scalar.value), event->data.scalar.length};
    if (strlen(value.start) != value.length) {
        return BLOCH_BAD_FILE(p->text, p->text->line, "expected text, got a zero character");
    }
    const bool is_null = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                         (value.length == 0 || bloch_is_one_of(value, "~ null"));
    BLOCH_TRY(begin_node(p, is_null ? TREE_NULL : TREE_SCALAR, value.start,
                         or_empty(event->data.scalar.anchor)));
    return end_node(p);
}

static bloch_status add_alias(tree_parser *p, const char *anchor) {
    tree_node *node = p->tree->newest;
    while (node != NULL && strcmp(node->anchor, anchor) != 0) {
        node = node->older;
    }
    if (node == NULL || node->size == 0) {
        return BLOCH_BAD_FILE(p->text, p->text->line, "the alias *%s %s",
                              bloch_quote(bloch_span_of(anchor)).string,
                              node == NULL ? "has no anchor before it" : "contains itself");
    }
    node->is_aliased = true;
    BLOCH_TRY(make_room(p, node->size, node->depth));
    return attach(p, node);
}

static bloch_status add_event(tree_parser *p, const yaml_event_t *event) {
    p->text->line = event->start_mark.line + 1;
    switch (event->type) {
    case YAML_SCALAR_EVENT:
        return add_scalar(p, event);
    case YAML_ALIAS_EVENT:
        return add_alias(p, or_empty(event->data.alias.anchor));
    case YAML_SEQUENCE_START_EVENT:
        return begin_node(p, TREE_LIST, "", or_empty(event->data.sequence_start.anchor));
    case YAML_MAPPING_START_EVENT:
        return begin_node(p, TREE_MAP, "", or_empty(event->data.mapping_start.anchor));
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        return end_node(p);
    default:
        return BLOCH_OK;
    }
}

static size_t line_at_byte(const bloch_text *text, size_t offset) {
    size_t line = 1;
    for (size_t i = 0; i < offset && i < text->size; i++) {
        line += text->data[i] == '\n';
    }
    return line;
}

static bool is_indented_by_tab(const bloch_text *text, size_t number) {
    const char *c = text->data;
    const char *end = c + text->size;
    for (size_t line = 1; c < end && (line < number || *c == ' '); c++) {
        line += *c == '\n';
    }
    return c < end && *c == '\t';
}

static bloch_status refuse_syntax(const tree_parser *p) {
    const yaml_parser_t *yaml = &p->yaml;
    if (yaml->problem == NULL) {
        return bloch_no_memory(p->text);
    }
    if (yaml->error == YAML_READER_ERROR) {
        return BLOCH_BAD_FILE(p->text, line_at_byte(p->text, yaml->problem_offset),
                              "not valid YAML: %s", yaml->problem);
    }
    const size_t line = yaml->problem_mark.line + 1;
    if (yaml->error == YAML_SCANNER_ERROR && is_indented_by_tab(p->text, line)) {
        return BLOCH_BAD_FILE(p->text, line, "not valid YAML: indent with blanks, not with tabs");
    }
    if (yaml->context == NULL) {
        return BLOCH_BAD_FILE(p->text, line, "not valid YAML: %s", yaml->problem);
    }
    return BLOCH_BAD_FILE(p->text, line, "not valid YAML: %s, %s from line %zu", yaml->problem,
                          yaml->context, yaml->context_mark.line + 1);
}

static bloch_status parse_events(tree_parser *p) {
    for (bool ended = false; !ended;) {
        yaml_event_t event;
        if (!yaml_parser_parse(&p->yaml, &event)) {
            return refuse_syntax(p);
        }
        ended = event.type == YAML_STREAM_END_EVENT;
        const bloch_status status = add_event(p, &event);
        yaml_event_delete(&event);
        BLOCH_TRY(status);
    }
    return BLOCH_OK;
}

/* `*broken_line` is set if the grammar fails between two keys of the outermost map. */
static bloch_status parse(bloch_text *text, bloch_tree *tree, size_t *broken_line) {
    tree_parser p = {.text = text, .tree = tree};
    if (!yaml_parser_initialize(&p.yaml)) {
        return bloch_no_memory(text);
    }
    yaml_parser_set_input_string(&p.yaml, (const unsigned char *)text->data, text->size);
    const bloch_status status = parse_events(&p);
    if (p.yaml.error == YAML_PARSER_ERROR && p.depth == 1) {
        *broken_line = p.yaml.problem_mark.line + 1;
    }
    yaml_parser_delete(&p.yaml);
    return status;
}

/* Blanks that line if it has a closing brace and nothing else, as in two files of the pulseq-cest
 * library. If the brace had a purpose, keys are now in the wrong map, and are refused there. */
static bool remove_stray_brace(bloch_text *text, size_t number) {
    bloch_rewind(text);
    bloch_span line;
    while (bloch_next_line(text, &line)) {
        if (text->line == number && bloch_equals(bloch_before(line, "#"), "}")) {
            text->data[line.start - text->data] = ' ';
            bloch_doubt(text, number, "this } closes nothing, and is left out");
            return true;
        }
    }
    return false;
}

bloch_status bloch_load_yaml(bloch_text *text, bloch_tree *tree) {
    BLOCH_TRY(bloch_load_text(text, MAX_FILE_BYTES));
    size_t broken_line = 0;
    const bloch_status status = parse(text, tree, &broken_line);
    if (broken_line == 0 || !remove_stray_brace(text, broken_line)) {
        return status;
    }
    bloch_free_tree(tree);
    return parse(text, tree, &broken_line);
}

#endif
