/* Each rank asks the owners for its rows, and they answer one column at a time. The cells stay in
 * the order of their owners, and the columns' `rows` lead to them. */
#include "driver/job/read/fetch.h"

typedef struct fetching {
    const peers *all;
    const input_file *input;
    size_t cells;    /* that this rank gets of each column */
    packet *asked;   /* of each rank, by this one: rows of the whole input */
    packet *serving; /* the same of this rank, by each */
    pool *memory;
    pool scratch;
} fetching;

/* A cell as it travels. The bytes of text follow the last cell of a packet. */
typedef struct sent_cell {
    uint64_t value; /* or the length of the text */
    bool is_empty, quoted;
} sent_cell;

static size_t rows_in(packet rows)
{
    return rows.bytes / sizeof(int64_t);
}

static size_t owner_of(const fetching *f, size_t row)
{
    size_t low = 0;
    for (size_t high = f->all->count - 1; low < high;) {
        size_t middle = (low + high) / 2;
        if (f->input->share_ends[middle] > row)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Sorts the rows by their owners, and gives each its place in that order. */
static bool address(fetching *f, const int64_t *wanted, size_t rows, int64_t *places, failure *why)
{
    size_t *next = pool_allocate(&f->scratch, f->all->count, sizeof *next, why);
    int64_t *sorted = pool_allocate(&f->scratch, rows, sizeof *sorted, why);
    f->asked = pool_allocate(&f->scratch, f->all->count, sizeof *f->asked, why);
    if (!next || !sorted || !f->asked)
        return false;
    for (size_t i = 0; i < rows; i++) {
        places[i] = wanted[i] < 0 ? -1 : (int64_t)owner_of(f, (size_t)wanted[i]);
        if (places[i] >= 0)
            f->asked[places[i]].bytes += sizeof *sorted;
    }
    for (size_t rank = 0; rank < f->all->count; rank++) {
        next[rank] = f->cells;
        f->asked[rank].data = sorted + f->cells;
        f->cells += rows_in(f->asked[rank]);
    }
    for (size_t i = 0; i < rows; i++)
        if (places[i] >= 0) {
            places[i] = (int64_t)next[places[i]]++;
            sorted[places[i]] = wanted[i];
        }
    return true;
}

static void describe_cell(const column *values, size_t row, sent_cell *cell)
{
    cell->is_empty = column_is_empty(values, row);
    if (values->type == COLUMN_TEXT) {
        cell->value = span_length(column_text(values, row).text);
        cell->quoted = column_text(values, row).quoted;
    } else if (values->type == COLUMN_TRUTH) {
        cell->value = (uint64_t)column_integer(values, row);
    } else {
        memcpy(&cell->value, (const int64_t *)values->data + column_index(values, row),
               sizeof cell->value);
    }
}

static bool pack_cells(const fetching *f, const column *values, packet request, packet *answer,
                       pool *memory, failure *why)
{
    const int64_t *rows = request.data;
    size_t count = rows_in(request);
    size_t first = f->input->first_row;
    answer->bytes = count * sizeof(sent_cell);
    for (size_t i = 0; values->type == COLUMN_TEXT && i < count; i++)
        answer->bytes += span_length(column_text(values, (size_t)rows[i] - first).text);
    sent_cell *cells = answer->data = pool_allocate(memory, answer->bytes, 1, why);
    if (!cells)
        return false;
    char *text = (char *)(cells + count);
    for (size_t i = 0; i < count; i++) {
        size_t row = (size_t)rows[i] - first;
        describe_cell(values, row, &cells[i]);
        if (values->type == COLUMN_TEXT && cells[i].value > 0)
            text = mempcpy(text, column_text(values, row).text.begin, cells[i].value);
    }
    return true;
}

/* Text stays in the packets. */
static bool unpack_cells(const fetching *f, const packet *answers, column *values, failure *why)
{
    size_t size = values->type == COLUMN_TEXT ? sizeof(text_cell) : sizeof(int64_t);
    void *data = pool_allocate(f->memory, f->cells, size, why);
    int64_t *witnesses =
        values->witnesses ? pool_allocate(f->memory, f->cells, sizeof *witnesses, why) : NULL;
    if (!data || (values->witnesses && !witnesses))
        return false;
    for (size_t rank = 0, at = 0; rank < f->all->count; rank++) {
        const sent_cell *cell = answers[rank].data;
        const sent_cell *end = cell + rows_in(f->asked[rank]);
        for (const char *text = (const char *)end; cell < end; cell++, at++) {
            if (witnesses)
                witnesses[at] = -cell->is_empty;
            if (values->type == COLUMN_TEXT) {
                ((text_cell *)data)[at] = (text_cell){{text, text + cell->value}, cell->quoted};
                text += cell->value;
            } else if (values->type == COLUMN_TRUTH) {
                ((bool *)data)[at] = cell->value;
            } else {
                memcpy((int64_t *)data + at, &cell->value, sizeof cell->value);
            }
        }
    }
    values->data = data;
    values->stride = 1;
    values->witnesses = witnesses;
    return true;
}

static bool fetch_column(const fetching *f, column *values, failure *why)
{
    column own = *values;
    own.rows = NULL;
    own.has_gaps = false;
    pool sent = {.limit = f->scratch.limit, .used = f->scratch.used};
    packet *out = pool_allocate(&sent, f->all->count, sizeof *out, why);
    bool done = out != NULL;
    for (size_t rank = 0; done && rank < f->all->count; rank++)
        done = pack_cells(f, &own, f->serving[rank], &out[rank], &sent, why);
    const packet *answers =
        done ? peers_exchange(f->all, out, own.type == COLUMN_TEXT ? f->memory : &sent, why) : NULL;
    done = answers && unpack_cells(f, answers, values, why);
    pool_release(&sent);
    return done;
}

bool fetch_columns(const peers *all, const input_file *input, const int64_t *wanted, size_t rows,
                   column *columns, size_t count, pool *memory, failure *why)
{
    fetching f = {all, input, .memory = memory,
                  .scratch = {.limit = memory->limit, .used = memory->used}};
    int64_t *places = pool_allocate(memory, rows, sizeof *places, why);
    if (places && address(&f, wanted, rows, places, why))
        f.serving = peers_exchange(all, f.asked, &f.scratch, why);
    bool done = f.serving != NULL;
    for (size_t i = 0; done && i < count; i++) {
        done = fetch_column(&f, &columns[i], why);
        columns[i].rows = places;
    }
    pool_release(&f.scratch);
    return done;
}
