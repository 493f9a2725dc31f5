/* Saved indexes: the same bytes everywhere, and no harm from any others. */
#include "checksum.h"
#include "trial.h"

#include <math.h>
#include <stdlib.h>

static void save_and_open(const cloud *points, rf_kind kind, const char *name)
{
    rf_build_options plain = rf_build_defaults();
    plain.kind = kind;
    plain.isa = RF_ISA_SCALAR;
    plain.threads = 1;
    rf_index *first = NULL, *second = index_of_kind(points, kind, 3, 0);
    must(rf_index_build(array_of(points), &plain, &first));
    buffer a = bytes_of(first), b = bytes_of(second);
    EXPECT(a.size == b.size && !memcmp(a.bytes, b.bytes, a.size), "%s, %s", name,
           rf_kind_name(kind));
    rf_index_free(second);
    must(rf_index_view(a.bytes, a.size, NULL, &second));
    const rf_index_info *info = rf_index_describe(second);
    CU_ASSERT(info->kind == kind && info->attachment_count == 2 &&
              !strcmp(info->attachments->name, "note") &&
              !memcmp(info->attachments->data, "hello", 5));
    rf_ranges cubes = {sizeof cubes, RF_SHAPE_CUBE, array_of(points), .radius = 0.1};
    cubes.rows.rows /= 100;
    CU_ASSERT(!memcmp(counts_of(first, cubes, NULL), counts_of(second, cubes, NULL),
                      cubes.rows.rows * 8));
    if (kind == RF_KIND_TRIE)
        must(rf_insert(second, cubes.rows, NULL));
    rf_index_free(first);
    rf_index_free(second);
}

static void every_build_saves_the_same_bytes_and_opens(void)
{
    for (size_t i = 0; i < layout_count; i++) {
        cloud points = draw_cloud(&layouts[i],
                                  i == 5  ? 0
                                  : i % 4 ? 3000
                                          : 70000,
                                  1 + (int)(i % 5), 1);
        for (rf_kind kind = RF_KIND_BBD; kind <= RF_KIND_TRIE; kind++)
            if (kind_takes(kind, RF_SHAPE_CUBE, points.dimensions))
                save_and_open(&points, kind, layouts[i].name);
    }
}

static buffer small_file(rf_kind kind)
{
    cloud points = draw_cloud(&layouts[1], 90, 2, 1);
    memset(points.coordinates, 0, 140 * sizeof(double));
    rf_index *index = index_of_kind(&points, kind, 1, 2);
    buffer b = bytes_of(index);
    rf_index_free(index);
    return b;
}

static void any_damage_is_refused(void)
{
    buffer b = small_file(RF_KIND_BBD);
    rf_index *index = NULL;
    for (size_t i = 0; i < b.size; i++) {
        CU_ASSERT_EQUAL(rf_index_view(b.bytes, i, NULL, &index), RF_ERROR_FORMAT);
        b.bytes[i] ^= 1U << i % 8;
        CU_ASSERT_EQUAL(rf_index_view(b.bytes, b.size, NULL, &index), RF_ERROR_FORMAT);
        b.bytes[i] ^= 1U << i % 8;
    }
    EXPECT_REFUSAL(rf_index_view(b.bytes, b.size - 64, NULL, &index), RF_ERROR_FORMAT, "truncated");
    b.bytes[8] = 100;
    EXPECT_REFUSAL(rf_index_view(b.bytes, b.size, NULL, &index), RF_ERROR_FORMAT, "newer");
}

static bool take_any(void *context, const rf_members *piece)
{
    (void)context;
    for (int64_t i = 0; i < piece->offsets[piece->ranges]; i++)
        CU_ASSERT(piece->ids[i] >= 0 && piece->ids[i] < 90);
    return true;
}

/* The sanitizers watch these queries. Their answers may be anything. */
static void query_blindly(const rf_index *index)
{
    const rf_index_info *info = rf_index_describe(index);
    size_t count = info->points;
    if (info->next_id != count)
        return;
    double *results = malloc(count * 2 * sizeof *results + 1);
    rf_query_options options = rf_query_defaults();
    options.exclude_self = true;
    rf_ranges balls = rf_balls_around_points(0.3);
    balls.shape = info->kind == RF_KIND_BBD ? RF_SHAPE_BALL : RF_SHAPE_CUBE;
    rf_weights *weights = NULL;
    must(rf_weights_attach(index, (rf_array){&balls.radius, RF_FLOAT64, count, 1, 0, 0}, &weights));
    rf_sum(index, weights, &balls, NULL, results);
    rf_min(index, weights, &balls, &options, results, NULL);
    rf_kth(index, &balls, 3, &options, results, (int64_t *)results + count);
    rf_kth(index, &balls, 80, &options, results, (int64_t *)results + count);
    rf_list_stream(index, &balls, &options, take_any, NULL);
    rf_weights_free(weights);
    free(results);
}

static void forge(buffer b)
{
    size_t body = 64 + 128 * (size_t)b.bytes[12], opened = 0, refused = 0;
    generator random = generator_seeded(1, 0);
    for (size_t at = body; at < b.size; at += 4) {
        uint32_t kept = 0, forged = (uint32_t)generator_bits(&random);
        memcpy(&kept, b.bytes + at, sizeof kept);
        forged = forged % 4 ? kept ^ 1U << forged / 4 % 8 : forged % 8 ? forged : UINT32_MAX;
        memcpy(b.bytes + at, &forged, sizeof forged);
        forge_checksum(b.bytes, b.size);
        rf_index *index = NULL;
        if (rf_index_view(b.bytes, b.size, NULL, &index) == RF_OK && opened++ % 4 == 0)
            query_blindly(index);
        refused += !index;
        rf_index_free(index);
        memcpy(b.bytes + at, &kept, sizeof kept);
    }
    CU_ASSERT(opened > 100 && refused > 100);
}

static void a_forged_checksum_does_no_harm(void)
{
    forge(small_file(RF_KIND_BBD));
    forge(small_file(RF_KIND_RANGE_TREE));
    forge(small_file(RF_KIND_TRIE));
}

const test_case test_cases[] = {
    TEST(every_build_saves_the_same_bytes_and_opens),
    TEST(any_damage_is_refused),
    TEST(a_forged_checksum_does_no_harm),
    {0},
};
