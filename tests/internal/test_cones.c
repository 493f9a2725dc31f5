/* The tradeoff index's errors add up to no more than its share of eps. */
#include "engine/kinds/tradeoff/tradeoff.h"
#include "suite.h"

#include <distributions.h>

static double angle_to_nearest(const rf_cones *cones, const double *way)
{
    double best = -1;
    for (size_t cone = 0; cone < cones->count; cone++)
        best = fmax(best, way[0] * cones->axes[cone] + way[1] * cones->axes[cones->count + cone] +
                              way[2] * cones->axes[2 * (size_t)cones->count + cone]);
    return acos(fmin(best / sqrt(way[0] * way[0] + way[1] * way[1] + way[2] * way[2]), 1));
}

/* The widest gaps of a Fibonacci lattice are beside its poles, so half of the directions are there.
 */
static void the_cones_cover_every_direction(void)
{
    generator random = generator_seeded(1, 0);
    for (int turn = 0; turn < 40; turn++) {
        rf_tradeoff_design design = {.eps = 0.04, .gamma = 25 * pow(0.9, turn / 2.0), .ratio = 2};
        rf_geometry g;
        CU_ASSERT(rf_plan_geometry(&g, &design, 2 + turn % 2));
        g.cones.axes = test_memory(g.cones.count, sizeof(float[RF_CONE_AXES]));
        rf_aim_cones(&g);
        double widest = 0;
        for (int i = 0; i < 4000; i++) {
            double way[] = {generator_gaussian(&random), generator_gaussian(&random),
                            generator_gaussian(&random)};
            way[2] = g.dims == 2 ? 0 : i % 2 ? way[2] : copysign(sqrt(g.cones.count) / 2, way[2]);
            double angle = angle_to_nearest(&g.cones, way);
            widest = angle > widest ? angle : widest;
        }
        double error = (widest + 1 / (double)g.boxes) / design.gamma + g.shell / 2;
        EXPECT(error <= g.error && error > 0.9 * g.error, "%d-D, gamma %g: %g of %g", g.dims,
               design.gamma, error, g.error);
    }
}

const test_case test_cases[] = {TEST(the_cones_cover_every_direction), {0}};
