/* A row is its cells, then its row of the input if that is a cloud, and then any geometry. A cell
 * is a cell_form and, unless it is empty, a number or a length with that much text. */
#include "io/writers/packed_rows.h"

#include "io/writers/parts.h"

#include <stdlib.h>

enum { FLUSH_BYTES = 1 << 20, MOST_BATCH_CELLS = 1 << 24 };

typedef enum cell_form { CELL_LACKING, CELL_PLAIN, CELL_QUOTED } cell_form;

/* Followed by the parts' kinds, the rings of each part, the vertices of each ring, and those. */
typedef struct outline_counts {
    size_t parts, rings, vertices;
} outline_counts;

/* Zeros make an empty one. */
typedef struct byte_list {
    char *data;
    size_t size, room;
} byte_list;

/* Gives the new bytes. */
static void *extend(byte_list *list, size_t size, failure *why)
{
    if (list->size + size >= list->room) {
        size_t room = 2 * (list->size + size) + 1;
        char *larger = realloc(list->data, room);
        if (!larger) {
            failure_set(why, EXIT_BAD_RUN, "out of memory");
            return NULL;
        }
        list->data = larger;
        list->room = room;
    }
    list->size += size;
    return list->data + list->size - size;
}

static bool put(byte_list *list, const void *bytes, size_t size, failure *why)
{
    void *to = extend(list, size, why);
    if (to && size > 0)
        memcpy(to, bytes, size);
    return to != NULL;
}

static bool put_integer(byte_list *list, int64_t value, failure *why)
{
    return put(list, &value, sizeof value, why);
}

/* ---- Packing ---- */

static bool pack_cell(byte_list *out, const column *values, size_t row, failure *why)
{
    if (column_is_empty(values, row))
        return put(out, &(uint8_t){CELL_LACKING}, 1, why);
    if (values->type == COLUMN_TEXT) {
        text_cell cell = column_text(values, row);
        return put(out, &(uint8_t){cell.quoted ? CELL_QUOTED : CELL_PLAIN}, 1, why) &&
               put_integer(out, (int64_t)span_length(cell.text), why) &&
               put(out, cell.text.begin, span_length(cell.text), why);
    }
    return put(out, &(uint8_t){CELL_PLAIN}, 1, why) &&
           (column_is_whole(values)
                ? put_integer(out, column_integer(values, row), why)
                : put(out, &(double){column_real(values, row)}, sizeof(double), why));
}

static bool pack_outline(byte_list *out, const row_shape *found, failure *why)
{
    if (found->part_count == 0)
        return put(out, &(outline_counts){0}, sizeof(outline_counts), why);
    const int64_t *parts = found->parts;
    const int64_t *rings = found->rings + parts[0];
    outline_counts counts = {found->part_count, (size_t)(parts[found->part_count] - parts[0]), 0};
    counts.vertices = (size_t)(rings[counts.rings] - rings[0]);
    bool done = put(out, &counts, sizeof counts, why);
    for (size_t i = 0; done && i < counts.parts; i++)
        done = put(out, &(uint8_t){found->kinds ? found->kinds[i] : PART_POLYGON}, 1, why);
    for (size_t i = 0; done && i < counts.parts; i++)
        done = put_integer(out, parts[i + 1] - parts[i], why);
    for (size_t i = 0; done && i < counts.rings; i++)
        done = put_integer(out, rings[i + 1] - rings[i], why);
    return done &&
           put(out, found->vertices + 2 * rings[0], counts.vertices * 2 * sizeof(double), why);
}

static bool pack_shape(byte_list *out, const row_shapes *all, size_t row, failure *why)
{
    static const double nowhere[] = {NAN, NAN, NAN};
    row_shape found;
    find_shape(all, row, &found);
    return all->kind == SHAPES_POINTS
               ? put(out, found.axes ? found.point : nowhere, all->axes * sizeof(double), why)
               : pack_outline(out, &found, why);
}

