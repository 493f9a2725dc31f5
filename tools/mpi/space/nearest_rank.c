/* Selection among sorted sequences. Each region's points in a ball are one sequence, in which
 * rf_kth finds an element and rf_count a position. The asking rank keeps for each region the window
 * of positions that may hold the answer. In each step it takes a pivot from the widest, and every
 * region says how many of its points are nearer. Memory and traffic hardly depend on k. */
#include "mpi/space/nearest_rank.h"

#include <math.h>
#include <stdlib.h>

static const neighbour missing = {NAN, -1};

/* Of a ball in one region. */
typedef struct window {
    size_t ball; /* within the round */
    int64_t low, high;
} window;

typedef struct selection {
    bool is_open;
    int64_t before, within; /* the points below the windows, and in them */
    int64_t nearer;         /* than the pivot */
    size_t widest;
    neighbour pivot;
} selection;

typedef struct selector {
    space *all;
    router *post;
    const routed *round;
    int64_t wanted;            /* k - 1 */
    size_t own_first, own_end; /* the arrivals that leave a point of this region out */
    selection *balls;

    /* For each sending. */
    window *windows;
    int64_t *positions;
    neighbour *pivots;

    /* For each arrival. */
    int64_t *asked_positions, *closed_counts;
    neighbour *asked_pivots;
    double *radii;
} selector;

/* ---- In a region ---- */

static bool leaves_out(const selector *own, size_t arrival)
{
    return arrival >= own->own_first && arrival < own->own_end;
}

static rf_status find_in_index(const selector *own, size_t arrival, int64_t position,
                               neighbour *found)
{
    rf_ranges ball = rf_balls(rows_of(own->round->arrived.rows, arrival, 1), INFINITY);
    ball.metric = own->round->arrived.metric;
    rf_status status = from_library(
        rf_kth(own->all->index, &ball, (size_t)position + 1, NULL, &found->distance, &found->id));
    if (status == RF_OK)
        make_ids_global(own->all, &found->id, 1);
    return status;
}

static rf_status find_element(const selector *own, size_t arrival, int64_t position,
                              neighbour *found)
{
    rf_status status = find_in_index(own, arrival, position, found);
    if (status != RF_OK || !leaves_out(own, arrival))
        return status;
    neighbour self = {0};
    memcpy(&self.id, own->round->notes + arrival * own->round->note_stride, sizeof self.id);
    return is_nearer(*found, self) ? RF_OK : find_in_index(own, arrival, position + 1, found);
}

static rf_status find_elements(const selector *own)
{
    rf_status status = RF_OK;
    for (size_t i = 0; status == RF_OK && i < own->round->arrivals; i++) {
        own->asked_pivots[i] = missing;
        if (own->asked_positions[i] >= 0)
            status = find_element(own, i, own->asked_positions[i], &own->asked_pivots[i]);
    }
    return status;
}

static rf_status count_points(const selector *own, const rf_ranges *balls, rf_boundary boundary,
                              int64_t *counts)
{
    rf_query_options options = own->round->options;
    options.boundary = boundary;
    rf_status status = from_library(rf_count(own->all->index, balls, &options, counts));
    /* A ball that holds any point holds its own centre. */
    for (size_t i = own->own_first; status == RF_OK && i < own->own_end; i++)
        counts[i] -= counts[i] > 0;
    return status;
}

/* Points at just the pivot's distance lie in the order of their ids, so those are bisected. */
static rf_status find_positions(const selector *own)
{
    size_t count = own->round->arrivals;
    for (size_t i = 0; i < count; i++)
        own->radii[i] = own->asked_pivots[i].id < 0 ? 0 : own->asked_pivots[i].distance;
    rf_ranges balls = own->round->arrived;
    balls.radii = rf_doubles(own->radii, count, 1);
    rf_status status = count_points(own, &balls, RF_OPEN, own->asked_positions);
    if (status == RF_OK)
        status = count_points(own, &balls, RF_CLOSED, own->closed_counts);
    for (size_t i = 0; status == RF_OK && i < count; i++) {
        int64_t *low = &own->asked_positions[i];
        int64_t high = own->asked_pivots[i].id < 0 ? 0 : own->closed_counts[i];
        while (status == RF_OK && *low < high) {
            int64_t middle = *low + (high - *low) / 2;
            neighbour tie = missing;
            status = find_element(own, i, middle, &tie);
            if (is_nearer(tie, own->asked_pivots[i]))
                *low = middle + 1;
            else
                high = middle;
        }
    }
    return status;
}

/* ---- On the rank that asks ---- */

static int64_t width_of(const window *own)
{
    return own->high > own->low ? own->high - own->low : 0;
}

/* Returns whether any ball has a pivot. One that has too few points is closed. Interpolation
 * usually ends in a few steps, and halving in every other step bounds their number. */
static bool choose_pivots(const selector *own, bool halves)
{
    size_t balls = own->round->end - own->round->first;
    for (size_t i = 0; i < balls; i++)
        own->balls[i].before = own->balls[i].within = own->balls[i].nearer = 0;
    for (size_t i = 0; i < own->round->sendings; i++) {
        const window *part = &own->windows[i];
        selection *ball = &own->balls[part->ball];
        if (!ball->within || width_of(part) > width_of(&own->windows[ball->widest]))
            ball->widest = i;
        ball->before += part->low;
        ball->within += width_of(part);
        own->positions[i] = -1;
    }
    bool any = false;
    for (size_t i = 0; i < balls; i++) {
        selection *ball = &own->balls[i];
        if (ball->is_open && ball->before + ball->within <= own->wanted)
            *ball = (selection){.pivot = missing};
        if (!ball->is_open)
            continue;
        const window *part = &own->windows[ball->widest];
        double share = ((double)(own->wanted - ball->before) + 0.5) / (double)ball->within;
        int64_t step = (int64_t)((halves ? 0.5 : share) * (double)width_of(part));
        own->positions[ball->widest] = step < width_of(part) ? part->low + step : part->high - 1;
        any = true;
    }
    return any;
}

