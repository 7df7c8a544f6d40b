/* A small YAML file as a tree, by way of libyaml, which a build may lack.
 *
 * An alias is not copied: it shares the node of its anchor, which must be complete by then, so the
 * tree has no cycle. Its size and depth are bounded as if every alias were written out. */
#ifndef BLOCH_FILES_YAML_TREE_H
#define BLOCH_FILES_YAML_TREE_H

#include "base/array.h"
#include "files/text/text.h"

typedef enum tree_kind { TREE_NULL, TREE_SCALAR, TREE_LIST, TREE_MAP } tree_kind;

typedef struct tree_node {
    tree_kind kind;
    size_t line;
    const char *text;     /* of a scalar, and else empty */
    bloch_array children; /* of tree_node *; in a map, keys and values by turns */
    const char *anchor;   /* or empty */
    bool is_aliased;      /* an alias refers to it */
    size_t size, depth;   /* with every alias written out; 0 until the node is complete */
    struct tree_node *older;
} tree_node;

typedef struct bloch_tree {
    const tree_node *root; /* NULL if the file has only comments */
    tree_node *newest;     /* all nodes are chained from here, by `older` */
} bloch_tree;

/* Loads and parses text->path. The caller frees text->data and the tree, after a failure too. */
bloch_status bloch_load_yaml(bloch_text *text, bloch_tree *tree);
void bloch_free_tree(bloch_tree *tree);

static inline const tree_node *bloch_tree_child(const tree_node *node, size_t index) {
    return ((const tree_node *const *)node->children.items)[index];
}

#endif
