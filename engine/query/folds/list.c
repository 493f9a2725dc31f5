/* Lists: count, then fill. A stream fills one window of rows at a time, each in spatial order. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/base/sort_ids.h"
#include "engine/query/folds/folds.h"

extern const rf_fold_row rf_count_fold;

enum { PIECE_IDS = 1 << 21 };

typedef struct listing {
    rf_fold_plan plan; /* its results are the ids */
    rf_batch *batch;
    int64_t *offsets; /* by row, from the first id of the window */
    atomic_bool *inconsistent;
} listing;

typedef struct list_sink {
    rf_sink sink;
    const rf_tree *tree;
    rf_short_id *ids;
    size_t count, room;
} list_sink;

typedef struct owned_members {
    rf_members members;
    rf_heap heap;
} owned_members;

/* A walk finds what it counted, unless a custom shape changes its mind. */
static bool has_room(list_sink *own, size_t more)
{
    bool fits = more <= own->room - own->count;
    own->count = fits ? own->count : SIZE_MAX;
    return fits;
}

static unsigned take_cells(rf_sink *sink, uint32_t index, unsigned inside, unsigned crossing)
{
    list_sink *own = (list_sink *)sink;
    for (; inside; inside &= inside - 1) {
        const rf_node *node = rf_node_at(own->tree, index, own->tree->dimensions);
        size_t count = node->count[rf_lowest(inside)];
        if (!has_room(own, count))
            return RF_STOP;
        memcpy(own->ids + own->count, own->tree->points.ids + node->first[rf_lowest(inside)],
               count * sizeof *own->ids);
        own->count += count;
    }
    return crossing;
}

static bool take_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)count;
    list_sink *own = (list_sink *)sink;
    const uint32_t *ids = own->tree->points.ids + first;
    rf_short_id *out = own->ids + own->count;
    const rf_short_id *end = own->ids + own->room;
    for (; inside && out < end; inside &= inside - 1)
        *out++ = ids[rf_lowest(inside)];
    own->count = (size_t)(out - own->ids);
    return has_room(own, inside != 0);
}

static void answer_list(const rf_fold_plan *plan, rf_query *query)
{
    const listing *own = (const listing *)plan;
    const int64_t *offsets = own->offsets + query->range.row;
    size_t count = (size_t)(offsets[1] - offsets[0]);
    if (count == 0)
        return;
    int64_t *area = (int64_t *)plan->results + offsets[0];
    for (size_t i = 0; i < rf_least(count, RF_FEW) + 7; i += 8)
        __builtin_prefetch(area + i, 1);
    uint32_t few[RF_FEW];
    const rf_tree *tree = &query->index->tree;
    list_sink found = {{tree->nodes ? take_cells : NULL, take_points},
                       tree,
                       count <= RF_FEW ? few : (rf_short_id *)area,
                       0,
                       count};
    rf_walk(query, &found.sink);
    if (found.count != count)
        *own->inconsistent = true;
    else if (count <= RF_FEW)
        query->index->kernels->sort_few(few, (uint32_t)count, area);
    else
        rf_sort_and_widen(area, count, (uint32_t)query->index->info.next_id);
}

/* Opens the batch. The caller then closes it. */
static rf_status open_listing(listing *own, rf_batch *batch, const rf_index *index,
                              const rf_ranges *ranges, const rf_query_options *options)
{
    *own = (listing){.plan = {.name = "a list",
                              .question = RF_ASK_LIST,
                              .answer = answer_list,
                              .results = own,
                              .one_radius = true},
                     .batch = batch};
    RF_TRY(rf_batch_open(batch, index, ranges, options, &own->plan));
    batch->options.result_stride = 0;
    batch->passes = 2;
    return RF_OK;
}

static rf_status cancelled(void)
{
    return rf_fail(RF_ERROR_CANCELLED, "cancelled by a callback");
}

static rf_status find_offsets(listing *own, rf_heap *heap, rf_lifetime lifetime)
{
    size_t count = own->batch->source.count;
    own->offsets = rf_heap_allocate(heap, count + 1, sizeof *own->offsets, lifetime);
    if (!own->offsets)
        return rf_fail_memory(heap);
    rf_fold_plan counting = rf_count_fold.plan;
    counting.results = own->offsets + 1;
    /* A shared walk may use the slack in another way than the single walk that fills. */
    if (rf_has_slack(&own->batch->rule))
        counting.answer_lanes = NULL;
    rf_batch_run(own->batch, &counting, NULL, count);
    if (own->batch->cancelled)
        return cancelled();
    own->offsets[0] = 0;
    for (size_t row = 0; row < count; row++)
        if (own->offsets[row + 1] < 0)
            return rf_fail(RF_ERROR_FORMAT,
                           "the index is damaged: a point is not where its cell is");
    for (size_t row = 0; row < count; row++)
        if (__builtin_add_overflow(own->offsets[row], own->offsets[row + 1],
                                   &own->offsets[row + 1]))
            return rf_fail(RF_ERROR_LIMIT, "the list has more ids than the limit of 9.2e18");
    return RF_OK;
}

static rf_status fill(listing *own, int64_t *ids, const uint32_t *places, size_t count)
{
    atomic_bool inconsistent = false;
    own->inconsistent = &inconsistent;
    own->plan.results = ids;
    rf_batch_run(own->batch, &own->plan, places, count);
    own->inconsistent = NULL;
    if (inconsistent)
        return rf_fail(RF_ERROR_ARGUMENT, "a range held other points when it was asked again");
    return own->batch->cancelled ? cancelled() : RF_OK;
}

