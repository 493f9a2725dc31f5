/* The k-d Patricia trie of Nickerson and Shi, "Approximate Orthogonal Range Search using Patricia
 * Tries". A key is a point's Morton string and then its id, so copies of a point part too. */
#ifndef RF_KERNELS_ORTHOGONAL_TRIE_H
#define RF_KERNELS_ORTHOGONAL_TRIE_H

#include "kernels/orthogonal/query.h"

#define RF_NONE UINT32_MAX

/* The level of an id's highest bit, which is below every bit of a coordinate. */
enum { RF_ID_LEVEL = 60000 };

/* A node branches at the first bit on which its keys differ. The bits that it skips are those that
 * the corners of its tight box share. It is a leaf if its points fit a bucket. */
typedef struct rf_trie_node {
    uint32_t child[2];
    uint32_t parent;
    uint32_t count;
    double cut; /* the least coordinate, or id, that goes to child 1 */
    uint16_t level, axis;
    uint32_t bucket; /* RF_NONE unless it is a leaf */
} rf_trie_node;

/* To a sink, node i is slot i % 16 of node i / 16, and a bucket is a run of positions. */
typedef struct rf_trie {
    int dimensions;
    uint32_t bucket_size;
    uint32_t root; /* RF_NONE without points */
    rf_trie_node *nodes;
    double *boxes;  /* apart, since an insert reads few of them: for each node its lows and highs */
    uint32_t *ids;  /* by position */
    double *points; /* a row for each position */
} rf_trie;

RF_INLINE double *rf_trie_box(const rf_trie *trie, const rf_trie_node *node)
{
    return trie->boxes + (size_t)(node - trie->nodes) * 2 * (size_t)trie->dimensions;
}

RF_INLINE double *rf_trie_point(const rf_trie *trie, size_t position)
{
    return trie->points + position * (size_t)trie->dimensions;
}

RF_INLINE int rf_trie_side(const rf_trie_node *node, const double *point, uint32_t id)
{
    return (node->level < RF_ID_LEVEL ? point[node->axis] : id) >= node->cut;
}

/* The next node in preorder that is not below `index`; RF_NONE after the last. A trie can be as
 * deep as its keys are long, so its walks use no stack. */
RF_INLINE uint32_t rf_trie_skip(const rf_trie *trie, uint32_t index)
{
    while (index != trie->root) {
        uint32_t parent = trie->nodes[index].parent;
        if (trie->nodes[parent].child[0] == index)
            return trie->nodes[parent].child[1];
        index = parent;
    }
    return RF_NONE;
}

/* Returns the count if the query has no sink. */
int64_t rf_trie_walk(const rf_trie *trie, rf_box_query *query);

#endif
