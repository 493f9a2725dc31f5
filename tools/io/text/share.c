#include "io/text/share.h"

#include <sys/mman.h>
#include <unistd.h>

/* ---- Cutting ---- */

static const char *slice_start(scanner body, size_t part, size_t parts)
{
    if (part == 0 || part == parts)
        return part == 0 ? body.at : body.end;
    size_t offset = 0;
    rows_of_share((table_share){part, parts, NULL}, (size_t)(body.end - body.at), &offset);
    return next_line(body.at + offset, body.end);
}

/* Goes from one record to the first that does not start before the line `limit`. Only a line with
 * a quote can be the first of several in a record, so the others need no look. */
static const char *pass_records(const text_layout *layout, const char *from, const char *limit)
{
    scanner text = {from, layout->body.end, layout->body.delimiter};
    while (text.at < limit) {
        const char *line = layout->form.quotes == QUOTES_LITERAL
                               ? NULL
                               : memchr(text.at, '"', (size_t)(limit - text.at));
        if (!line)
            return limit;
        while (line > text.at && !is_line_end(line[-1]))
            line--;
        text.at = line;
        if (pass_line(&layout->form, &text) == LINE_ROW)
            text.at = split_record(&layout->form, text).end;
    }
    return text.at;
}

/* Each process has supposed that a record starts where its slice does. If the one before it ends
 * elsewhere, it goes through its slice again from there. Every round puts one more right. */
static bool meet_neighbours(const table *input, text_layout *layout, const char *limit,
                            failure *why)
{
    const peers *all = input->options.share.peers;
    const char *start = layout->body.at;
    for (bool has_gap = true; has_gap;) {
        const ptrdiff_t own[2] = {layout->own.begin - start, layout->own.end - start};
        ptrdiff_t(*each)[2] = peers_gather(all, own, sizeof own, input->memory, why);
        if (!each)
            return false;
        has_gap = false;
        for (size_t i = 1; i < all->count; i++)
            has_gap |= each[i][0] != each[i - 1][1];
        const char *begin = all->own > 0 ? start + each[all->own - 1][1] : start;
        if (begin != layout->own.begin)
            layout->own = (span){begin, pass_records(layout, begin, limit)};
        pool_free(input->memory, each);
    }
    return true;
}

static bool cut_share(const table *input, text_layout *layout, failure *why)
{
    table_share share = input->options.share;
    scanner body = layout->body;
    layout->own = (span){body.at, share.part == 0 ? body.end : body.at};
    if (share.parts <= 1 || share.part >= share.parts || layout->form.has_counts ||
        (!share.peers && may_end_in_totals(body)))
        return true;
    const char *begin = slice_start(body, share.part, share.parts);
    const char *limit = slice_start(body, share.part + 1, share.parts);
    begin = share.peers ? begin : pass_records(layout, body.at, begin);
    layout->own = (span){begin, pass_records(layout, begin, limit)};
    return !share.peers || meet_neighbours(input, layout, limit, why);
}

bool find_own_records(const table *input, text_layout *layout, failure *why)
{
    return cut_share(input, layout, why) &&
           (!input->options.share.peers || agree_on_mark(input, layout, why));
}

/* ---- Numbering ---- */

bool number_lines(table *input, text_layout *layout, size_t lines, failure *why)
{
    const peers *all = input->options.share.peers;
    if (!all)
        return true;
    size_t before = 0;
    if (!peers_add(all, &lines, &before, why))
        return false;
    input->lines_before = count_line_ends((span){input->text.begin, layout->body.at}) + before;
    input->text.begin = layout->own.begin;
    return true;
}

/* Gives the totals of the earlier shares, and whether this one has the last row. */
static bool gather_totals(const table *input, rf_array coordinates, running_totals *before,
                          bool *is_last, failure *why)
{
    const peers *all = input->options.share.peers;
    running_totals own = {0};
    add_to_totals(&own, coordinates);
    running_totals *each = peers_gather(all, &own, sizeof own, input->memory, why);
    if (!each)
        return false;
    for (size_t i = 0; i < all->own; i++) {
        before->rows += each[i].rows;
        for (size_t j = 0; j < RF_MAX_SKETCH_DIMENSIONS; j++)
            before->sums[j] += each[i].sums[j];
    }
    for (size_t i = all->own + 1; i < all->count; i++)
        *is_last &= each[i].rows == 0;
    pool_free(input->memory, each);
    return true;
}

bool number_rows(table *input, text_layout *layout, rf_array coordinates, failure *why)
{
    const peers *all = input->options.share.peers;
    bool is_last = true;
    if (all) {
        layout->is_numbered = peers_add(all, &(size_t){coordinates.rows}, &input->rows_before, why);
        if (!layout->is_numbered ||
            (may_end_in_totals(layout->body) &&
             !gather_totals(input, coordinates, &layout->totals, &is_last, why)))
            return false;
    }
    if (!is_last || !ends_in_totals(layout->body, coordinates, &layout->totals))
        return true;
    table_blame(input, coordinates.rows - 1, NO_COLUMN,
                "holds the totals of the rows above it; remove it", why);
    return false;
}

size_t count_rows_above(const table *input)
{
    const text_layout *layout = input->state;
    size_t rows = 0;
    if (input->options.share.part == 0 || !layout->own.begin || layout->is_numbered)
        return 0;
    record row;
    for (scanner text = layout->body;
         next_row(&layout->form, &text, &row) && row.text.at < layout->own.begin;)
        rows++;
    return rows;
}

/* ---- Memory ---- */

/* A mapped page comes back from its file if it is touched, and any other as zeros. */
static void release_pages(const char *begin, const char *end)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t lead = -(uintptr_t)begin % page;
    if (begin < end && (size_t)(end - begin) >= lead + page)
        madvise((char *)begin + lead, ((size_t)(end - begin) - lead) / page * page, MADV_DONTNEED);
}

void release_other_shares(const table *input, const text_layout *layout)
{
    span bytes = input->file.bytes;
    if ((uintptr_t)layout->body.at - (uintptr_t)bytes.begin > span_length(bytes))
        release_pages(bytes.begin, bytes.end); /* The text is a decoded copy of these. */
    scanner head = layout->body;
    record row;
    for (size_t i = 0; i < MARK_SAMPLE_RECORDS && next_row(&layout->form, &head, &row); i++)
        ;
    release_pages(head.at, layout->own.begin);
    release_pages(head.at > layout->own.end ? head.at : layout->own.end, layout->body.end);
}
