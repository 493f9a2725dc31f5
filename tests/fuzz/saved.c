/* Opens any bytes as a saved index, with a checksum that fits them, and asks it everything. Its
 * answers may be anything. */
#include "fuzz.h"

#include "checksum.h"
#include "io/binary/saved.h"

enum { QUERIES = 6, MOST_POINTS = 4096 };

static bool check_ids(void *context, const rf_members *piece)
{
    for (int64_t i = 0; i < piece->offsets[piece->ranges]; i++)
        require(piece->ids[i] >= 0 &&
                (size_t)piece->ids[i] < ((const rf_index_info *)context)->next_id);
    return true;
}

static void ask(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges)
{
    static double results[4][3 * MOST_POINTS];
    const rf_index_info *info = rf_index_describe(index);
    rf_query_options options = rf_query_defaults();
    options.exclude_self = ranges->around_points;
    options.eps = info->eps;
    rf_list_stream(index, ranges, &options, check_ids, (void *)info);
    rf_nearest(index, ranges, 3, &options, results[0], (int64_t *)results[1]);
    rf_kth(index, ranges, 40, &options, results[0], (int64_t *)results[1]);
    rf_count(index, ranges, &options, (int64_t *)results[0]);
    options.lower = results[2];
    options.upper = results[3];
    rf_any(index, ranges, &options, (bool *)results[0]);
    rf_mean(index, weights, ranges, &options, results[0]);
    rf_sum_int64(index, weights, ranges, &options, (int64_t *)results[0]);
    rf_max_int64(index, weights, ranges, &options, (int64_t *)results[0], NULL);
    rf_min(index, weights, ranges, &options, results[0], NULL);
}

static void exercise(rf_index *index)
{
    static const double numbers[] = {1, 9, 30, 44, 2, 7, 51, 13, 80, 20, 5, 60, 33, 71};
    const rf_index_info *info = rf_index_describe(index);
    size_t dims = (size_t)info->dimensions / (info->boxes ? 2 : 1);
    if (info->next_id > MOST_POINTS || dims > 3 ||
        (info->sketch && rf_sketch_bytes(info->sketch) > 3 << 20))
        return;
    rf_weights *weights = NULL;
    rf_weights_attach(index, (rf_array){&(int64_t){3}, RF_INT64, info->next_id, 1, 0, 0}, &weights);
    rf_ranges ranges = rf_balls(
        (rf_array){numbers, RF_FLOAT64, QUERIES, dims, sizeof(double), sizeof(double)}, 25);
    ask(index, weights, &ranges);
    ranges.shape = RF_SHAPE_CUBE;
    ask(index, weights, &ranges);
    ranges.shape = RF_SHAPE_HALFSPACE;
    ranges.rows.columns++;
    ask(index, weights, &ranges);
    ranges = rf_balls_around_points(2);
    ranges.shape = info->boxes                 ? RF_SHAPE_BOX
                   : info->kind == RF_KIND_BBD ? RF_SHAPE_BALL
                                               : RF_SHAPE_CUBE;
    if (info->points < 200)
        ask(index, weights, &ranges);
    rf_weights_free(weights);
    rf_remove(index, (int64_t[]){1}, 1);
    rf_sketch_merge(index, index);
}

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t room) __attribute__((weak));

/* A file of another length is refused at once, so this changes a few bytes in place. They are most
 * often near the start, where the sizes and the top of the tree lie. */
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed)
{
    enum { WINDOW = 8, START = 2048 };
    (void)room;
    size_t words = (seed % 2 && size > START ? START : size) / WINDOW;
    if (words)
        LLVMFuzzerMutate(bytes + seed / 2 % words * WINDOW, WINDOW, WINDOW);
    return size;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    unsigned char *copy = malloc(size + 1);
    require(copy != NULL);
    forge_checksum(memcpy(copy, bytes, size), size);
    pool memory = {.limit = FUZZ_MEMORY / 8};
    table input = {
        .file = {.name = "input", .bytes = {(const char *)copy, (const char *)copy + size}},
        .options.threads = 1,
        .memory = &memory};
    if (saved_format.recognises(input.file.bytes) && table_recognise(&input, &(failure){0}))
        exercise(saved_of(&input)->index);
    table_close(&input);
    pool_release(&memory);
    free(copy);
    return 0;
}
