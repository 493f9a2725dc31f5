#include "engine/batch/counters.h"

static unsigned count_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    rf_counting_sink *own = (rf_counting_sink *)sink;
    own->counters->nodes_visited++;
    own->counters->cells_visited +=
        (uint64_t)__builtin_popcount(rf_node_at(own->tree, node, own->tree->dimensions)->used);
    return own->next->cells(own->next, node, inside, crossing);
}

static void count_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    rf_counting_sink *own = (rf_counting_sink *)sink;
    own->counters->leaves_visited++;
    own->counters->points_tested += count;
    own->next->points(own->next, first, count, inside);
}

rf_counting_sink rf_count_work(const rf_tree *tree, rf_sink *next, rf_counters *counters)
{
    return (rf_counting_sink){{count_cells, count_points}, tree, next, counters};
}

void rf_add_counters(rf_counters *total, const rf_counters *part)
{
    total->nodes_visited += part->nodes_visited;
    total->cells_visited += part->cells_visited;
    total->leaves_visited += part->leaves_visited;
    total->points_tested += part->points_tested;
}
