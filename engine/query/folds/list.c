/* Lists: count, then fill, from the stash or by a second walk. A stream fills one window of rows at
 * a time, each in spatial order. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/base/sort_ids.h"
#include "engine/query/folds/folds.h"
#include "engine/query/folds/list_matches.h"
#include "engine/query/folds/list_stash.h"

extern const rf_fold_row rf_count_fold;

enum {
    PIECE_IDS = 1 << 21,
    PIECE_NUMBERS = 1 << 23 /* ids and their measures */
};

typedef struct listing {
    rf_stash stash;
    rf_fold_plan plan; /* its results are the listing */
    rf_batch *batch;
    int64_t *offsets;       /* by row, from the first id of the window */
    size_t longest;         /* of the lists */
    atomic_bool in_packets; /* the ranges were counted that way */
    rf_filling filling;
} listing;

typedef struct owned_members {
    rf_members members;
    rf_heap heap;
} owned_members;

static void answer_list(const rf_fold_plan *plan, rf_query *query)
{
    rf_filling *filling = &((listing *)plan->results)->filling;
    if (rf_is_plain_list(&filling->wanted))
        rf_fill_range(filling, query);
    else
        rf_fill_matches(filling, query);
}

static void answer_lists(const rf_fold_plan *plan, rf_packet_query *shared)
{
    listing *own = plan->results;
    /* The next packet's offsets lie all over their array. The order of work is padded. */
    for (int lane = 0; lane < shared->packet.size; lane++) {
        const int64_t *offsets = own->offsets + shared->rows[lane + RF_PACKET];
        __builtin_prefetch(offsets);
        __builtin_prefetch(offsets + 1);
    }
    if (!rf_fill_from_stash(&own->stash, &own->filling, shared))
        rf_fill_lanes(&own->filling, shared, shared->packet.lanes, false);
}

/* Opens the batch. The caller then closes it. */
static rf_status open_listing(listing *own, rf_batch *batch, const rf_index *index,
                              const rf_ranges *ranges, const rf_query_options *options,
                              const rf_list_options *given)
{
    *own = (listing){.plan = {.name = "a list",
                              .question = RF_ASK_LIST,
                              .answer = answer_list,
                              .results = own,
                              .one_radius = true,
                              .answer_lanes = answer_lists},
                     .batch = batch};
    rf_list_options *wanted = &own->filling.wanted;
    RF_TRY(rf_read_sized(wanted, sizeof *wanted, given, "rf_list_options"));
    RF_TRY(rf_batch_open(batch, index, ranges, options, &own->plan));
    rf_status status = rf_check_list_options(&batch->source, wanted);
    if (status != RF_OK)
        return rf_batch_close(batch, status);
    /* A point's own id is not above its row. */
    batch->options.exclude_self &= !wanted->once;
    batch->options.result_stride = 0;
    batch->passes = 2;
    return RF_OK;
}

static rf_status cancelled(void)
{
    return rf_fail(RF_ERROR_CANCELLED, "cancelled by a callback");
}

typedef struct counting {
    rf_fold_plan plan;
    listing *listing;
} counting;

static unsigned skip_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    (void)sink;
    (void)node;
    (void)inside;
    return crossing;
}

static bool skip_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)sink;
    (void)first;
    (void)count;
    (void)inside;
    return true;
}

static void count_unkept(rf_packet_query *shared, bool once, int64_t counts[RF_PACKET])
{
    if (once)
        rf_count_lanes_above(shared, counts);
    else
        rf_count_lanes(shared, counts);
}

/* A walk that feeds a sink opens the cell of a lane's own point, where the fused count may take it
 * whole, and with slack the two then differ. */
static void count_members(const rf_fold_plan *plan, rf_packet_query *shared)
{
    listing *own = ((const counting *)plan)->listing;
    if (!own->in_packets)
        own->in_packets = true;
    int64_t counts[RF_PACKET];
    const rf_list_options *wanted = &own->filling.wanted;
    if (rf_has_slack(&shared->common.rule) && shared->packet.self != RF_NO_POSITION)
        rf_walk_lanes_apart(shared, &(rf_sink){skip_cells, skip_points}, 0, counts);
    else if (!rf_stash_lanes(&own->stash, wanted, shared, counts))
        count_unkept(shared, wanted->once, counts);
    for (int lane = 0; lane < shared->packet.size; lane++)
        ((int64_t *)plan->results)[shared->results[lane]] = counts[lane];
}

