#include "kernels/geometry/outline.h"

#include "kernels/doubles.h"
#include "kernels/geometry/orientation.h"

/* Whether the ray to the right of the point crosses the edge; sets *on_edge if the point is on it.
 * A vertex at the ray's height counts as below it, and a point on the edge as to its right. */
static bool crosses(const double *from, const double *to, const double *point, bool *on_edge)
{
    const double *low = from[1] < to[1] ? from : to;
    const double *high = from[1] < to[1] ? to : from;
    if (point[1] < low[1] || point[1] > high[1] || point[0] > rf_greater(low[0], high[0]))
        return false;
    int side = point[0] < rf_lesser(low[0], high[0])
                   ? 1
                   : rf_orientation((const double *[]){low, high, point}, 2);
    *on_edge |= side == 0;
    return side > 0 && point[1] < high[1];
}

bool rf_outline_contains(const rf_outlines *outlines, uint32_t root, double x, double y, rf_rim rim)
{
    const double point[] = {x, y};
    bool odd = false;
    bool on_edge = false;
    uint32_t stack[RF_CHAIN_DEPTH];
    size_t waiting = 0;
    stack[waiting++] = root;
    while (waiting) {
        uint32_t index = stack[--waiting];
        const rf_chain *chain = &outlines->chains[index];
        if (y < chain->low[1] || y > chain->high[1] || x > chain->high[0])
            continue;
        if (x < chain->low[0]) {
            odd ^= (chain->first_y > y) != (chain->last_y > y);
        } else if (chain->edges == 0) {
            stack[waiting++] = chain->link;
            stack[waiting++] = index + 1;
        } else {
            for (uint32_t i = chain->link; i < chain->link + chain->edges; i++)
                odd ^= crosses(outlines->vertices[i], outlines->vertices[i + 1], point, &on_edge);
        }
    }
    return on_edge && rim != RF_RIM_HALF_OPEN ? rim == RF_RIM_CLOSED : odd;
}
