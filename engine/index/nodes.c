#include "engine/index/nodes.h"

#include "engine/base/parallel.h"

enum { NODES_PER_PART = 32 };

typedef struct visit_job {
    uint32_t begin, end;
    rf_node_visitor *visit;
    void *context;
} visit_job;

static void visit_part(void *context, size_t part, int worker)
{
    (void)worker;
    const visit_job *job = context;
    size_t begin = job->begin + part * NODES_PER_PART;
    for (size_t index = begin; index < rf_least(begin + NODES_PER_PART, job->end); index++)
        job->visit(job->context, (uint32_t)index);
}

void rf_visit_nodes(uint32_t begin, uint32_t end, int threads, rf_node_visitor *visit,
                    void *context)
{
    visit_job job = {begin, end, visit, context};
    size_t parts = (end - begin + NODES_PER_PART - 1) / NODES_PER_PART;
    rf_parallel_for(rf_threads_for(threads, parts, 2), parts, visit_part, &job);
}

void rf_visit_upward(const rf_tree *tree, int threads, rf_node_visitor *visit, void *context)
{
    for (int level = tree->levels - 1; level >= 0; level--)
        rf_visit_nodes(tree->level_start[level], tree->level_start[level + 1], threads, visit,
                       context);
}