static void count_above(const rf_fold_plan *plan, rf_query *query)
{
    ((int64_t *)plan->results)[query->result] = rf_count_above(query);
}

static rf_status find_offsets(listing *own, rf_heap *heap)
{
    size_t count = own->batch->source.count;
    own->offsets = rf_heap_allocate(heap, count + 1, sizeof *own->offsets, RF_PASSING);
    if (!own->offsets)
        return rf_fail_memory(heap);
    counting first = {rf_count_fold.plan, own};
    first.plan.results = own->offsets + 1;
    first.plan.result_bytes = sizeof *own->offsets;
    first.plan.answer_lanes = count_members;
    if (own->filling.wanted.once)
        first.plan.answer = count_above;
    rf_batch_run(own->batch, &first.plan, NULL, count);
    if (own->batch->cancelled)
        return cancelled();
    int64_t total = own->offsets[0] = 0;
    size_t longest = 0;
    for (int64_t *next = own->offsets + 1; next <= own->offsets + count; next++) {
        if (*next < 0)
            return rf_fail(RF_ERROR_FORMAT,
                           "the index is damaged: a point is not where its cell is");
        longest = rf_most(longest, (size_t)*next);
        if (__builtin_add_overflow(total, *next, &total))
            return rf_fail(RF_ERROR_LIMIT, "the list has more ids than the limit of 9.2e18");
        *next = total;
    }
    own->longest = longest;
    return RF_OK;
}

/* The caller then releases the benches and the measures, even on failure. */
static rf_status prepare_filling(listing *own, int64_t *ids, size_t room, rf_heap *heap)
{
    own->filling.offsets = own->offsets;
    own->filling.ids = ids;
    own->filling.far = room > PIECE_IDS;
    RF_TRY(rf_open_measures(&own->filling.measures, own->batch->source.index, &own->filling.wanted,
                            room, heap));
    return own->in_packets ? rf_make_benches(&own->filling, own->batch, own->longest, heap) : RF_OK;
}

static rf_status fill(listing *own, const rf_fold_plan *plan, const uint32_t *places, size_t count)
{
    rf_batch_run(own->batch, plan, places, count);
    if (own->filling.inconsistent)
        return rf_fail(RF_ERROR_ARGUMENT, "a range held other points when it was asked again");
    return own->batch->cancelled ? cancelled() : RF_OK;
}

/* ---- The whole list ---- */

static rf_status list_whole(listing *own, owned_members *made)
{
    rf_status status = find_offsets(own, &made->heap);
    rf_members *members = &made->members;
    *members = (rf_members){.ranges = own->batch->source.count, .offsets = own->offsets};
    RF_TRY(status);
    members->total = own->offsets[members->ranges];
    int64_t *ids = rf_heap_allocate(&made->heap, (size_t)members->total, sizeof *ids, RF_PASSING);
    members->ids = ids;
    if (!ids)
        return rf_fail_memory(&made->heap);
    status = prepare_filling(own, ids, (size_t)members->total, &made->heap);
    members->distances = own->filling.measures.distances;
    members->displacements = own->filling.measures.displacements;
    if (status == RF_OK)
        status = fill(own, &own->plan, NULL, members->ranges);
    rf_heap_release(&made->heap, own->filling.measures.rows);
    rf_heap_release(&made->heap, own->filling.benches);
    return status;
}

rf_status rf_list_with(const rf_index *index, const rf_ranges *ranges,
                       const rf_query_options *options, const rf_list_options *wanted,
                       rf_members **members)
{
    RF_USE_DEFAULT_FENV;
    if (!members)
        return rf_fail(RF_ERROR_ARGUMENT, "the place for the list is NULL");
    *members = NULL;
    rf_batch batch;
    listing own;
    RF_TRY(open_listing(&own, &batch, index, ranges, options, wanted));
    rf_heap heap = rf_heap_beside(index->heap);
    owned_members *made = rf_heap_allocate(&heap, 1, sizeof *made, RF_LASTING);
    if (!made)
        return rf_batch_close(&batch, rf_fail_memory(index->heap));
    memcpy(&made->heap, &heap, sizeof heap);
    rf_open_stash(&own.stash, &batch, &made->heap);
    rf_status status = rf_batch_close(&batch, list_whole(&own, made));
    rf_heap_release(&made->heap, own.stash.starts);
    if (status == RF_OK)
        *members = &made->members;
    else
        rf_members_free(&made->members);
    return status;
}

