/* A rank fills an outbox for each rank until they hold a round's worth together. The ranks then add
 * up what each would receive, and where that is too much, each sender keeps its later rows back. */
#include "mpi/space/router.h"

#include "mpi/space/coordinates.h"
#include "mpi/space/outlines.h"
#include "mpi/space/ranges.h"
#include "mpi/space/targets.h"

#include <stdlib.h>

/* A word of an outline is held packed, unpacked, and in the library's chains. */
enum { BYTES_PER_OUTLINE_WORD = 40, LEAST_CAPACITY = 64 };

/* A record is a range's numbers, its radii unless they are common, and its note. */
typedef struct outbox {
    size_t *rows;
    double *records;
    size_t count, capacity;
} outbox;

struct router {
    space *all;
    route_plan plan;
    size_t count;                 /* of this rank's ranges */
    size_t numbers, radii, words; /* in a record: the first two of its parts, and all three */
    size_t fixed_cost;            /* the bytes of a sending, its outline and load aside */
    const space_outlines *outlines;
    bool is_filtered;
    targets targets;

    outbox *outboxes;
    size_t usual_capacity;
    size_t routed;  /* rows that have been put in outboxes */
    size_t waiting; /* the bytes of what is in them */
    size_t *loads;  /* by rank, and then whether any rank has rows left */
    size_t *to, *from, *words_to, *words_from;
    const size_t **rows;
    scratch inbox, outlines_out, outlines_in;
    bool has_begun;
    routed round;
};

/* ---- Outboxes ---- */

static size_t cost_of(const router *post, size_t row)
{
    size_t cost = post->fixed_cost;
    if (post->outlines)
        cost += outline_words(post->outlines, row) * BYTES_PER_OUTLINE_WORD;
    if (post->plan.loads)
        cost += (size_t)post->plan.loads[row] * post->plan.load_bytes;
    return cost;
}

static size_t load_of(const router *post, const outbox *box)
{
    if (!post->outlines && !post->plan.loads)
        return box->count * post->fixed_cost;
    size_t load = 0;
    for (size_t i = 0; i < box->count; i++)
        load += cost_of(post, box->rows[i]);
    return load;
}

static bool resize(const router *post, outbox *box, size_t capacity)
{
    outbox made = {space_allocate(capacity, sizeof(size_t)),
                   space_allocate(capacity, post->words * sizeof(double)), box->count, capacity};
    bool has_room = made.rows && made.records;
    if (has_room && box->count) {
        memcpy(made.rows, box->rows, box->count * sizeof(size_t));
        memcpy(made.records, box->records, box->count * post->words * sizeof(double));
    }
    free(has_room ? box->rows : made.rows);
    free(has_room ? box->records : made.records);
    *box = has_room ? made : *box;
    return has_room;
}

static bool grow(const router *post, outbox *box)
{
    return resize(post, box, box->capacity ? 2 * box->capacity : post->usual_capacity);
}

static bool is_barred(const router *post, size_t row, int rank)
{
    const route_plan *plan = &post->plan;
    int own = post->all->team.rank;
    return (plan->skips_own && rank == own) || (plan->only_higher && rank <= own) ||
           (plan->skips && plan->skips[row] == rank);
}

static inline bool post_to(router *post, size_t row, int rank)
{
    if (post->is_filtered && is_barred(post, row, rank))
        return true;
    outbox *box = &post->outboxes[rank];
    if (box->count == box->capacity && !grow(post, box))
        return false;
    const rf_ranges *ranges = &post->plan.ranges->ranges;
    double *record = box->records + box->count * post->words;
    box->rows[box->count++] = row;
    for (size_t i = 0; i < post->numbers; i++)
        record[i] = real_at(&ranges->rows, row, i);
    post->waiting += cost_of(post, row);
    if (post->words == post->numbers)
        return true;
    for (size_t i = 0; i < post->radii; i++)
        record[post->numbers + i] = real_at(&ranges->radii, ranges->radii.rows == 1 ? 0 : row, i);
    size_t note_bytes = post->plan.note_bytes;
    if (note_bytes)
        memcpy(record + post->numbers + post->radii,
               (const char *)post->plan.notes + row * note_bytes, note_bytes);
    return true;
}

static rf_status post_to_several(router *post, size_t row)
{
    int count = 0;
    rf_status status = list_targets(&post->targets, row, &count);
    for (int i = 0; status == RF_OK && i < count; i++)
        if (!post_to(post, row, post->targets.ranks[i]))
            status = space_out_of_memory();
    return status;
}

static rf_status fill_outboxes(router *post)
{
    targets *t = &post->targets;
    const int *only = post->plan.only;
    size_t limit = post->all->round_bytes;
    rf_status status = RF_OK;
    size_t row = post->routed;
    for (; status == RF_OK && row < post->count && post->waiting < limit; row++) {
        if (!only && row == t->end && (status = find_targets(t, row, post->count)) != RF_OK)
            break;
        int rank = only ? only[row] : t->single[row - t->first];
        if (rank >= 0)
            status = post_to(post, row, rank) ? RF_OK : space_out_of_memory();
        else if (!only)
            status = post_to_several(post, row);
    }
    post->routed = row;
    return status;
}

