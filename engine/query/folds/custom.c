/* Weights in a caller's own semigroup. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/index/nodes.h"
#include "engine/index/weights.h"
#include "engine/query/batch/batch.h"

enum { MOST_ELEMENT_BYTES = 1 << 24 };

typedef struct attachment {
    const rf_weights *weights;
    const char *given;
} attachment;

typedef struct custom_sink {
    rf_sink sink;
    const rf_weights *weights;
    void *total;
} custom_sink;

static char *cell_at(const rf_weights *weights, size_t node, int slot)
{
    return weights->elements + (node * RF_WIDTH + (size_t)slot) * weights->semigroup.element_size;
}

static char *point_at(const rf_weights *weights, size_t position)
{
    return cell_at(weights, rf_node_count(&weights->index->tree), 0) +
           position * weights->semigroup.element_size;
}

static unsigned take_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    const custom_sink *own = (custom_sink *)sink;
    const rf_semigroup *group = &own->weights->semigroup;
    for (; inside; inside &= inside - 1)
        group->combine(group->context, own->total, cell_at(own->weights, node, rf_lowest(inside)));
    return crossing;
}

static bool take_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)count;
    const custom_sink *own = (custom_sink *)sink;
    const rf_semigroup *group = &own->weights->semigroup;
    for (; inside; inside &= inside - 1)
        group->combine(group->context, own->total,
                       point_at(own->weights, first + (size_t)rf_lowest(inside)));
    return true;
}

static custom_sink start_total(const rf_weights *weights, void *total)
{
    memcpy(total, weights->semigroup.identity, weights->semigroup.element_size);
    return (custom_sink){{take_cells, take_points}, weights, total};
}

static void fill_node(void *context, uint32_t index)
{
    const attachment *a = context;
    const rf_tree *tree = &a->weights->index->tree;
    const rf_node *node = rf_node_at(tree, index, tree->dimensions);
    size_t bytes = a->weights->semigroup.element_size;
    for (unsigned rest = node->used; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        custom_sink cell = start_total(a->weights, cell_at(a->weights, index, slot));
        if (!(node->leaves >> slot & 1)) {
            uint32_t child = node->child[slot];
            take_cells(&cell.sink, child, rf_node_at(tree, child, tree->dimensions)->used, 0);
            continue;
        }
        uint32_t first = node->first[slot];
        for (size_t position = first; position < first + node->count[slot]; position++)
            memcpy(point_at(a->weights, position), a->given + tree->points.ids[position] * bytes,
                   bytes);
        take_points(&cell.sink, first, node->count[slot], rf_first_bits(node->count[slot]));
    }
}

static rf_status fill(rf_weights *weights, const rf_semigroup *semigroup, const void *elements)
{
    const rf_index *index = weights->index;
    rf_semigroup *own = &weights->semigroup;
    RF_TRY(rf_check_question(index, RF_ASK_CUSTOM));
    RF_TRY(rf_read_sized(own, sizeof *own, semigroup, "rf_semigroup"));
    if (!own->combine || !own->identity || !own->element_size ||
        own->element_size > MOST_ELEMENT_BYTES)
        return rf_fail(RF_ERROR_ARGUMENT,
                       "a semigroup needs combine, an identity, and elements of 1 to %d bytes",
                       MOST_ELEMENT_BYTES);
    if (!elements && index->tree.size)
        return rf_fail(RF_ERROR_ARGUMENT, "the elements are NULL");
    size_t count = (size_t)rf_node_count(&index->tree) * RF_WIDTH + index->tree.size + 1;
    weights->elements = rf_heap_allocate(index->heap, count, own->element_size, RF_LASTING);
    if (!weights->elements)
        return rf_fail_memory(index->heap);
    own->identity = memcpy(point_at(weights, index->tree.size), own->identity, own->element_size);
    rf_visit_upward(&index->tree, index->threads, fill_node, &(attachment){weights, elements});
    return RF_OK;
}

rf_status rf_weights_attach_custom(const rf_index *index, const rf_semigroup *semigroup,
                                   const void *elements, rf_weights **weights)
{
    RF_USE_DEFAULT_FENV;
    rf_weights *made = NULL;
    RF_TRY(rf_new_weights(index, weights, &made));
    return rf_deliver_weights(fill(made, semigroup, elements), made, weights);
}

static void answer_custom(const rf_fold_plan *plan, rf_query *query)
{
    custom_sink total =
        start_total(plan->attached, (char *)plan->results + query->result * plan->result_bytes);
    rf_walk(query, &total.sink);
}

static void answer_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    custom_sink totals[RF_PACKET];
    for (int lane = 0; lane < shared->packet.size; lane++)
        totals[lane] = start_total(plan->attached, (char *)plan->results +
                                                       shared->results[lane] * plan->result_bytes);
    int64_t counts[RF_PACKET];
    rf_walk_lanes_apart(shared, &totals->sink, sizeof *totals, counts);
}

rf_status rf_fold(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                  const rf_query_options *options, void *results)
{
    RF_USE_DEFAULT_FENV;
    RF_TRY(rf_check_weights(index, weights, true));
    rf_fold_plan plan = {.name = "a custom fold",
                         .question = RF_ASK_CUSTOM,
                         .answer = answer_custom,
                         .answer_lanes = answer_lanes,
                         .results = results,
                         .result_bytes = weights->semigroup.element_size,
                         .attached = weights};
    return rf_run_batch(index, ranges, options, &plan);
}
