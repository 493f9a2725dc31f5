/* One pass over the points finds the distinct cells by hashing. Only those few are then read as
 * numbers and sorted, and cells that spell one value, as 1 and 1.0 do, become one category. */
#include "driver/job/categories.h"

#include "driver/job/kept.h"
#include "driver/job/read/fetch.h"
#include "io/fields.h"
#include "io/numbers.h"

#include <stdlib.h>

enum { MOST_CELLS = 4 * RF_MAX_CATEGORIES, SLOT_BITS = 14, SLOTS = 1 << SLOT_BITS };

typedef struct distinct_cell {
    size_t place; /* among the others, in the order in which they first appear */
    const char *name;
    number value; /* zeros in a column of text */
    bool is_missing;
} distinct_cell;

typedef struct census {
    column values;
    size_t count;
    int64_t first_rows[MOST_CELLS];
    uint16_t slots[SLOTS]; /* 1 more than a place; 0 if free */
    distinct_cell cells[MOST_CELLS];
    int64_t labels[MOST_CELLS]; /* by place */
} census;

/* ---- Distinct cells ---- */

static span bytes_at(const column *values, size_t row)
{
    if (values->type == COLUMN_TEXT)
        return column_text(values, row).text;
    size_t size = sizeof(int64_t); /* readers give truths as integers */
    const char *begin = (const char *)values->data + column_index(values, row) * size;
    return (span){begin, begin + size};
}

static bool has_no_value(const column *values, size_t row)
{
    if (values->type != COLUMN_TEXT)
        return isnan(column_real(values, row));
    return column_is_empty(values, row) || span_length(trimmed(bytes_at(values, row))) == 0;
}

/* FNV-1a, and a multiplication that carries the last byte into the high bits. */
static size_t slot_of(span bytes)
{
    uint64_t hash = 0xCBF29CE484222325U;
    for (const char *at = bytes.begin; at < bytes.end; at++)
        hash = (hash ^ (unsigned char)*at) * 0x100000001B3U;
    return (size_t)(hash * 0x9E3779B97F4A7C15U >> (64 - SLOT_BITS));
}

/* MOST_CELLS if the cell is new and there is no room for it. */
static size_t place_of(census *all, size_t row)
{
    span own = bytes_at(&all->values, row);
    size_t slot = slot_of(own);
    for (; all->slots[slot]; slot = (slot + 1) % SLOTS) {
        size_t place = all->slots[slot] - 1U;
        span known = bytes_at(&all->values, (size_t)all->first_rows[place]);
        if (span_length(known) == span_length(own) &&
            memcmp(known.begin, own.begin, span_length(own)) == 0)
            return place;
    }
    if (all->count == MOST_CELLS)
        return MOST_CELLS;
    all->first_rows[all->count] = (int64_t)row;
    all->slots[slot] = (uint16_t)++all->count;
    return all->count - 1;
}

/* ---- Their values ---- */

static const char *name_of(const column *values, size_t row, pool *memory, failure *why)
{
    if (values->type != COLUMN_TEXT) {
        char text[NUMBER_MAX_TEXT];
        const char *end = values->type == COLUMN_INTEGER
                              ? format_int64(text, column_integer(values, row))
                              : format_double(text, column_real(values, row) + 0.0);
        return pool_string(memory, text, (size_t)(end - text), why);
    }
    text_cell cell = column_text(values, row);
    char *name = pool_allocate(memory, span_length(cell.text) + 1, 1, why);
    char *out = name;
    for (const char *at = cell.text.begin; name && at < cell.text.end; at++) {
        *out++ = (char)(*at ? *at : ' ');
        at += cell.quoted && *at == '"' && at + 1 < cell.text.end && at[1] == '"';
    }
    return name;
}

/* Whether the cells are numbers. Among those, a mark such as NA stands for no value. Among words it
 * is a word. */
static bool read_as_numbers(census *all, decimal_mark mark)
{
    bool has_numbers = false;
    bool has_words = false;
    for (distinct_cell *each = all->cells; each < all->cells + all->count; each++) {
        span text = trimmed(span_of(each->name));
        bool is_read = cell_number(text, mark, &each->value);
        each->is_missing = is_read ? isnan(each->value.real) : classify_cell(text) == CELL_MISSING;
        has_numbers |= is_read && !each->is_missing;
        has_words |= !is_read && !each->is_missing;
    }
    for (size_t i = 0; (has_words || !has_numbers) && i < all->count; i++)
        all->cells[i] = (distinct_cell){.place = i, .name = all->cells[i].name};
    return has_numbers && !has_words;
}

/* Sets `by_value` unless the spelling matters, as it does in text and in codes such as 007. */
static bool describe_cells(census *all, const input_file *points, size_t copy, bool *by_value,
                           pool *memory, failure *why)
{
    column few = all->values;
    few.rows = all->first_rows;
    bool is_text = few.type == COLUMN_TEXT;
    for (size_t i = 0; i < all->count; i++) {
        distinct_cell *each = &all->cells[i];
        *each = (distinct_cell){.place = i, .name = name_of(&few, i, memory, why)};
        if (!each->name)
            return false;
        bool is_whole = column_is_whole(&few);
        if (!is_text)
            each->value =
                (number){column_real(&few, i), is_whole ? column_integer(&few, i) : 0, is_whole};
    }
    *by_value = !is_text;
    if (!is_text)
        return true;
    copy_spelling spelling = spelling_of(points, copy);
    bool has_numbers = spelling.may_be_numbers && read_as_numbers(all, spelling.mark);
    column_type type = type_of_texts(&few, all->count, spelling);
    *by_value = has_numbers && type != COLUMN_TEXT;
    return true;
}