/* Sorted ranges fill one outbox after another, which must not all stay large. */
static void drop_sent(router *post)
{
    post->waiting = 0;
    for (int rank = 0; rank < post->all->team.size; rank++) {
        outbox *box = &post->outboxes[rank];
        size_t sent = post->to[rank];
        box->count -= sent;
        if (sent && box->count) {
            memmove(box->rows, box->rows + sent, box->count * sizeof(size_t));
            memmove(box->records, box->records + sent * post->words,
                    box->count * post->words * sizeof(double));
        }
        if (box->capacity > post->usual_capacity && box->count + sent < box->capacity / 4)
            (void)resize(post, box, box->count + sent + post->usual_capacity);
        post->waiting += load_of(post, box);
    }
}

/* ---- A round ---- */

/* The end of the rows that fit this rank's part of what each receiver can take. One always does. */
static size_t end_of_round(const router *post)
{
    double most = 1.25 * (double)post->all->round_bytes;
    size_t end = post->routed;
    for (int rank = 0; rank < post->all->team.size; rank++) {
        const outbox *box = &post->outboxes[rank];
        if ((double)post->loads[rank] <= most)
            continue;
        double left = (double)load_of(post, box) * (most / (double)post->loads[rank]);
        for (size_t i = 0; i < box->count && box->rows[i] < end; i++) {
            left -= (double)cost_of(post, box->rows[i]);
            if (left < 0 && box->rows[i] > post->round.first)
                end = box->rows[i];
        }
    }
    return end;
}

static size_t rows_before(const outbox *box, size_t end)
{
    size_t count = box->count;
    while (count && box->rows[count - 1] >= end)
        count--;
    return count;
}

/* False if no rank has rows left. */
static bool plan_round(router *post)
{
    space_team *team = &post->all->team;
    routed *round = &post->round;
    round->first = round->end;
    for (int rank = 0; rank < team->size; rank++)
        post->loads[rank] = load_of(post, &post->outboxes[rank]);
    post->loads[team->size] = !post->has_begun || round->first < post->count;
    team_reduce(team, post->loads, (size_t)team->size + 1, MPI_UINT64_T, MPI_SUM);
    if (!post->loads[team->size])
        return false;
    round->end = end_of_round(post);
    round->sendings = round->arrivals = 0;
    for (int rank = 0; rank < team->size; rank++) {
        post->to[rank] = rows_before(&post->outboxes[rank], round->end);
        post->rows[rank] = post->outboxes[rank].rows;
        round->sendings += post->to[rank];
    }
    team_swap_counts(team, post->to, post->from);
    for (int rank = 0; rank < team->size; rank++)
        round->arrivals += post->from[rank];
    team->counters.rounds++;
    team->counters.queries += post->plan.is_uncounted ? 0 : round->end - round->first;
    team->counters.sendings += round->sendings;
    return post->has_begun = true;
}

static rf_status send_records(router *post)
{
    space_team *team = &post->all->team;
    routed *round = &post->round;
    size_t bytes = post->words * sizeof(double);
    double *inbox = scratch_reserve(&post->inbox, round->arrivals, bytes);
    rf_status status = team_agree(team, inbox ? RF_OK : space_out_of_memory());
    if (status != RF_OK)
        return status;
    double *next = inbox;
    for (int rank = 0; rank < team->size; rank++) {
        team->out[rank] = (parcel){post->outboxes[rank].records, post->to[rank] * bytes};
        team->in[rank] = (parcel){next, post->from[rank] * bytes};
        next += post->from[rank] * post->words;
    }
    team_deliver(team);
    round->arrived.rows = rf_doubles(inbox, round->arrivals, post->numbers);
    round->arrived.rows.row_stride = (ptrdiff_t)bytes;
    if (post->radii) {
        round->arrived.radii = rf_doubles(round->arrivals ? inbox + post->numbers : inbox,
                                          round->arrivals, post->radii);
        round->arrived.radii.row_stride = (ptrdiff_t)bytes;
    }
    round->notes = (const char *)(round->arrivals ? inbox + post->numbers + post->radii : inbox);
    round->note_stride = bytes;
    return RF_OK;
}

