/* Inserting and removing batches of points. A batch is checked before the trie changes. */
#include "engine/kinds/trie/update.h"

#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/index/structure.h"
#include "engine/kinds/trie/nodes.h"
#include "kernels/doubles.h"

enum { LEAST_TO_ORDER = 4096, PREFETCH_DISTANCE = 16 };

static void describe(rf_index *index)
{
    const rf_growing_trie *t = index->own;
    rf_tree *tree = &index->tree;
    const rf_trie_node *root = t->trie.root == RF_NONE ? NULL : &t->trie.nodes[t->trie.root];
    tree->size = root ? root->count : 0;
    for (int i = 0; i < 2 * tree->dimensions; i++)
        tree->box[i] = root ? rf_trie_box(&t->trie, root)[i] : 0;
    tree->points.ids = t->trie.ids;
    index->slots = ((size_t)t->nodes.used + RF_WIDTH - 1) / RF_WIDTH * RF_WIDTH;
    index->positions = (size_t)t->buckets.used * t->trie.bucket_size;
    index->info.leaves = t->leaves;
    index->info.nodes = root ? 2 * (size_t)t->leaves - 1 : 0;
    index->info.bytes = index->heap->held;
    index->changes++;
    rf_describe_points(index);
}

static rf_status check_trie(const rf_index *index)
{
    if (!index)
        return rf_fail(RF_ERROR_ARGUMENT, "the index is NULL");
    if (index->info.kind != RF_KIND_TRIE)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a %s index takes no inserts or removals; a trie does",
                       index->structure->name);
    return RF_OK;
}

#define BAD_ID "the id is not from 0 to 3999999999"

static bool is_id(int64_t id)
{
    return id >= 0 && id < RF_MAX_ROWS;
}

/* ---- Inserting ---- */

typedef struct insertion {
    rf_growing_trie *trie;
    rf_array points;
    const int64_t *ids;
    size_t first_id;  /* without `ids` */
    rf_points sorted; /* if the batch is large */
    size_t entered;   /* rows whose ids have entries */
    size_t next_id;
} insertion;

static int64_t id_of(const insertion *in, size_t row)
{
    return in->ids ? in->ids[row] : (int64_t)(in->first_id + row);
}

static rf_status enter_ids(insertion *in)
{
    for (; in->entered < in->points.rows; in->entered++) {
        int64_t id = id_of(in, in->entered);
        if (!is_id(id))
            return rf_fail_at(RF_INPUT_IDS, in->entered, -1, BAD_ID);
        rf_id_entry *entry = rf_id_find(&in->trie->bucket_of, (uint32_t)id);
        if (entry->key)
            return rf_fail_at(RF_INPUT_IDS, in->entered, -1, "the id is in use");
        *entry = (rf_id_entry){(uint32_t)id + 1, RF_NONE};
        in->next_id = rf_most(in->next_id, (size_t)id + 1);
    }
    return RF_OK;
}

/* In Morton order, each point takes nearly the path of the one before. */
static bool insert_all(insertion *in, const rf_bounds *bounds, int threads)
{
    rf_growing_trie *t = in->trie;
    rf_array points = in->points;
    if (points.rows >= LEAST_TO_ORDER) {
        rf_order_request request = {points,     bounds, RF_MAX_LEAF_SIZE, threads, t->heap,
                                    RF_LASTING, NULL};
        if (!rf_trie_reserve(t, points.rows * 8 / 5 / t->trie.bucket_size) ||
            !rf_points_allocate(&in->sorted, points.rows, (int)points.columns, t->heap,
                                RF_LASTING) ||
            !rf_order_points(&request, &in->sorted))
            return false;
        points = rf_by_columns(in->sorted.axes, points.rows, points.columns, in->sorted.stride);
    }
    const uint32_t *rows = in->sorted.ids;
    for (size_t place = 0; place < points.rows; place++) {
        if (!rf_trie_reserve(t, 1))
            return false;
        if (rows) {
            uint32_t ahead = (uint32_t)id_of(in, rows[place + PREFETCH_DISTANCE]);
            __builtin_prefetch(&t->bucket_of.entries[rf_id_home(&t->bucket_of, ahead)], 1);
        }
        double point[RF_MAX_DIMENSIONS];
        for (size_t axis = 0; axis < points.columns; axis++)
            point[axis] = rf_array_at(&points, place, axis);
        rf_trie_insert(t, point, (uint32_t)id_of(in, rows ? rows[place] : place));
    }
    return true;
}