static int compare_numbers(number a, number b)
{
    if (a.real != b.real)
        return a.real < b.real ? -1 : 1;
    return a.is_integer && b.is_integer ? (a.integer > b.integer) - (a.integer < b.integer) : 0;
}

static int compare_cells(const void *first, const void *second)
{
    const distinct_cell *a = first;
    const distinct_cell *b = second;
    if (a->is_missing || b->is_missing)
        return a->is_missing - b->is_missing;
    int order = compare_numbers(a->value, b->value);
    return order ? order : strcmp(a->name, b->name);
}

/* A value that has several spellings is named by the shortest. */
static void merge_cells(census *all, bool by_value, category_list *found)
{
    qsort(all->cells, all->count, sizeof *all->cells, compare_cells);
    for (const distinct_cell *each = all->cells; each < all->cells + all->count; each++) {
        all->labels[each->place] = -1;
        if (each->is_missing)
            continue;
        if (each == all->cells || (by_value ? compare_numbers(each[-1].value, each->value)
                                            : strcmp(each[-1].name, each->name)) != 0)
            found->names[found->count++] = each->name;
        else if (strlen(each->name) < strlen(found->names[found->count - 1]))
            found->names[found->count - 1] = each->name;
        all->labels[each->place] = (int64_t)found->count - 1;
    }
}

/* ---- The whole column ---- */

static bool refuse_as_too_many(const input_file *points, const column *values, failure *why)
{
    return FAIL(why, "%s: column %s has more than %d different values, which is the most for --by",
                points->contents.file.name, values->name, RF_MAX_CATEGORIES);
}

/* Starts the census again, on the distinct cells of all ranks in their order, and moves the points
 * to their places in that. */
static bool join_censuses(const job_inputs *inputs, census *all, int64_t *places, failure *why)
{
    const peers *ranks = peers_of(inputs->given);
    const input_file *points = &inputs->points;
    pool *memory = inputs->memory;
    size_t own = all->count;
    size_t total = own;
    size_t before = 0;
    for (size_t i = 0; i < own; i++)
        all->first_rows[i] += (int64_t)points->first_row;
    const packet *lists =
        peers_tell_all(ranks, (packet){all->first_rows, own * sizeof(int64_t)}, memory, why);
    int64_t *rows = lists && peers_add(ranks, &total, &before, why)
                        ? pool_allocate(memory, total, sizeof *rows, why)
                        : NULL;
    char *next = (char *)rows;
    for (size_t rank = 0; next && rank < ranks->count; rank++)
        next = mempcpy(next, lists[rank].data, lists[rank].bytes);
    if (!rows || !fetch_columns(ranks, points, rows, total, &all->values, 1, memory, why))
        return false;
    /* The rows ascend, so the cells come in their order. */
    all->values.rows = NULL;
    all->count = 0;
    memset(all->slots, 0, sizeof all->slots);
    for (size_t row = 0; row < total; row++) {
        rows[row] = (int64_t)place_of(all, row);
        if (rows[row] == MOST_CELLS)
            return refuse_as_too_many(points, &all->values, why);
    }
    for (int64_t *place = places; place < places + points->kept.count; place++)
        *place = *place < 0 ? -1 : rows[before + (size_t)*place];
    return true;
}

static bool label_points(const job_inputs *inputs, const census *all, category_list *found,
                         failure *why)
{
    const input_file *points = &inputs->points;
    const char *file = points->contents.file.name;
    if (found->count > RF_MAX_CATEGORIES)
        return refuse_as_too_many(points, &all->values, why);
    if (found->count == 0)
        return FAIL(why, "%s: column %s has no values, so --by would give no results", file,
                    all->values.name);
    size_t lacking = 0;
    for (int64_t *label = found->labels; label < found->labels + points->kept.count; label++) {
        *label = *label < 0 ? -1 : all->labels[*label];
        lacking += *label < 0;
    }
    if (!peers_add(peers_of(inputs->given), &lacking, &(size_t){0}, why))
        return false;
    if (lacking > 0)
        tell_user("%s: %zu of %zu points have no value in column %s, and are in no result of --by",
                  file, lacking, points->all_kept, all->values.name);
    return true;
}

bool find_categories(const job_inputs *inputs, category_list *found, failure *why)
{
    const input_file *points = &inputs->points;
    pool *memory = inputs->memory;
    size_t copy = inputs->first_kept_point + inputs->kept_point_count;
    *found = (category_list){
        .names = (const char **)pool_allocate(memory, MOST_CELLS, sizeof *found->names, why),
        .labels = pool_allocate(memory, points->kept.count, sizeof *found->labels, why)};
    census *all = pool_allocate(memory, 1, sizeof *all, why);
    if (!found->names || !found->labels || !all)
        return false;
    all->values = points->data.copies[copy];
    for (size_t point = 0; point < points->kept.count; point++) {
        size_t row = selected_row(&points->kept, point);
        found->labels[point] = has_no_value(&all->values, row) ? -1 : (int64_t)place_of(all, row);
        if (found->labels[point] == MOST_CELLS)
            return refuse_as_too_many(points, &all->values, why);
    }
    bool by_value = false;
    if ((peers_of(inputs->given) && !join_censuses(inputs, all, found->labels, why)) ||
        !describe_cells(all, points, copy, &by_value, memory, why))
        return false;
    merge_cells(all, by_value, found);
    bool done = label_points(inputs, all, found, why);
    pool_free(memory, all);
    return done;
}
