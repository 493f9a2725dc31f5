/* Every vector kernel against its plain C twin. This needs no oracle, so it is quick under
 * emulation. */
#include "inputs.h"

#include <math.h>

enum { POINTS = 1500, QUERIES = 520, K = 5 };

typedef struct answers {
    int64_t counts[QUERIES], integer_sums[QUERIES], nearest[QUERIES][K], kth[QUERIES];
    uint64_t listed; /* a hash of the list */
    double sums[QUERIES], distances[QUERIES][K];
} answers;

static const answers *answer(const cloud *points, rf_build_options build, rf_isa isa,
                             rf_ranges ranges)
{
    answers *got = test_memory(1, sizeof *got);
    int64_t *integers = test_memory(POINTS, sizeof *integers);
    double *reals = test_memory(POINTS, sizeof *reals);
    for (int64_t id = 0; id < POINTS; id++)
        reals[id] = (double)(integers[id] = id * id - 99999);
    rf_index *index = NULL;
    rf_weights *whole = NULL, *real = NULL;
    rf_members *members = NULL;
    build.isa = isa;
    must(rf_index_build(array_of(points), &build, &index));
    must(rf_weights_attach(index, rf_integers(integers, POINTS, 1), &whole));
    must(rf_weights_attach(index, rf_doubles(reals, POINTS, 1), &real));
    must(rf_count(index, &ranges, NULL, got->counts));
    must(rf_sum_int64(index, whole, &ranges, NULL, got->integer_sums));
    must(rf_sum(index, real, &ranges, NULL, got->sums));
    must(rf_list(index, &ranges, NULL, &members));
    for (int64_t i = 0; i < members->total; i++)
        got->listed = got->listed * 1000003 + (uint64_t)members->ids[i];
    if (ranges.shape == RF_SHAPE_BALL) {
        must(rf_kth(index, &ranges, 40, NULL, got->distances[0], got->kth));
        must(rf_nearest(index, &ranges, K, NULL, got->distances[0], got->nearest[0]));
    }
    rf_members_free(members);
    rf_weights_free(whole);
    rf_weights_free(real);
    rf_index_free(index);
    return got;
}

static void compare(const char *name, const cloud *points, rf_build_options build, rf_ranges ranges)
{
    const answers *plain = answer(points, build, RF_ISA_SCALAR, ranges);
    CU_ASSERT(plain->listed != 0);
    for (rf_isa isa = next_isa(RF_ISA_SCALAR); isa; isa = next_isa(isa)) {
        const unsigned char *bytes = (const unsigned char *)answer(points, build, isa, ranges);
        EXPECT(!memcmp(bytes, (const unsigned char *)plain, sizeof *plain), "%s in %d-D on %s",
               name, points->dimensions, rf_isa_name(isa));
    }
}

static void kernels_agree(void)
{
    if (!next_isa(RF_ISA_SCALAR)) {
        test_skip("there are no vector kernels");
        return;
    }
    generator random = generator_seeded(1, 0);
    for (int dims = 2; dims <= 4; dims++) {
        cloud points = draw_cloud(&layouts[dims == 3 ? 4 : 1], POINTS, dims, 1);
        for (size_t s = 0; s < shape_count; s++) {
            batch aimed =
                aim_batch(shapes[s], &points, s ? 20 : QUERIES, OWN_RADII, false, &random);
            compare(shapes[s]->name, &points, rf_build_defaults(), aimed.given);
        }
        rf_build_options space = rf_build_defaults();
        *(dims == 2 ? &space.sphere_radius : &space.periods[0]) = 1;
        rf_ranges around = rf_balls(rf_doubles(points.coordinates, QUERIES, (size_t)dims),
                                    dims == 2 ? 0.001 : 0.2);
        compare("a ball in its space", &points, space, around);
        around.shape = RF_SHAPE_CUBE;
        if (dims > 2)
            compare("a wrapped cube", &points, space, around);
    }
}

const test_case test_cases[] = {TEST(kernels_agree), {0}};