bool pack_rows(const writer *sink, const result_table *piece, output *spool, failure *why)
{
    const writer_options *options = &sink->options;
    byte_list out = {0};
    bool done = true;
    for (size_t row = 0; done && row < piece->rows; row++) {
        for (size_t j = 0; done && j < piece->column_count; j++)
            done = pack_cell(&out, &piece->columns[j], row, why);
        size_t origin = origin_of(piece, row);
        if (done && sink->format->is_cloud)
            done = put_integer(&out, (int64_t)(options->first_row + origin), why);
        if (done && options->shapes.kind != SHAPES_NONE)
            done = pack_shape(&out, &options->shapes, origin, why);
        if (done && (out.size >= FLUSH_BYTES || row + 1 == piece->rows)) {
            done = output_write(spool, out.data, out.size, why);
            out.size = 0;
        }
    }
    free(out.data);
    return done;
}

/* ---- Unpacking ---- */

/* The lists of a batch. The three of ends start with a 0. */
enum { ROW_ENDS, PART_ENDS, RING_ENDS, KINDS, NUMBERS, ORIGINS, TEXT, LISTS };

typedef struct batch {
    writer *sink;
    relay *spools;
    result_table table; /* the witness of a cell of text is its length */
    size_t items;       /* of the rows' shapes */
    byte_list lists[LISTS];
    polygon_set outlines;
    failure *why;
} batch;

static bool take(batch *b, int list, size_t size)
{
    void *to = extend(&b->lists[list], size, b->why);
    return to && relay_read(b->spools, to, size, b->why);
}

static bool unpack_cell(batch *b, const column *values, size_t row)
{
    uint8_t form = CELL_LACKING;
    int64_t number = 0;
    if (!relay_read(b->spools, &form, 1, b->why) ||
        (form != CELL_LACKING && !relay_read(b->spools, &number, sizeof number, b->why)))
        return false;
    bool is_text = values->type == COLUMN_TEXT;
    ((int64_t *)values->witnesses)[row] = form == CELL_LACKING ? -1 : is_text ? number : 0;
    if (is_text)
        ((text_cell *)values->data)[row].quoted = form == CELL_QUOTED;
    else if (values->type == COLUMN_TRUTH)
        ((bool *)values->data)[row] = number != 0;
    else
        memcpy((char *)values->data + row * sizeof number, &number, sizeof number);
    return !is_text || take(b, TEXT, (size_t)number);
}

static polygon_level level_of(const byte_list *ends)
{
    return (polygon_level){(const int64_t *)ends->data, ends->size / sizeof(int64_t) - 1};
}

/* Turns the last `count` numbers of a list from lengths into ends. */
static void add_up(byte_list *list, size_t count)
{
    int64_t *end = (int64_t *)(list->data + list->size);
    for (int64_t *at = end - count; at < end; at++)
        at[0] += at[-1];
}

static bool unpack_outline(batch *b)
{
    outline_counts counts;
    if (!relay_read(b->spools, &counts, sizeof counts, b->why) ||
        !put_integer(&b->lists[ROW_ENDS], (int64_t)counts.parts, b->why) ||
        !take(b, KINDS, counts.parts) || !take(b, PART_ENDS, counts.parts * sizeof(int64_t)) ||
        !take(b, RING_ENDS, counts.rings * sizeof(int64_t)) ||
        !take(b, NUMBERS, counts.vertices * 2 * sizeof(double)))
        return false;
    add_up(&b->lists[ROW_ENDS], 1);
    add_up(&b->lists[PART_ENDS], counts.parts);
    add_up(&b->lists[RING_ENDS], counts.rings);
    b->outlines = (polygon_set){.vertices = {(const double *)b->lists[NUMBERS].data,
                                             b->lists[NUMBERS].size / (2 * sizeof(double))},
                                .ring_ends = level_of(&b->lists[RING_ENDS]),
                                .part_ends = level_of(&b->lists[PART_ENDS]),
                                .row_ends = level_of(&b->lists[ROW_ENDS]),
                                .kinds = (uint8_t *)b->lists[KINDS].data};
    return true;
}