rf_status rf_list(const rf_index *index, const rf_ranges *ranges, const rf_query_options *options,
                  rf_members **members)
{
    return rf_list_with(index, ranges, options, NULL, members);
}

void rf_members_free(rf_members *members)
{
    if (!members)
        return;
    rf_heap *heap = &((owned_members *)members)->heap;
    rf_heap_release(heap, (void *)members->offsets);
    rf_heap_release(heap, (void *)members->ids);
    rf_heap_release(heap, (void *)members->distances);
    rf_heap_release(heap, (void *)members->displacements);
    rf_heap_release(heap, members);
}

/* ---- The stream ---- */

typedef struct stream {
    listing *listing;
    rf_consumer *consume;
    void *context;
    /* Each row's place in the order of work. Once its window has come, the first row of a packet
     * has the start of that packet in `places` instead. */
    uint32_t *place_of;
    uint32_t *places; /* of the window's rows, ascending */
    size_t rows;      /* in the window */
    int64_t *ids;
    size_t room;
} stream;

/* A window's ranges are scattered over the batch's packets, so they form new ones. With slack they
 * stay in the packets in which they were counted, since others might find other points. */
static size_t end_of_packet(const stream *s, size_t start)
{
    size_t limit = rf_least(start + RF_PACKET, s->rows);
    if (!rf_has_slack(&s->listing->batch->rule))
        return limit;
    size_t end = start + 1;
    while (end < limit && s->places[end] / RF_PACKET == s->places[start] / RF_PACKET)
        end++;
    return end;
}

static void fill_old_packet(listing *own, rf_packet_query *shared, const uint32_t *places,
                            size_t count)
{
    const rf_range_source *source = &own->batch->source;
    uint32_t first = places[0] - places[0] % RF_PACKET;
    double storage[RF_AXES][RF_PACKET];
    rf_source_read_packet(source, first, (int)rf_least(source->count - first, RF_PACKET), storage,
                          &shared->packet);
    rf_source_read_radii(source, first, 0, &shared->packet);
    shared->packet.self = own->batch->options.exclude_self ? first : RF_NO_POSITION;
    shared->rows = source->order.ids + first;
    uint32_t wanted = 0;
    for (size_t i = 0; i < count; i++)
        wanted |= 1U << places[i] % RF_PACKET;
    rf_fill_lanes(&own->filling, shared, wanted, false);
}

static void fill_new_packet(listing *own, rf_packet_query *shared, const uint32_t *places,
                            size_t count)
{
    double storage[RF_AXES][RF_PACKET];
    uint32_t rows[RF_PACKET];
    rf_packet *packet = &shared->packet;
    *packet = (rf_packet){.size = (int)count,
                          .lanes = (uint32_t)rf_first_bits((uint32_t)count),
                          .numbers = storage[0],
                          .stride = RF_PACKET,
                          .self = RF_NO_POSITION};
    for (size_t lane = 0; lane < RF_PACKET; lane++) {
        double numbers[RF_MAX_ROW];
        rf_range range;
        rf_source_read(&own->batch->source, places[lane < count ? lane : 0], numbers, &range);
        rows[lane] = range.row;
        packet->radii[lane] = rf_source_radius(&own->batch->source, range.row, 0);
        packet->length = range.length;
        for (size_t i = 0; i < range.length; i++)
            storage[i][lane] = range.numbers[i];
    }
    shared->rows = rows;
    rf_fill_lanes(&own->filling, shared, packet->lanes, own->batch->options.exclude_self);
}

/* The scheduler hands out the first range of each packet, which stands for all of them. */
static void answer_packet_of(const rf_fold_plan *plan, rf_query *first)
{
    const stream *s = plan->results;
    size_t start = s->place_of[first->range.row];
    size_t count = end_of_packet(s, start) - start;
    rf_packet_query shared;
    shared.common = *first;
    if (rf_has_slack(&first->rule))
        fill_old_packet(s->listing, &shared, s->places + start, count);
    else
        fill_new_packet(s->listing, &shared, s->places + start, count);
    if (s->listing->batch->options.progress)
        s->listing->batch->done += count - 1;
}

