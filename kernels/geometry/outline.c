/* Whether a polygon holds a point, without rounding. A ray to the right of the point counts each
 * part's edges. On the globe each turn of the polygon counts as further parts. */
#include "kernels/geometry/outline.h"

#include "kernels/doubles.h"
#include "kernels/geometry/orientation.h"

/* A place whose first coordinate stands for at[0] - 360 * turns, which need not be a double. */
typedef struct turned {
    const double *at;
    int turns;
} turned;

/* An edge that runs through the point leaves it along one or two spokes. Their angles go
 * anticlockwise from the ray. */
typedef struct spoke {
    turned end; /* `at` is NULL for no spoke */
    bool second_half;
} spoke;

typedef struct search {
    double point[2];
    double level; /* a vertex is above the ray if it is higher than this */
    int turns;
    double left, right; /* the nearest doubles on both sides of point[0] + 360 * turns */

    bool odd, on_ring; /* of the current part */
    bool interior;     /* some part holds the point, and not on a ring */
    bool covered;      /* some part holds the sector */
    int parts_touching;

    /* The sector is the sliver of angle that follows `start`, or the ray if there is none. */
    bool going_round;
    spoke start, next;
} search;

static int orientation_of(turned a, turned b, turned c)
{
    if (a.turns == b.turns && b.turns == c.turns)
        return rf_orientation((const double *[]){a.at, b.at, c.at}, 2);
    /* The turns become a third axis. Two more vertices, which differ by (360, 0, 1) and stand apart
     * on a fourth axis, make the determinant subtract them. */
    return rf_orientation((const double *[]){(const double[]){a.at[0], a.at[1], a.turns, 0},
                                             (const double[]){b.at[0], b.at[1], b.turns, 0},
                                             (const double[]){c.at[0], c.at[1], c.turns, 0},
                                             (const double[]){360, 0, 1, 1},
                                             (const double[]){0, 0, 0, 1}},
                          4);
}

static bool comes_before(const search *s, spoke a, spoke b)
{
    if (a.second_half != b.second_half)
        return b.second_half;
    return orientation_of((turned){s->point, 0}, a.end, b.end) > 0;
}

/* Each spoke between the ray and the sector takes the sector into its part or out of it. */
static void meet_spoke(search *s, const double *end)
{
    if (end[1] == s->point[1] && end[0] >= s->right)
        return;
    spoke own = {{end, s->turns}, end[1] <= s->point[1]};
    if (s->start.end.at && !comes_before(s, s->start, own))
        s->odd = !s->odd;
    else if (!s->next.end.at || comes_before(s, own, s->next))
        s->next = own;
}

static int side_of_edge(const search *s, const double *low, const double *high)
{
    if (s->left < rf_lesser(low[0], high[0]))
        return 1;
    if (s->left == s->right)
        return rf_orientation((const double *[]){low, high, (double[]){s->left, s->point[1]}}, 2);
    return orientation_of((turned){low, s->turns}, (turned){high, s->turns}, (turned){s->point, 0});
}

/* A point on the edge counts as to its right. */
static void meet_edge(search *s, const double *from, const double *to)
{
    const double *low = from[1] < to[1] ? from : to;
    const double *high = from[1] < to[1] ? to : from;
    if (s->point[1] < low[1] || s->point[1] > high[1] || s->right > rf_greater(low[0], high[0]))
        return;
    int side = side_of_edge(s, low, high);
    s->odd ^= side > 0 && low[1] <= s->level && high[1] > s->level;
    s->on_ring |= side == 0;
    if (side == 0 && s->going_round) {
        meet_spoke(s, low);
        meet_spoke(s, high);
    }
}

/* 1 if the point is to the left of the strip, -1 if it is to the right, and otherwise 0. */
static int side_of_strip(const search *s, const rf_chain *chain, const rf_strip *strip)
{
    double across = strip->normal[0] * (s->left - chain->low[0]) +
                    strip->normal[1] * (s->point[1] - chain->low[1]) - strip->middle;
    double reach = strip->reach + (s->right - s->left);
    return (across > reach) - (across < -reach);
}

static void end_part(search *s)
{
    s->interior |= s->odd && !s->on_ring;
    s->covered |= s->odd;
    s->parts_touching += s->on_ring;
    s->odd = s->on_ring = false;
}

static void walk_chains(search *s, const rf_outlines *all, uint32_t root)
{
    uint32_t stack[RF_CHAIN_DEPTH];
    size_t waiting = 0;
    stack[waiting++] = root;
    while (waiting && !s->interior) {
        uint32_t index = stack[--waiting];
        const rf_chain *chain = &all->chains[index];
        if (chain->scope != RF_WITHIN_PART)
            end_part(s);
        if (s->point[1] < chain->low[1] || s->point[1] > chain->high[1] ||
            s->right > chain->high[0])
            continue;
        int side = s->left < chain->low[0];
        if (!side && chain->has_strip)
            side = side_of_strip(s, chain, &all->strips[index]);
        if (side) {
            s->odd ^= side > 0 && (chain->first_y > s->level) != (chain->last_y > s->level);
        } else if (chain->edges == 0) {
            stack[waiting++] = chain->link;
            stack[waiting++] = index + 1;
        } else {
            for (uint32_t i = chain->link; i < chain->link + chain->edges; i++)
                meet_edge(s, all->vertices[i], all->vertices[i + 1]);
        }
    }
    end_part(s);
}

static void walk_turns(search *s, const rf_outline *outline)
{
    for (s->turns = outline->first_turn; s->turns <= outline->last_turn; s->turns++) {
        /* A longitude is smaller than a turn, so `lost` is exactly what the sum has lost. */
        double sum = s->point[0] + 360 * s->turns;
        double lost = s->point[0] - (sum - 360 * s->turns);
        s->left = lost < 0 ? nextafter(sum, -INFINITY) : sum;
        s->right = lost > 0 ? nextafter(sum, INFINITY) : sum;
        walk_chains(s, outline->all, outline->root);
    }
}

/* Whether the parts whose rings meet at the point leave no angle around it uncovered. */
static bool is_surrounded(search *s, const rf_outline *outline)
{
    s->going_round = true;
    do {
        s->start = s->next;
        s->next.end.at = NULL;
        s->covered = false;
        s->parts_touching = 0;
        walk_turns(s, outline);
    } while (s->covered && s->next.end.at);
    return s->covered;
}

bool rf_outline_contains(const rf_outline *outline, double x, double y, rf_boundary_rule boundary)
{
    /* Nothing lies above the north pole, so there the half-open rule looks just below. */
    bool looks_down = outline->on_globe && y == 90 && boundary == RF_BOUNDARY_HALF_OPEN;
    search s = {.point = {x, y}, .level = looks_down ? nextafter(y, 0) : y};
    walk_turns(&s, outline);
    if (s.interior || boundary == RF_BOUNDARY_HALF_OPEN)
        return s.covered;
    if (boundary == RF_BOUNDARY_CLOSED)
        return s.parts_touching > 0;
    return s.covered && s.parts_touching > 1 && is_surrounded(&s, outline);
}