static void take_back(const insertion *in)
{
    for (size_t row = 0; row < in->entered; row++) {
        rf_id_entry *entry = rf_id_find(&in->trie->bucket_of, (uint32_t)id_of(in, row));
        if (entry->value == RF_NONE)
            rf_id_erase(&in->trie->bucket_of, entry);
        else
            rf_trie_remove(in->trie, entry->key - 1);
    }
}

rf_status rf_trie_add(rf_index *index, rf_array points, const rf_bounds *bounds, const int64_t *ids)
{
    rf_growing_trie *t = index->own;
    size_t held = t->trie.root == RF_NONE ? 0 : index->tree.size;
    insertion in = {t, points, ids, index->info.next_id, .next_id = index->info.next_id};
    if (!rf_id_reserve(&t->bucket_of, held + points.rows, index->heap))
        return rf_fail_memory(index->heap);
    rf_status status = enter_ids(&in);
    if (status != RF_OK) {
        take_back(&in);
        return status;
    }
    if (insert_all(&in, bounds, index->threads)) {
        index->info.next_id = in.next_id;
    } else {
        take_back(&in);
        status = rf_fail_memory(index->heap);
    }
    rf_points_release(&in.sorted, index->heap);
    describe(index);
    return status;
}

rf_status rf_insert(rf_index *index, rf_array points, const int64_t *ids)
{
    RF_USE_DEFAULT_FENV;
    RF_TRY(check_trie(index));
    if (points.columns != (size_t)index->tree.dimensions)
        return rf_fail(RF_ERROR_ARGUMENT, "the points have %zu columns, but the index has %d",
                       points.columns, index->tree.dimensions);
    rf_bounds bounds;
    RF_TRY(rf_check_array(&points, "points"));
    if (index->tree.size + points.rows > RF_MAX_ROWS)
        return rf_fail(RF_ERROR_LIMIT,
                       "%zu points and the %u in the index are more than the limit of %u",
                       points.rows, index->tree.size, RF_MAX_ROWS);
    /* Reading and reserving for a large batch would take long before its ids were found to run out.
     */
    if (!ids && index->info.next_id + points.rows > RF_MAX_ROWS)
        return rf_fail_at(RF_INPUT_IDS, RF_MAX_ROWS - index->info.next_id, -1, BAD_ID);
    /* One valid point needs no bounds, and finding them would take as long as its insert. */
    bool measured = points.rows != 1;
    for (size_t axis = 0; !measured && axis < points.columns; axis++)
        measured = rf_coordinate_flaw(rf_array_at(&points, 0, axis));
    if (measured)
        RF_TRY(rf_measure(&points, RF_INPUT_POINTS, index->threads, &bounds));
    if (index->tree.boxes)
        RF_TRY(rf_check_boxes(&points));
    return rf_trie_add(index, points, &bounds, ids);
}

/* ---- Removing ---- */

/* A bucket's number leaves its top bit free, to mark the ids that the batch has named. */
#define NAMED 0x80000000U

rf_status rf_remove(rf_index *index, const int64_t *ids, size_t count)
{
    RF_USE_DEFAULT_FENV;
    RF_TRY(check_trie(index));
    if (count && !ids)
        return rf_fail(RF_ERROR_ARGUMENT, "the ids are NULL");
    rf_array column = rf_integers(ids, count, 1);
    RF_TRY(rf_check_array(&column, "ids"));
    rf_growing_trie *t = index->own;
    size_t named = 0;
    const char *flaw = NULL;
    while (!flaw && named < count) {
        rf_id_entry *entry =
            is_id(ids[named]) ? rf_id_find(&t->bucket_of, (uint32_t)ids[named]) : NULL;
        if (!entry || !entry->key) {
            flaw = "no point has this id";
        } else if (entry->value & NAMED) {
            flaw = "the id is given twice";
        } else {
            entry->value |= NAMED;
            named++;
        }
    }
    for (size_t row = 0; row < named; row++)
        rf_id_find(&t->bucket_of, (uint32_t)ids[row])->value &= ~NAMED;
    if (flaw)
        return rf_fail_at(RF_INPUT_IDS, named, -1, flaw);
    for (size_t row = 0; row < count; row++)
        rf_trie_remove(t, (uint32_t)ids[row]);
    describe(index);
    return RF_OK;
}
