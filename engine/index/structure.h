/* What differs between the kinds of index. */
#ifndef RF_ENGINE_INDEX_STRUCTURE_H
#define RF_ENGINE_INDEX_STRUCTURE_H

#include "engine/base/order.h"
#include "engine/index/index.h"

/* What a call needs of a kind. A fold that only walks the flattened tree is RF_ASK_CUSTOM. */
typedef enum rf_question {
    RF_ASK_COUNT,
    RF_ASK_ANY,
    RF_ASK_SUM,
    RF_ASK_MEAN,
    RF_ASK_MIN,
    RF_ASK_MAX,
    RF_ASK_CUSTOM,
    RF_ASK_LIST,
    RF_ASK_NEAREST,
    RF_ASK_KTH,
    RF_QUESTIONS
} rf_question;

enum {
    RF_ALL = 0xFFFF,
    RF_ORTHOGONAL_SHAPES = 1 << RF_SHAPE_BOX | 1 << RF_SHAPE_CUBE,
    RF_TOTALS = 1 << RF_ASK_COUNT | 1 << RF_ASK_ANY | 1 << RF_ASK_SUM | 1 << RF_ASK_MEAN,
    RF_EXTREMES = 1 << RF_ASK_MIN | 1 << RF_ASK_MAX,
    RF_MOST_SECTIONS = 12
};

/* The sections of an index that is being saved. They may lie in `scratch`, which is then released.
 */
typedef struct rf_sections {
    rf_attachment all[RF_MOST_SECTIONS];
    size_t count;
    void *scratch;
} rf_sections;

struct rf_batch;
struct rf_fold_plan;
struct rf_query;

struct rf_structure {
    const char *name;
    unsigned shapes, questions; /* a bit for each rf_shape and rf_question that it takes */
    bool has_spaces;            /* the globe and periodic boxes */
    bool is_exact;              /* it has no use for slack */
    bool has_empty_cells;       /* so only its count tells whether a range holds a point */
    bool forgets_points;        /* it has no ids, and no points to put ranges around */
    int most_dimensions;
    uint32_t most_points; /* 0 unless it is below RF_MAX_ROWS */

    /* About the most memory that a build holds at once. A sketch has neither this nor `build`. */
    size_t (*estimate)(size_t points, int dimensions, const rf_build_options *options);
    /* Both fill in the info, and the tree's sizes. What they leave is released even on failure. */
    rf_status (*build)(rf_index *index, rf_order_request request, const rf_build_options *options);
    rf_status (*open)(rf_index *index, const rf_attachment *sections, size_t count);
    rf_status (*save)(const rf_index *index, rf_sections *sections);
    void (*release)(rf_index *index);

    /* Sets the cells of weights whose points are set. NULL if the kind has weights of its own. */
    rf_status (*summarise)(rf_weights *weights);

    /* What is wrong with a range beyond what its shape checks. May be NULL. */
    rf_flaw (*check)(const rf_index *index, rf_shape shape, const rf_range *range);

    /* Called before an open batch runs. It may put its own functions into the plan. May be NULL. */
    rf_status (*prepare)(struct rf_batch *batch, struct rf_fold_plan *plan);

    /* For a kind with tables of balls, and else NULL. The first answers what lanes it can, and
     * returns their mask. The second is the least slack for which it can, or infinite. */
    uint32_t (*look_up)(const rf_index *index, const rf_rule *rule, const rf_packet *packet,
                        rf_tally tally, rf_column weights, rf_number *totals);
    double (*table_error)(const rf_index *index, double radius);
    unsigned tabled_questions;

    /* The rest is NULL for a kind whose ranges are walked in its flattened tree. */

    /* Returns the count if there is no sink. A sink without `cells` is given every point. */
    int64_t (*walk)(const struct rf_query *query, rf_sink *sink);
    /* Writes the points as rows, by id. */
    rf_status (*gather)(const rf_index *index, double *rows);
};

/* Fails if the kind cannot answer this. */
rf_status rf_check_question(const rf_index *index, rf_question question);

/* Fails unless the kind takes the size, the dimensions, the space and the boxes that the tree has.
 */
rf_status rf_check_setting(const rf_index *index);

static inline uint32_t rf_leaf_size(const rf_build_options *options)
{
    return (uint32_t)(options->leaf_size > 0 ? options->leaf_size : RF_MAX_LEAF_SIZE);
}

#endif