/* The writer's shapes become those of the batch. */
static bool unpack_shape(batch *b, size_t row)
{
    row_shapes *all = &b->sink->options.shapes;
    if (all->kind == SHAPES_POINTS ? !take(b, NUMBERS, all->axes * sizeof(double))
                                   : !unpack_outline(b))
        return false;
    *all = (row_shapes){.kind = all->kind == SHAPES_POINTS ? SHAPES_POINTS : SHAPES_POLYGONS,
                        .axes = all->axes,
                        .numbers =
                            rf_doubles((const double *)b->lists[NUMBERS].data, row + 1, all->axes),
                        .polygons = &b->outlines,
                        .as_multi = all->as_multi};
    row_shape found;
    find_shape(all, row, &found);
    b->items += shape_items(&found);
    return true;
}

static bool unpack_row(batch *b)
{
    size_t row = b->table.rows++;
    for (size_t j = 0; j < b->table.column_count; j++)
        if (!unpack_cell(b, &b->table.columns[j], row))
            return false;
    return (!b->sink->format->is_cloud || take(b, ORIGINS, sizeof(int64_t))) &&
           (b->sink->options.shapes.kind == SHAPES_NONE || unpack_shape(b, row));
}

/* The text may move for as long as it grows. */
static void point_to_text(const batch *b)
{
    const char *next = b->lists[TEXT].data;
    const column *end = b->table.columns + b->table.column_count;
    for (size_t row = 0; next && row < b->table.rows; row++)
        for (const column *each = b->table.columns; each < end; each++)
            if (each->type == COLUMN_TEXT && each->witnesses[row] >= 0) {
                ((text_cell *)each->data)[row].text = (span){next, next + each->witnesses[row]};
                next += each->witnesses[row];
            }
}

static bool write_batch(batch *b, size_t most)
{
    bool done = true;
    for (int list = 0; list < LISTS; list++) {
        b->lists[list].size = 0;
        done = done && (list > RING_ENDS || put_integer(&b->lists[list], 0, b->why));
    }
    for (b->table.rows = b->items = 0;
         done && b->table.rows < most && b->items < BATCH_SHAPE_ITEMS;)
        done = unpack_row(b);
    if (!done)
        return false;
    point_to_text(b);
    b->table.origins = (const int64_t *)b->lists[ORIGINS].data;
    return append_format(b->sink, &b->table, b->why);
}

static bool make_columns(batch *b, const result_table *layout, size_t rows, pool *memory)
{
    column *columns = pool_allocate(memory, layout->column_count, sizeof *columns, b->why);
    b->table = (result_table){.column_count = layout->column_count, .columns = columns};
    for (size_t j = 0; columns && j < layout->column_count; j++) {
        const column *model = &layout->columns[j];
        size_t size = model->type == COLUMN_TEXT ? sizeof(text_cell) : sizeof(int64_t);
        columns[j] = (column){model->name, model->type, pool_allocate(memory, rows, size, b->why),
                              1, .witnesses = pool_allocate(memory, rows, sizeof(int64_t), b->why)};
        if (!columns[j].data || !columns[j].witnesses)
            return false;
    }
    return columns != NULL;
}

bool unpack_rows(writer *sink, const result_table *layout, relay *spools, size_t rows, failure *why)
{
    size_t most = MOST_BATCH_CELLS / layout->column_count + 1;
    most = most < BATCH_ROWS ? most : BATCH_ROWS;
    most = rows < most || sink->format->is_picture ? rows : most;
    pool scratch = {0};
    row_shapes own = sink->options.shapes;
    batch b = {.sink = sink, .spools = spools, .why = why};
    bool done = make_columns(&b, layout, most, &scratch);
    for (; done && rows > 0; rows -= b.table.rows)
        done = write_batch(&b, rows < most ? rows : most);
    sink->options.shapes = own;
    for (int list = 0; list < LISTS; list++)
        free(b.lists[list].data);
    pool_release(&scratch);
    return done;
}