/* ---- The whole list ---- */

static rf_status list_whole(listing *own, owned_members *made)
{
    rf_status status = find_offsets(own, &made->heap, RF_PASSING);
    rf_members *members = &made->members;
    *members = (rf_members){.ranges = own->batch->source.count, .offsets = own->offsets};
    RF_TRY(status);
    members->total = own->offsets[members->ranges];
    int64_t *ids = rf_heap_allocate(&made->heap, (size_t)members->total, sizeof *ids, RF_PASSING);
    members->ids = ids;
    return ids ? fill(own, ids, NULL, members->ranges) : rf_fail_memory(&made->heap);
}

rf_status rf_list(const rf_index *index, const rf_ranges *ranges, const rf_query_options *options,
                  rf_members **members)
{
    RF_USE_DEFAULT_FENV;
    if (!members)
        return rf_fail(RF_ERROR_ARGUMENT, "the place for the list is NULL");
    *members = NULL;
    rf_batch batch;
    listing own;
    RF_TRY(open_listing(&own, &batch, index, ranges, options));
    rf_heap heap = rf_heap_beside(index->heap);
    owned_members *made = rf_heap_allocate(&heap, 1, sizeof *made, RF_LASTING);
    if (!made)
        return rf_batch_close(&batch, rf_fail_memory(index->heap));
    memcpy(&made->heap, &heap, sizeof heap);
    rf_status status = rf_batch_close(&batch, list_whole(&own, made));
    if (status == RF_OK)
        *members = &made->members;
    else
        rf_members_free(&made->members);
    return status;
}

void rf_members_free(rf_members *members)
{
    if (!members)
        return;
    rf_heap *heap = &((owned_members *)members)->heap;
    rf_heap_release(heap, (void *)members->offsets);
    rf_heap_release(heap, (void *)members->ids);
    rf_heap_release(heap, members);
}

/* ---- The stream ---- */

typedef struct stream {
    listing *listing;
    rf_consumer *consume;
    void *context;
    uint32_t *place_of; /* each row's place in the order of work */
    int64_t *ids;
    size_t room;
} stream;

static rf_status send_window(stream *s, size_t first, size_t end, int64_t total)
{
    int64_t *offsets = s->listing->offsets;
    int64_t base = offsets[first];
    for (size_t row = first; row <= end; row++)
        offsets[row] -= base;
    size_t rows = end - first;
    rf_short_id *places = s->place_of + first;
    uint32_t limit = (uint32_t)s->listing->batch->source.count;
    memmove(places, rf_sort_ids(places, (rf_short_id *)s->ids, rows, limit), rows * sizeof *places);
    RF_TRY(fill(s->listing, s->ids, places, rows));
    rf_members piece = {first, rows, offsets + first, s->ids, total};
    rf_enter_callback();
    bool goes_on = s->consume(s->context, &piece);
    rf_leave_callback();
    if (!goes_on)
        return cancelled();
    offsets[end] += base;
    return RF_OK;
}

static rf_status send_windows(stream *s, rf_heap *heap)
{
    const rf_range_source *source = &s->listing->batch->source;
    const int64_t *offsets = s->listing->offsets;
    size_t count = source->count;
    int64_t total = offsets[count];
    s->place_of = rf_heap_allocate(heap, count, sizeof *s->place_of, RF_PASSING);
    size_t affordable = rf_heap_beside(heap).limit / sizeof *s->ids / 2 + 1;
    s->room = rf_least(rf_most((size_t)total, count),
                       heap->limit ? rf_least(affordable, PIECE_IDS) : PIECE_IDS);
    for (size_t row = 0; row < count; row++)
        s->room = rf_most(s->room, (size_t)(offsets[row + 1] - offsets[row]));
    s->ids = rf_heap_allocate(heap, s->room, sizeof *s->ids, RF_PASSING);
    if (!s->place_of || !s->ids)
        return rf_fail_memory(heap);
    for (size_t place = 0; place < count; place++)
        s->place_of[rf_source_row(source, place)] = (uint32_t)place;

    size_t first = 0;
    do {
        size_t end = first;
        while (end < count && end - first < s->room &&
               (size_t)(offsets[end + 1] - offsets[first]) <= s->room)
            end++;
        RF_TRY(send_window(s, first, end, total));
        first = end;
    } while (first < count);
    return RF_OK;
}

rf_status rf_list_stream(const rf_index *index, const rf_ranges *ranges,
                         const rf_query_options *options, rf_consumer *consume, void *context)
{
    RF_USE_DEFAULT_FENV;
    if (!consume)
        return rf_fail(RF_ERROR_ARGUMENT, "the consumer is NULL");
    rf_batch batch;
    listing own;
    RF_TRY(open_listing(&own, &batch, index, ranges, options));
    stream s = {.listing = &own, .consume = consume, .context = context};
    rf_status status = find_offsets(&own, index->heap, RF_PASSING);
    if (status == RF_OK)
        status = send_windows(&s, index->heap);
    rf_heap_release(index->heap, s.ids);
    rf_heap_release(index->heap, s.place_of);
    rf_heap_release(index->heap, own.offsets);
    return rf_batch_close(&batch, status);
}
