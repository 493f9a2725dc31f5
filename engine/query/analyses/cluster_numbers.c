#include "engine/query/analyses/cluster_numbers.h"

#include "engine/base/parallel.h"
#include "engine/index/nodes.h"

enum { POSITIONS_PER_SPAN = 1 << 15 };

/* With a spare one, as a run may start within the last. */
static size_t run_count(const rf_tree *tree)
{
    return (size_t)tree->size / RF_RUN + 2;
}

static void visit_positions(rf_cluster_sets *sets, rf_span_body *body)
{
    rf_parallel_spans(sets->threads, sets->tree->size, POSITIONS_PER_SPAN, body, sets);
}

static bool is_core(const rf_clustering *all, size_t position)
{
    return rf_peek(&all->core[position / RF_RUN]) >> position % RF_RUN & 1;
}

static void start_apart(void *context, size_t begin, size_t end)
{
    rf_clustering all = ((rf_cluster_sets *)context)->all;
    for (size_t position = begin; position < end; position++) {
        atomic_init(&all.parents[position], (uint32_t)position);
        atomic_init(&all.names[position], RF_NOISE);
    }
}

bool rf_open_sets(rf_cluster_sets *sets, const rf_tree *tree, rf_heap *heap, int threads)
{
    size_t runs = run_count(tree);
    size_t slots = (size_t)rf_node_count(tree) * RF_WIDTH;
    *sets = (rf_cluster_sets){.tree = tree, .threads = threads};
    rf_clustering *all = &sets->all;
    all->core = rf_heap_allocate(heap, runs, sizeof *all->core, RF_PASSING);
    all->parents = rf_heap_allocate(heap, tree->size, sizeof *all->parents, RF_PASSING);
    all->names = rf_heap_allocate(heap, tree->size, sizeof *all->names, RF_PASSING);
    all->cells = rf_heap_allocate(heap, slots, sizeof *all->cells, RF_PASSING);
    sets->runs = rf_heap_allocate(heap, runs, sizeof *sets->runs, RF_PASSING);
    if (!all->core || !all->parents || !all->names || !all->cells || !sets->runs)
        return false;
    rf_parallel_clear((void *)all->core, runs * sizeof *all->core, threads);
    rf_parallel_clear(sets->runs, runs * sizeof *sets->runs, threads);
    visit_positions(sets, start_apart);
    return true;
}

void rf_close_sets(rf_cluster_sets *sets, rf_heap *heap)
{
    rf_heap_release(heap, sets->runs);
    rf_heap_release(heap, sets->all.cells);
    rf_heap_release(heap, (void *)sets->all.names);
    rf_heap_release(heap, (void *)sets->all.parents);
    rf_heap_release(heap, (void *)sets->all.core);
}

/* ---- Cells ---- */

static uint32_t leader_under(const rf_clustering *all, const rf_node *node, int slot)
{
    uint32_t leader = RF_NO_POSITION;
    if (!(node->leaves >> slot & 1)) {
        for (int i = 0; i < RF_WIDTH; i++)
            leader = (uint32_t)rf_least(leader, rf_core_cell_at(all, node->child[slot], i)->leader);
        return leader;
    }
    for (uint32_t i = 0; i < node->count[slot]; i++)
        if (is_core(all, node->first[slot] + i))
            return node->first[slot] + i;
    return leader;
}

static void lead_cells(void *context, uint32_t index)
{
    const rf_cluster_sets *sets = context;
    const rf_node *node = rf_node_at(sets->tree, index, sets->tree->dimensions);
    for (int slot = 0; slot < RF_WIDTH; slot++) {
        rf_core_cell *cell = rf_core_cell_at(&sets->all, index, slot);
        bool used = node->used >> slot & 1;
        cell->leader = used ? leader_under(&sets->all, node, slot) : RF_NO_POSITION;
        atomic_init(&cell->united, 0);
        cell->least_name = RF_NOISE;
    }
}

void rf_find_leaders(rf_cluster_sets *sets)
{
    rf_visit_upward(sets->tree, sets->threads, lead_cells, sets);
}

static void name_cells(void *context, uint32_t index)
{
    const rf_cluster_sets *sets = context;
    const rf_clustering *all = &sets->all;
    const rf_node *node = rf_node_at(sets->tree, index, sets->tree->dimensions);
    for (unsigned rest = node->used; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        bool is_leaf = node->leaves >> slot & 1;
        size_t least = RF_NOISE;
        for (uint32_t i = 0; is_leaf && i < node->count[slot]; i++)
            least = rf_least(least, rf_peek(&all->names[node->first[slot] + i]));
        for (int i = 0; !is_leaf && i < RF_WIDTH; i++)
            least = rf_least(least, rf_core_cell_at(all, node->child[slot], i)->least_name);
        rf_core_cell_at(all, index, slot)->least_name = (uint32_t)least;
    }
}

/* ---- Names ---- */

static void name_roots(void *context, size_t begin, size_t end)
{
    const rf_cluster_sets *sets = context;
    rf_clustering all = sets->all;
    const uint32_t *ids = sets->tree->points.ids;
    for (size_t position = begin; position < end; position++) {
        if (!is_core(&all, position))
            continue;
        rf_shared *name = &all.names[rf_find_root(all.parents, (uint32_t)position)];
        uint32_t seen = rf_peek(name);
        while (ids[position] < seen &&
               !atomic_compare_exchange_weak_explicit(name, &seen, ids[position],
                                                      memory_order_relaxed, memory_order_relaxed)) {
        }
    }
}

static void spread_names(void *context, size_t begin, size_t end)
{
    const rf_cluster_sets *sets = context;
    rf_clustering all = sets->all;
    for (size_t position = begin; position < end; position++) {
        uint32_t root = rf_find_root(all.parents, (uint32_t)position);
        uint32_t name = rf_peek(&all.names[root]);
        if (root != position)
            rf_poke(&all.names[position], name);
        else if (name != RF_NOISE)
            atomic_fetch_or_explicit(&sets->runs[name / RF_RUN].names, 1U << name % RF_RUN,
                                     memory_order_relaxed);
    }
}

void rf_name_sets(rf_cluster_sets *sets)
{
    visit_positions(sets, name_roots);
    visit_positions(sets, spread_names);
    uint32_t before = 0;
    for (rf_name_run *run = sets->runs; run < sets->runs + run_count(sets->tree); run++) {
        run->before = before;
        before += (uint32_t)__builtin_popcount(rf_peek(&run->names));
    }
    rf_visit_upward(sets->tree, sets->threads, name_cells, sets);
}
