#include "engine/index/placement.h"

#include "alloc/limits.h"
#include "alloc/topology.h"
#include "engine/base/parallel.h"
#include "engine/index/layout.h"

enum {
    LEAST_TO_PLACE = 1 << 20, /* a smaller index lives in the caches */
    BYTES_PER_PART = 1 << 20
};

static void refuse(const rf_index *index)
{
    ++*index->refusals;
}

/* What a kind holds besides a flattened tree has no copies, and is always interleaved. */
static bool place_tree(const rf_index *index, int node)
{
    rf_attachment arrays[RF_TREE_SECTIONS];
    rf_tree_sections(&index->tree, NULL, arrays);
    bool placed = !index->shared.data || rf_place_pages(index->shared.data, index->shared.bytes,
                                                        node == RF_ANY_NODE ? node : RF_EVERY_NODE);
    for (int i = RF_NODES; index->tree.nodes && i < RF_TREE_SECTIONS; i++)
        placed &= rf_place_pages(arrays[i].data, arrays[i].bytes, node);
    return placed;
}

static size_t replica_bytes(const rf_attachment *arrays)
{
    size_t bytes = rf_padded(sizeof(rf_index));
    for (int i = RF_NODES; i < RF_TREE_SECTIONS; i++)
        bytes += rf_padded(arrays[i].bytes);
    return bytes;
}

typedef struct copying {
    char *target;
    rf_attachment source;
} copying;

static void copy_part(void *context, size_t begin, size_t end)
{
    const copying *c = context;
    memcpy(c->target + begin, (const char *)c->source.data + begin, end - begin);
}

/* A replica is an index with arrays of its own, in one block. NULL if it cannot be put on its node.
 */
static rf_index *replicate(const rf_index *index, const rf_attachment *arrays, int node)
{
    rf_index *copy = rf_heap_allocate(index->heap, replica_bytes(arrays), 1, RF_LASTING);
    if (copy && !rf_place_pages(copy, replica_bytes(arrays), node)) {
        refuse(index);
        rf_heap_release(index->heap, copy);
        return NULL;
    }
    if (!copy)
        return NULL;
    memcpy(copy, index, offsetof(rf_index, own_heap));
    void *places[RF_TREE_SECTIONS];
    char *next = (char *)copy + rf_padded(sizeof *copy);
    for (int i = RF_NODES; i < RF_TREE_SECTIONS; i++) {
        rf_parallel_spans(index->threads, arrays[i].bytes, BYTES_PER_PART, copy_part,
                          &(copying){next, arrays[i]});
        places[i] = next;
        next += rf_padded(arrays[i].bytes);
    }
    copy->tree.nodes = places[RF_NODES];
    copy->tree.points.axes = places[RF_COORDINATES];
    copy->tree.points.ids = places[RF_IDS];
    copy->tree.filter = places[RF_FILTER];
    return copy;
}

static void drop_replicas(rf_index *index)
{
    rf_attachment arrays[RF_TREE_SECTIONS];
    rf_tree_sections(&index->tree, NULL, arrays);
    for (int node = 1; node < RF_MAX_NODES && index->replicas[node]; node++) {
        rf_place_pages(index->replicas[node], replica_bytes(arrays), RF_ANY_NODE);
        rf_heap_release(index->heap, index->replicas[node]);
        index->replicas[node] = NULL;
    }
}

/* The index itself serves the first node. Unasked, copies take at most half of what is free. */
static bool try_replicas(rf_index *index, int nodes, bool asked)
{
    rf_attachment arrays[RF_TREE_SECTIONS];
    rf_tree_sections(&index->tree, NULL, arrays);
    size_t bytes = replica_bytes(arrays);
    size_t more = bytes * (size_t)(nodes - 1);
    size_t room = rf_least(rf_free_bytes(""),
                           index->heap->limit ? rf_heap_beside(index->heap).limit : SIZE_MAX);
    if (more > (asked ? room : room / 2) || bytes > rf_least_node_bytes() / (asked ? 1 : 2))
        return false;
    bool done = true;
    for (int node = 1; done && node < nodes; node++) {
        index->replicas[node] = replicate(index, arrays, node);
        done = index->replicas[node] != NULL;
    }
    if (done && !place_tree(index, 0)) {
        refuse(index);
        done = false;
    }
    if (done)
        index->info.bytes += more;
    else
        drop_replicas(index);
    return done;
}

void rf_place_index(rf_index *index, rf_numa wanted)
{
    index->info.numa = RF_NUMA_OFF;
    index->info.numa_nodes = 1;
    bool pointless =
        index->info.bytes < LEAST_TO_PLACE || index->heap->allocate || index->threads == 1;
    bool fixed = index->tree.nodes || index->shared.data;
    int nodes = !fixed || wanted == RF_NUMA_OFF || (wanted == RF_NUMA_AUTO && pointless)
                    ? 1
                    : rf_allowed_nodes();
    if (nodes == 1)
        return;
    if (index->tree.nodes && wanted != RF_NUMA_INTERLEAVE &&
        try_replicas(index, nodes, wanted == RF_NUMA_REPLICATE)) {
        index->info.numa = RF_NUMA_REPLICATE;
    } else if (place_tree(index, RF_EVERY_NODE)) {
        index->info.numa = RF_NUMA_INTERLEAVE;
    } else {
        refuse(index);
        place_tree(index, RF_ANY_NODE);
        return;
    }
    index->info.numa_nodes = nodes;
}

/* The allocator will hand these pages out again, and they must not stay tied to a node. */
void rf_unplace_index(rf_index *index)
{
    if (index->info.numa_nodes <= 1)
        return;
    drop_replicas(index);
    place_tree(index, RF_ANY_NODE);
}

void rf_share_block(const rf_index *index, const void *block, size_t bytes, bool lift)
{
    if (block && index->info.numa_nodes > 1 &&
        !rf_place_pages(block, bytes, lift ? RF_ANY_NODE : RF_EVERY_NODE))
        refuse(index);
}

rf_binding rf_bind_worker(const rf_index *index, int worker, int workers)
{
    if (index->info.numa_nodes <= 1 || workers <= 1)
        return (rf_binding){index, NULL};
    int node = rf_node_of_worker(worker, workers);
    rf_binding binding = {index->replicas[node] ? index->replicas[node] : index,
                          rf_bind_thread(node)};
    if (!binding.before)
        refuse(index);
    return binding;
}

void rf_unbind_worker(rf_binding binding)
{
    rf_unbind_thread(binding.before);
}

size_t rf_refused_bindings(const rf_index *index)
{
    return index ? *index->refusals : 0;
}