static rf_status send_outlines(router *post)
{
    space_team *team = &post->all->team;
    size_t words_out = 0;
    size_t words_in = 0;
    for (int rank = 0; rank < team->size; rank++) {
        post->words_to[rank] = 0;
        for (size_t i = 0; i < post->to[rank]; i++)
            post->words_to[rank] += outline_words(post->outlines, post->rows[rank][i]);
        words_out += post->words_to[rank];
    }
    team_swap_counts(team, post->words_to, post->words_from);
    for (int rank = 0; rank < team->size; rank++)
        words_in += post->words_from[rank];
    outline_word *out = scratch_reserve(&post->outlines_out, words_out, sizeof *out);
    outline_word *in = scratch_reserve(&post->outlines_in, words_in, sizeof *in);
    outline_word *next = out;
    for (int rank = 0; out && rank < team->size; rank++)
        for (size_t i = 0; i < post->to[rank]; i++)
            next = pack_outline(post->outlines, post->rows[rank][i], next);
    rf_status status = team_agree(team, out && in ? RF_OK : space_out_of_memory());
    if (status != RF_OK)
        return status;
    team_exchange(team, out, post->words_to, in, post->words_from, sizeof *out);
    free_outlines(&post->round.arrived);
    return team_agree(team,
                      unpack_outlines(in, words_in, post->round.arrivals, &post->round.arrived));
}

const routed *router_next(router *post, rf_status *status)
{
    if (!post)
        return NULL;
    const rf_query_options *options = post->plan.options;
    if (*status == RF_OK && post->has_begun && options && options->progress)
        (void)options->progress(options->progress_context, post->round.end, post->count);
    if (*status == RF_OK) {
        drop_sent(post);
        *status = fill_outboxes(post);
    }
    *status = team_agree(&post->all->team, *status);
    if (*status != RF_OK || !plan_round(post))
        return NULL;
    *status = send_records(post);
    if (*status == RF_OK && post->outlines)
        *status = send_outlines(post);
    return *status == RF_OK ? &post->round : NULL;
}

rf_status router_reply(router *post, rf_status status, const void *answers, size_t bytes,
                       void *replies)
{
    if (!post)
        return status;
    status = team_agree(&post->all->team, status);
    if (status == RF_OK)
        team_exchange(&post->all->team, answers, post->from, replies, post->to, bytes);
    return status;
}

/* ---- Opening and closing ---- */

static rf_status prepare(router *post, space *all, const route_plan *plan, bool common_radii)
{
    const rf_ranges *ranges = &plan->ranges->ranges;
    size_t ranks = (size_t)all->team.size;
    *post = (router){all, *plan, .count = count_ranges(all, plan->ranges)};
    post->outlines = are_outlines(ranges) ? &plan->ranges->outlines : NULL;
    post->numbers = are_outlines(ranges) ? 0 : ranges->rows.columns;
    post->radii = common_radii ? 0 : ranges->radii.columns;
    post->words = post->numbers + post->radii + plan->note_bytes / sizeof(double);
    post->fixed_cost = post->words * sizeof(double) + sizeof(size_t) + plan->reply_bytes;
    post->is_filtered = plan->skips_own || plan->only_higher || plan->skips;
    size_t in_round = all->round_bytes / post->fixed_cost;
    in_round = post->count < in_round ? post->count : in_round;
    post->usual_capacity = (in_round + in_round / 2) / ranks + LEAST_CAPACITY;

    post->outboxes = calloc(ranks, sizeof *post->outboxes);
    post->rows = (const size_t **)calloc(ranks, sizeof *post->rows);
    post->to = calloc(5 * ranks + 1, sizeof(size_t));
    if (!post->outboxes || !post->rows || !post->to)
        return space_out_of_memory();
    post->from = post->to + ranks;
    post->words_to = post->from + ranks;
    post->words_from = post->words_to + ranks;
    post->loads = post->words_from + ranks;
    post->round = (routed){.arrived = *ranges,
                           .from = post->from,
                           .options = plain_options(plan->options),
                           .to = post->to,
                           .rows = post->rows};
    post->round.arrived.polygons = NULL;
    post->round.arrived.lines = NULL;
    return open_targets(&post->targets, all, ranges);
}

rf_status router_open(space *all, const route_plan *plan, router **post)
{
    *post = NULL;
    rf_status status = check_ranges(all, plan->ranges, plan->options);
    if (status != RF_OK)
        return status;
    bool common_radii = have_common_radii(all, &plan->ranges->ranges);
    router *made = calloc(1, sizeof *made);
    status = team_agree(&all->team,
                        made ? prepare(made, all, plan, common_radii) : space_out_of_memory());
    if (status == RF_OK)
        *post = made;
    else
        router_close(made);
    return status;
}

void router_close(router *post)
{
    if (!post)
        return;
    for (int rank = 0; post->outboxes && rank < post->all->team.size; rank++) {
        free(post->outboxes[rank].rows);
        free(post->outboxes[rank].records);
    }
    close_targets(&post->targets);
    free_outlines(&post->round.arrived);
    free(post->outboxes);
    free((void *)post->rows);
    free(post->to);
    free(post->inbox.data);
    free(post->outlines_out.data);
    free(post->outlines_in.data);
    free(post);
}
