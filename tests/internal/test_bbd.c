/* The tree is a BBD-tree on every kind of input, and the validator would notice if it were not. */
#include "validator.h"

#include "engine/index/index.h"

#include <distributions.h>
#include <math.h>
#include <suite.h>

typedef double recipe(generator *random, size_t row, int axis);

static double uniform(generator *random, size_t row, int axis)
{
    (void)row, (void)axis;
    return generator_uniform(random);
}

static double gaussian(generator *random, size_t row, int axis)
{
    (void)row, (void)axis;
    return generator_gaussian(random);
}

static double halvings(generator *random, size_t row, int axis)
{
    (void)random;
    return axis == 0 ? ldexp(1, -(int)(row % 1075)) : 0;
}

static double every_scale(generator *random, size_t row, int axis)
{
    (void)row, (void)axis;
    return ldexp(2 * generator_uniform(random) - 1, (int)(generator_bits(random) % 1570) - 1074);
}

/* Two close clusters in a thin halo. Once one is shrunk away, the other and the inner box stay on
 * the heavy side of many splits, and parting them takes all three stages of a shrink. */
static double nested_clusters(generator *random, size_t row, int axis)
{
    (void)axis;
    double spread = generator_uniform(random);
    if (row % 10 == 0)
        return ldexp(spread, -(int)(row / 10 % 30));
    return ldexp((row % 2 ? 1 : 3) + ldexp(spread, -(int)(row / 10 % 20)), -32);
}

static double diagonal(generator *random, size_t row, int axis)
{
    (void)random;
    return 5e6 + (double)row * (axis + 1) * 0.01;
}

static double few_values(generator *random, size_t row, int axis)
{
    (void)row, (void)axis;
    return (double)(generator_bits(random) % 3) - 1;
}

static double outlier(generator *random, size_t row, int axis)
{
    return row == 1 ? 1e12 : axis == 1 ? -1e100 : 0.5 + 1e-9 * generator_gaussian(random);
}

static recipe *const recipes[] = {uniform,         gaussian, halvings,   every_scale,
                                  nested_clusters, diagonal, few_values, outlier};

typedef struct specimen {
    double *input;
    rf_array array;
    rf_heap heap;
    rf_points sorted;
    rf_binary_tree binary;
    explicit_tree tree;
} specimen;

static void grow_specimen(specimen *s, recipe *make, size_t count, int dims, uint32_t leaf_size)
{
    *s = (specimen){.input = test_memory(count * dims, sizeof(double))};
    generator random = generator_seeded(count, (uint64_t)dims);
    for (size_t i = 0; i < count * dims; i++)
        s->input[i] = make(&random, i / dims, (int)(i % dims));
    s->array = rf_doubles(s->input, count, (size_t)dims);
    rf_bounds bounds;
    rf_order_request request = {s->array, &bounds, leaf_size, 3, &s->heap, RF_LASTING, NULL};
    if (rf_measure(&s->array, RF_INPUT_POINTS, 3, &bounds) != RF_OK ||
        !rf_points_allocate(&s->sorted, count, dims, &s->heap, RF_LASTING) ||
        !rf_bbd_build(request, &s->sorted, &s->binary))
        test_give_up("the build failed");
    s->tree = spell_out(&s->binary, &s->sorted, dims, leaf_size);
}

static void free_specimen(specimen *s)
{
    explicit_tree_free(&s->tree);
    rf_heap_release(&s->heap, s->binary.nodes);
    rf_points_release(&s->sorted, &s->heap);
    CU_ASSERT_EQUAL(s->heap.held, 0);
}

static rf_index *index_of(const specimen *s, int threads)
{
    rf_build_options options = rf_build_defaults();
    options.leaf_size = (int)s->tree.leaf_size;
    options.threads = threads;
    rf_index *index = NULL;
    if (rf_index_build(s->array, &options, &index) != RF_OK)
        test_give_up("the build failed");
    return index;
}

static validation check_input(size_t recipe_number, size_t count, int dims, uint32_t leaf_size)
{
    specimen s;
    grow_specimen(&s, recipes[recipe_number], count, dims, leaf_size);
    validation v = validate_bbd(&s.tree);
    rf_index *index = index_of(&s, 3);
    const char *violation = v.violation ? v.violation : validate_flat(&index->tree, s.input);
    EXPECT(!violation, "recipe %zu, %zu points, %d-D, leaves of %u: %s", recipe_number, count, dims,
           leaf_size, violation ? violation : "");
    CU_ASSERT_EQUAL(index->info.depth, v.depth);
    CU_ASSERT_EQUAL(index->info.shrinks, v.centroid_shrinks);
    rf_index_free(index);
    free_specimen(&s);
    return v;
}