static void spread_pivots(const selector *own)
{
    for (size_t i = 0; i < own->round->end - own->round->first; i++)
        if (own->balls[i].is_open)
            own->balls[i].pivot = own->pivots[own->balls[i].widest];
    for (size_t i = 0; i < own->round->sendings; i++) {
        const selection *ball = &own->balls[own->windows[i].ball];
        own->pivots[i] = ball->is_open ? ball->pivot : missing;
    }
}

static void narrow_windows(const selector *own)
{
    for (size_t i = 0; i < own->round->sendings; i++)
        own->balls[own->windows[i].ball].nearer += own->positions[i];
    for (size_t i = 0; i < own->round->sendings; i++) {
        window *part = &own->windows[i];
        selection *ball = &own->balls[part->ball];
        if (!ball->is_open || ball->nearer == own->wanted)
            ball->is_open = false;
        else if (ball->nearer < own->wanted)
            part->low = own->positions[i] + (i == ball->widest);
        else
            part->high = own->positions[i];
    }
}

/* ---- A round ---- */

static rf_status open_windows(const selector *own)
{
    const routed *round = own->round;
    rf_status status =
        count_points(own, &round->arrived, round->options.boundary, own->closed_counts);
    status = router_reply(own->post, status, own->closed_counts, sizeof(int64_t), own->positions);
    if (status != RF_OK)
        return status;
    for (size_t i = 0; i < round->end - round->first; i++)
        own->balls[i] = (selection){.is_open = true};
    size_t at = 0;
    for (int rank = 0; rank < own->all->team.size; rank++)
        for (size_t i = 0; i < round->to[rank]; i++, at++)
            own->windows[at] = (window){round->rows[rank][i] - round->first, 0, own->positions[at]};
    return RF_OK;
}

static rf_status take_step(const selector *own)
{
    space_team *team = &own->all->team;
    const routed *round = own->round;
    team_exchange(team, own->positions, round->to, own->asked_positions, round->from,
                  sizeof(int64_t));
    rf_status status = router_reply(own->post, find_elements(own), own->asked_pivots,
                                    sizeof(neighbour), own->pivots);
    if (status != RF_OK)
        return status;
    spread_pivots(own);
    team_exchange(team, own->pivots, round->to, own->asked_pivots, round->from, sizeof(neighbour));
    status = router_reply(own->post, find_positions(own), own->asked_positions, sizeof(int64_t),
                          own->positions);
    if (status == RF_OK)
        narrow_windows(own);
    return status;
}

static rf_status take_steps(const selector *own, neighbour *found)
{
    rf_status status = open_windows(own);
    for (bool halves = false; status == RF_OK; halves = !halves) {
        int goes_on = choose_pivots(own, halves);
        team_reduce(&own->all->team, &goes_on, 1, MPI_INT, MPI_MAX);
        if (!goes_on)
            break;
        status = take_step(own);
    }
    for (size_t row = own->round->first; status == RF_OK && row < own->round->end; row++)
        found[row] = own->balls[row - own->round->first].pivot;
    return status;
}

static rf_status select_in_round(selector own, bool has_selves, neighbour *found)
{
    const routed *round = own.round;
    int rank = own.all->team.rank;
    for (int before = 0; before < rank; before++)
        own.own_first += round->from[before];
    own.own_end = own.own_first + (has_selves ? round->from[rank] : 0);
    size_t both = round->sendings + round->arrivals;
    own.balls = space_allocate(round->end - round->first, sizeof *own.balls);
    own.windows = space_allocate(round->sendings, sizeof *own.windows);
    own.positions = space_allocate(both + round->arrivals, sizeof *own.positions);
    own.pivots = space_allocate(both, sizeof *own.pivots);
    own.radii = space_allocate(round->arrivals, sizeof *own.radii);
    rf_status status = agree_on_memory(
        own.all, RF_OK, own.balls && own.windows && own.positions && own.pivots && own.radii);
    if (status == RF_OK) {
        own.asked_positions = own.positions + round->sendings;
        own.closed_counts = own.positions + both;
        own.asked_pivots = own.pivots + round->sendings;
        status = take_steps(&own, found);
    }
    free(own.balls);
    free(own.windows);
    free(own.positions);
    free(own.pivots);
    free(own.radii);
    return status;
}

rf_status select_kth(space *all, const space_ranges *balls, const int64_t *selves, size_t k,
                     const rf_query_options *options, neighbour *found)
{
    rf_query_options exact = exact_options(options);
    route_plan plan = {balls,
                       &exact,
                       .reply_bytes = sizeof(selection) + sizeof(window) + 4 * sizeof(neighbour),
                       .notes = selves,
                       .note_bytes = selves ? sizeof *selves : 0,
                       .is_uncounted = true};
    selector own = {all, .wanted = k - 1 < INT64_MAX ? (int64_t)(k - 1) : INT64_MAX};
    rf_status status = router_open(all, &plan, &own.post);
    while ((own.round = router_next(own.post, &status)))
        status = select_in_round(own, selves != NULL, found);
    router_close(own.post);
    return status;
}
