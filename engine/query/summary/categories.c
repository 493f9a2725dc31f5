/* A label for each point, and counts for the cells that are large beside the number of categories.
 * Reading a smaller cell's labels costs about as much as adding up a row of counts would, so the
 * memory for a point does not grow with that number. */
#include "engine/query/summary/categories.h"

#include "engine/base/array.h"
#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "engine/index/structure.h"
#include "engine/query/summary/groups.h"

enum {
    POSITIONS_PER_SPAN = 1 << 15,
    PREFETCH_DISTANCE = 16,
    POINTS_PER_ENTRY = 2 /* that a cell must have to get a row */
};

static int64_t label_at(const rf_array *labels, size_t row)
{
    int64_t label = 0;
    memcpy(&label, rf_element(labels, row, 0), sizeof label);
    return label;
}

static rf_status check_labels(const rf_index *index, const rf_array *labels, size_t count)
{
    if (index->structure->forgets_points)
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "a %s keeps no points to put into categories; a bbd index does",
                       index->structure->name);
    if (count > RF_MAX_CATEGORIES)
        return rf_fail(RF_ERROR_LIMIT, "%zu categories are over the limit of %d", count,
                       RF_MAX_CATEGORIES);
    RF_TRY(rf_check_array(labels, "labels"));
    if (labels->type != RF_INT64)
        return rf_fail(RF_ERROR_ARGUMENT, "labels must be of type RF_INT64");
    if (labels->rows != index->info.next_id || labels->columns != 1)
        return rf_fail(RF_ERROR_ARGUMENT, "labels have %zu rows and %zu columns, not %zu and 1",
                       labels->rows, labels->columns, index->info.next_id);
    for (size_t row = 0; row < labels->rows; row++)
        if (label_at(labels, row) < -1 || label_at(labels, row) >= (int64_t)count)
            return rf_fail_at(RF_INPUT_LABELS, row, 0,
                              "the label is neither -1 nor the number of a category");
    return RF_OK;
}

typedef struct gathering {
    const rf_index *index;
    const rf_labels *by;
    rf_array labels;
} gathering;

/* A position that holds no point may have any id. */
static void gather_labels(void *context, size_t begin, size_t end)
{
    const gathering *job = context;
    const uint32_t *ids = job->index->tree.points.ids;
    for (size_t at = begin; at < end; at++) {
        size_t ahead = ids[rf_least(at + PREFETCH_DISTANCE, end - 1)];
        if (ahead < job->labels.rows)
            __builtin_prefetch(rf_element(&job->labels, ahead, 0));
        int64_t label = ids[at] < job->labels.rows ? label_at(&job->labels, ids[at]) : -1;
        job->by->labels[at] = (uint16_t)(label < 0 ? job->by->count : (size_t)label);
    }
}

static void fill_bitmaps(void *context, size_t begin, size_t end)
{
    const gathering *job = context;
    size_t width = rf_bitmap_count(job->by->count);
    for (size_t run = begin; run < end; run++) {
        uint32_t words[RF_FEW_CATEGORIES + 1] = {0};
        size_t first = run * RF_RUN;
        for (size_t at = first; at < rf_least(first + RF_RUN, job->index->positions); at++)
            words[job->by->labels[at]] |= 1U << (at - first);
        words[job->by->count] = 0;
        memcpy(job->by->bitmaps + run * width, words, width * sizeof *words);
    }
}

static rf_status label_positions(rf_categories *own, rf_array labels)
{
    const rf_index *index = own->index;
    rf_labels *by = &own->by;
    gathering job = {index, by, labels};
    by->labels = rf_heap_allocate(index->heap, index->positions + RF_PADDING, sizeof *by->labels,
                                  RF_LASTING);
    if (!by->labels)
        return rf_fail_memory(index->heap);
    rf_parallel_spans(index->threads, index->positions, POSITIONS_PER_SPAN, gather_labels, &job);
    if (by->count == 0 || by->count > RF_FEW_CATEGORIES)
        return RF_OK;
    /* A hit also reads the words after those of its first position. */
    size_t runs = index->positions / RF_RUN + 2;
    by->bitmaps = rf_heap_allocate(index->heap, runs * rf_bitmap_count(by->count),
                                   sizeof *by->bitmaps, RF_LASTING);
    if (!by->bitmaps)
        return rf_fail_memory(index->heap);
    rf_parallel_spans(index->threads, runs, POSITIONS_PER_SPAN / RF_RUN, fill_bitmaps, &job);
    return RF_OK;
}

static rf_status count_cells(rf_categories *own)
{
    const rf_index *index = own->index;
    const rf_tree *tree = &index->tree;
    size_t slots = (size_t)rf_node_count(tree) * RF_WIDTH;
    uint32_t *rows = rf_heap_allocate(index->heap, slots + 1, sizeof *rows, RF_LASTING);
    if (!rows)
        return rf_fail_memory(index->heap);
    own->by.rows = rows;
    size_t least = rf_most(POINTS_PER_ENTRY * own->by.count, RF_WIDTH);
    for (size_t slot = 0; slot < slots; slot++) {
        const rf_node *node = rf_node_at(tree, (uint32_t)(slot / RF_WIDTH), tree->dimensions);
        rows[slot] = node->count[slot % RF_WIDTH] >= least ? (uint32_t)own->row_count++ : RF_NO_ROW;
    }
    if (!own->row_count)
        return RF_OK;
    rf_grouping counts = rf_grouping_of(index, &own->by, RF_ENTRY_COUNT, NULL, NULL);
    own->counts =
        rf_heap_allocate(index->heap, own->row_count, counts.lanes.group_bytes, RF_LASTING);
    if (!own->counts)
        return rf_fail_memory(index->heap);
    rf_fill_table(&counts, tree, index->threads, own->counts);
    return RF_OK;
}

rf_status rf_categories_attach(const rf_index *index, rf_array labels, size_t count,
                               rf_categories **categories)
{
    if (categories)
        *categories = NULL;
    if (!index || !categories)
        return rf_fail(RF_ERROR_ARGUMENT, "the index or the place for the categories is NULL");
    RF_TRY(check_labels(index, &labels, count));
    rf_categories *made = rf_heap_allocate(index->heap, 1, sizeof *made, RF_LASTING);
    if (!made)
        return rf_fail_memory(index->heap);
    *made = (rf_categories){index, index->changes, .by = {.count = count}};
    rf_status status = label_positions(made, labels);
    if (status == RF_OK && !index->structure->walk)
        status = count_cells(made);
    if (status == RF_OK)
        *categories = made;
    else
        rf_categories_free(made);
    return status;
}

void rf_categories_free(rf_categories *categories)
{
    if (!categories)
        return;
    rf_heap *heap = categories->index->heap;
    rf_heap_release(heap, categories->by.labels);
    rf_heap_release(heap, categories->by.bitmaps);
    rf_heap_release(heap, categories->by.rows);
    rf_heap_release(heap, categories->counts);
    rf_heap_release(heap, categories);
}

rf_status rf_check_categories(const rf_index *index, const rf_categories *categories)
{
    if (categories->index != index)
        return rf_fail(RF_ERROR_ARGUMENT, "the categories are attached to another index");
    if (categories->changes != index->changes)
        return rf_fail(RF_ERROR_ARGUMENT, "the index has changed; attach the categories again");
    return RF_OK;
}
