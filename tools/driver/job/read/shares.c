/* Places this rank's share of an input in the whole. */
#include "driver/job/read/fetch.h"
#include "driver/job/read/steps.h"
#include "io/input/folder.h"

bool place_share(input_file *input, failure *why)
{
    const peers *all = input->contents.options.share.peers;
    input->first_row = 0;
    input->all_rows = input->all_kept = input->data.rows;
    if (!all)
        return true;
    size_t *ends = peers_gather(all, &input->data.rows, sizeof *ends, input->contents.memory, why);
    if (!ends)
        return false;
    for (size_t rank = 1; rank < all->count; rank++)
        ends[rank] += ends[rank - 1];
    input->share_ends = ends;
    input->first_row = ends[all->own] - input->data.rows;
    input->all_rows = input->all_kept = ends[all->count - 1];
    return true;
}

static int64_t *count_from(size_t first, size_t count, pool *memory, failure *why)
{
    int64_t *rows = pool_allocate(memory, count, sizeof *rows, why);
    for (size_t i = 0; rows && i < count; i++)
        rows[i] = (int64_t)(first + i);
    return rows;
}

static void note_skipped(const input_file *input)
{
    size_t first = 0;
    while (input->kept.places[first] >= 0)
        first++;
    const char *name = input->contents.file.name;
    const char *file = file_of_row(&input->contents, &first);
    tell_user("%s: skipped %zu of %zu rows that lack a valid number; the first is row %zu%s%s",
              name, input->all_rows - input->all_kept, input->all_rows, first + 1,
              file == name ? "" : " of ", file == name ? "" : file);
}

bool count_skipped(const job_inputs *inputs, input_file *input, failure *why)
{
    size_t own = input->data.rows - input->kept.count;
    size_t skipped = own;
    size_t before = 0;
    if (!peers_add(peers_of(inputs->given), &skipped, &before, why))
        return false;
    input->all_kept = input->all_rows - skipped;
    if (own > 0 && before == 0)
        note_skipped(input);
    if (own > 0 || skipped == 0)
        return true;
    /* A selection changes the types of the numbers and of the results, which all ranks share. */
    input->kept.rows = input->kept.places = count_from(0, input->data.rows, inputs->memory, why);
    return input->kept.rows != NULL;
}

bool align_weights(job_inputs *inputs, failure *why)
{
    const peers *all = peers_of(inputs->given);
    const input_file *points = &inputs->points;
    input_file *file = &inputs->weight_file;
    if (!all || memcmp(points->share_ends, file->share_ends, all->count * sizeof(size_t)) == 0)
        return true;
    /* The rows ascend, so the cells come in their order. */
    pool *memory = inputs->memory;
    int64_t *rows = count_from(points->first_row, points->data.rows, memory, why);
    column *weights = file->data.values;
    if (!rows || !fetch_columns(all, file, rows, points->data.rows, weights, 1, memory, why))
        return false;
    pool_free(memory, (void *)weights->rows);
    pool_free(memory, rows);
    weights->rows = NULL;
    return true;
}