static void lemma_1_holds(void)
{
    static const int dimensions[] = {1, 2, 3, 7, 32};
    static const uint32_t leaf_sizes[] = {1, 8, 64};
    unsigned centroid_shrinks = 0;
    unsigned three_stage_shrinks = 0;
    for (size_t r = 0; r < LENGTH(recipes); r++)
        for (size_t d = 0; d < LENGTH(dimensions); d++)
            for (size_t l = 0; l < LENGTH(leaf_sizes); l++) {
                check_input(r, 1 + r + d + l, dimensions[d], leaf_sizes[l]);
                validation v = check_input(r, 6000 / dimensions[d], dimensions[d], leaf_sizes[l]);
                centroid_shrinks += v.centroid_shrinks;
                three_stage_shrinks += v.three_stage_shrinks;
            }
    EXPECT(centroid_shrinks > 100, "only %u centroid shrinks", centroid_shrinks);
    EXPECT(three_stage_shrinks >= 5, "only %u in three stages", three_stage_shrinks);
}

static void lemma_1_holds_when_threads_share_the_build(void)
{
    for (size_t r = 0; r < LENGTH(recipes); r++)
        check_input(r, 140000, 2, 16);
}

static void the_tree_is_the_same_on_any_number_of_threads(void)
{
    specimen s;
    grow_specimen(&s, nested_clusters, 150000, 2, 8);
    rf_index *one = index_of(&s, 1);
    rf_index *five = index_of(&s, 5);
    CU_ASSERT_EQUAL_FATAL(one->info.nodes, five->info.nodes);
    CU_ASSERT(memcmp(one->tree.nodes, five->tree.nodes, one->info.nodes * rf_node_bytes(2)) == 0);
    CU_ASSERT(memcmp(one->tree.points.ids, five->tree.points.ids, 150000 * sizeof(uint32_t)) == 0);
    rf_index_free(one);
    rf_index_free(five);
    free_specimen(&s);
}

/* ---- The validator's own tests ---- */

static void stretch_a_box(explicit_tree *tree, explicit_cell *cell)
{
    (void)tree;
    cell->outer[0].length *= 4;
    cell->outer[1].length /= 2;
}

static void unstick_an_inner_box(explicit_tree *tree, explicit_cell *cell)
{
    (void)tree;
    cell->inner[0].near = cell->outer[0].near + cell->inner[0].length / 4;
}

static void move_a_point(explicit_tree *tree, explicit_cell *cell)
{
    tree->sorted->axes[cell->node.begin] = 1e9;
}

static void stop_shrinking_sizes(explicit_tree *tree, explicit_cell *cell)
{
    memcpy(cell->outer, tree->cells[0].outer, 2 * sizeof(side));
}

static void inflate_a_count(explicit_tree *tree, explicit_cell *cell)
{
    cell->node.count = tree->points;
}

static void the_validator_notices_damage(void)
{
    static const struct {
        void (*damage)(explicit_tree *, explicit_cell *);
        const char *violation;
    } cases[] = {
        {stretch_a_box, "the aspect ratio of a box is over 2"},
        {unstick_an_inner_box, "an inner box is not sticky"},
        {move_a_point, "a point lies outside its leaf's cell"},
        {stop_shrinking_sizes, "the size does not halve in 2d levels"},
        {inflate_a_count, "the count does not fall geometrically"},
    };
    for (size_t i = 0; i < LENGTH(cases); i++) {
        specimen s;
        grow_specimen(&s, halvings, 1000, 2, 1);
        explicit_cell *cell = &s.tree.cells[s.tree.count - 1];
        while (!cell->inner || cell->node.level < 200)
            cell--;
        cases[i].damage(&s.tree, cell);
        const char *violation = validate_bbd(&s.tree).violation;
        EXPECT(violation && strcmp(violation, cases[i].violation) == 0,
               "expected \"%s\", not \"%s\"", cases[i].violation, violation ? violation : "none");
        free_specimen(&s);
    }
}

const test_case test_cases[] = {
    TEST(lemma_1_holds),
    TEST(lemma_1_holds_when_threads_share_the_build),
    TEST(the_tree_is_the_same_on_any_number_of_threads),
    TEST(the_validator_notices_damage),
    {0},
};