static rf_status fill_window(stream *s, size_t first)
{
    listing *own = s->listing;
    const rf_range_source *source = &own->batch->source;
    const rf_short_id *sorted =
        rf_sort_ids(s->place_of + first, (rf_short_id *)s->ids, s->rows, (uint32_t)source->count);
    memcpy(s->places, sorted, s->rows * sizeof *sorted);
    if (!own->in_packets)
        return fill(own, &own->plan, s->places, s->rows);
    uint32_t *leaders = s->places + s->rows;
    size_t packets = 0;
    for (size_t start = 0; start < s->rows; start = end_of_packet(s, start)) {
        leaders[packets++] = s->places[start];
        s->place_of[rf_source_row(source, s->places[start])] = (uint32_t)start;
    }
    rf_fold_plan by_packets = {.answer = answer_packet_of, .results = s};
    return fill(own, &by_packets, leaders, packets);
}

static rf_status send_window(stream *s, size_t first, size_t end, int64_t total)
{
    int64_t *offsets = s->listing->offsets;
    int64_t base = offsets[first];
    for (size_t row = first; row <= end; row++)
        offsets[row] -= base;
    s->rows = end - first;
    RF_TRY(fill_window(s, first));
    const rf_measures *measures = &s->listing->filling.measures;
    rf_members piece = {first,
                        s->rows,
                        offsets + first,
                        s->ids,
                        .total = total,
                        .distances = measures->distances,
                        .displacements = measures->displacements};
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
    size_t numbers = 1 + rf_measures_per_id(source->index, &s->listing->filling.wanted);
    size_t most_ids = rf_least(PIECE_IDS, PIECE_NUMBERS / numbers);
    size_t affordable = rf_heap_beside(heap).limit / (numbers * sizeof *s->ids) / 2 + 1;
    s->room = rf_least(rf_most((size_t)total, count),
                       heap->limit ? rf_least(affordable, most_ids) : most_ids);
    size_t most_rows =
        rf_least(count, heap->limit ? rf_least(s->room, affordable / 2 + 1) : s->room);
    s->room = rf_most(s->room, s->listing->longest);
    s->ids = rf_heap_allocate(heap, s->room, sizeof *s->ids, RF_PASSING);
    size_t most_packets = rf_least(most_rows, count / RF_PACKET + 1);
    s->places = rf_heap_allocate(heap, most_rows + most_packets, sizeof *s->places, RF_PASSING);
    if (!s->place_of || !s->ids || !s->places)
        return rf_fail_memory(heap);
    RF_TRY(prepare_filling(s->listing, s->ids, s->room, heap));
    for (size_t place = 0; place < count; place++)
        s->place_of[rf_source_row(source, place)] = (uint32_t)place;

    size_t first = 0;
    do {
        size_t end = first;
        while (end < count && end - first < most_rows &&
               (size_t)(offsets[end + 1] - offsets[first]) <= s->room)
            end++;
        RF_TRY(send_window(s, first, end, total));
        first = end;
    } while (first < count);
    return RF_OK;
}

rf_status rf_list_stream_with(const rf_index *index, const rf_ranges *ranges,
                              const rf_query_options *options, const rf_list_options *wanted,
                              rf_consumer *consume, void *context)
{
    RF_USE_DEFAULT_FENV;
    if (!consume)
        return rf_fail(RF_ERROR_ARGUMENT, "the consumer is NULL");
    rf_batch batch;
    listing own;
    RF_TRY(open_listing(&own, &batch, index, ranges, options, wanted));
    stream s = {.listing = &own, .consume = consume, .context = context};
    rf_status status = find_offsets(&own, index->heap);
    if (status == RF_OK)
        status = send_windows(&s, index->heap);
    rf_heap_release(index->heap, own.filling.benches);
    rf_heap_release(index->heap, own.filling.measures.rows);
    rf_heap_release(index->heap, own.filling.measures.displacements);
    rf_heap_release(index->heap, own.filling.measures.distances);
    rf_heap_release(index->heap, s.places);
    rf_heap_release(index->heap, s.ids);
    rf_heap_release(index->heap, s.place_of);
    rf_heap_release(index->heap, own.offsets);
    return rf_batch_close(&batch, status);
}

rf_status rf_list_stream(const rf_index *index, const rf_ranges *ranges,
                         const rf_query_options *options, rf_consumer *consume, void *context)
{
    return rf_list_stream_with(index, ranges, options, NULL, consume, context);
}
