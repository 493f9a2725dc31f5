#include "engine/kinds/tradeoff/tradeoff.h"

/* The tables keep a tenth of eps back. That covers rounding, and lets two counts bracket a k-th
 * distance tightly enough. */
#define ERROR_SHARE 0.9
#define ROUNDING_SHARE (1.0 / 64)

/* No direction is farther than this over the root of their number from a point of a Fibonacci
 * lattice on the sphere. */
#define FIBONACCI_COVERING 2.8

/* A point moves to the middle of its box; a turn by an angle around the cell's middle changes its
 * distance from the centre by at most that angle times the cell's half diagonal; and the nearest
 * shell is half a step off. The box takes up to a third of the error, the cone up to two thirds of
 * the rest, and the shell what is left. */
bool rf_plan_geometry(rf_geometry *g, const rf_tradeoff_design *design, int dims)
{
    *g = (rf_geometry){.dims = dims, .error = design->eps * ERROR_SHARE, .tile_bits = 4};
    double budget = g->error * (1 - ROUNDING_SHARE);
    double half_diagonal = 1 / design->gamma;
    g->side = 2 * half_diagonal / sqrt(dims);
    g->list_side = 2 * budget / sqrt(dims);
    g->boxes = (int64_t)ceil(3 * half_diagonal / budget);
    budget -= half_diagonal / (double)g->boxes;
    double angle = budget * 2 / 3 / half_diagonal;
    double cones =
        dims == 2 ? M_PI / angle : FIBONACCI_COVERING / angle * (FIBONACCI_COVERING / angle);
    cones = ceil(cones / RF_CONE_GROUP) * RF_CONE_GROUP;
    angle = dims == 2 ? M_PI / cones : FIBONACCI_COVERING / sqrt(cones);
    g->shell = 2 * (budget - angle * half_diagonal);
    double shells = ceil((design->ratio - 1 + 2 * half_diagonal) / g->shell) + 1;
    if (!(cones * shells < INT32_MAX))
        return false;
    g->cones = (rf_cones){(uint32_t)cones, (uint32_t)shells,
                          (float)((1 - half_diagonal) / g->shell), NULL};
    g->entries = (size_t)(cones * shells);
    g->reach = (int64_t)ceil((1 - half_diagonal + shells * g->shell) / g->side * (double)g->boxes) -
               g->boxes / 2 + 1;
    /* A patch much smaller than a ball would read the same points as all its neighbours. */
    while (dims == 2 && g->side * (1 << g->tile_bits) < 1)
        g->tile_bits++;
    return true;
}

/* The odd turn keeps the lattice's boxes off the borders between cones. */
void rf_aim_cones(const rf_geometry *g)
{
    size_t count = g->cones.count;
    for (size_t cone = 0; cone < count; cone++) {
        double height = g->dims == 2 ? 0 : 1 - (2 * (double)cone + 1) / (double)count;
        double turn =
            0.1 + (double)cone * (g->dims == 2 ? 2 * M_PI / (double)count : M_PI * (3 - sqrt(5)));
        g->cones.axes[cone] = (float)(cos(turn) * sqrt(1 - height * height));
        g->cones.axes[count + cone] = (float)(sin(turn) * sqrt(1 - height * height));
        g->cones.axes[2 * count + cone] = (float)height;
    }
}
