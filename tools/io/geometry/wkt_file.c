/* A file of geometries one after the other, as WKT on any number of lines or as hexadecimal WKB. */
#include "io/fields.h"
#include "io/geometry/cells.h"
#include "io/geometry/scan.h"
#include "io/geometry/wkb.h"
#include "io/geometry/wkt.h"
#include "io/table.h"

#include <stdio.h>

typedef struct geometry_list {
    size_t count;
    text_cell cells[];
} geometry_list;

/* Steps over blank lines, comments, and the semicolons of SQL. Empty only at the end. */
static span next_geometry(span *text)
{
    for (skip_white_space(text); span_starts_with(*text, "#") || span_starts_with(*text, ";");
         skip_white_space(text))
        text->begin = *text->begin == ';' ? text->begin + 1 : next_line(text->begin, text->end);
    const char *end = hex_wkb_end(*text);
    span found = {text->begin, end ? end : wkt_end(*text)};
    text->begin = found.end;
    return found;
}

static bool open_wkt(table *input, failure *why)
{
    size_t room = 64;
    if (!table_set_columns(input, 0, why))
        return false;
    geometry_list *list = pool_allocate(input->memory, 1 + room, sizeof *list->cells, why);
    span text = input->text;
    for (span next; list && span_length(next = next_geometry(&text)) > 0;) {
        list->cells[list->count++] = (text_cell){.text = next};
        if (list->count == room) {
            room += room / 2;
            list = pool_resize_latest(input->memory, (1 + room) * sizeof *list->cells, why);
        }
    }
    if (!list)
        return false;
    (void)snprintf(input->description, sizeof input->description, "%s, %s",
                   hex_wkb_end(list->cells[0].text) ? "hexadecimal WKB" : "WKT", input->encoding);
    input->state = pool_resize_latest(input->memory, (1 + list->count) * sizeof *list->cells, why);
    return input->state != NULL;
}

static geometry_rows geometries_of(const table *input)
{
    const geometry_list *list = input->state;
    return rows_of_cells(list->cells, list->count, NO_COLUMN);
}

static bool count_rows(table *input, const table_request *request, table_data *data, failure *why)
{
    (void)request;
    (void)why;
    geometry_list *list = input->state;
    keep_share(input, list->cells, sizeof *list->cells, &list->count);
    data->rows = list->count;
    return true;
}

static size_t line_of_row(const table *input, size_t row)
{
    const geometry_list *list = input->state;
    return 1 + count_line_ends((span){input->text.begin, list->cells[row].text.begin});
}

/* With anything but another geometry after the first on its line, it is a table. */
static bool is_wkt(span text)
{
    if (!starts_with_geometry(next_geometry(&text)))
        return false;
    span rest = trimmed((span){text.begin, next_line(text.begin, text.end)});
    rest.begin += span_starts_with(rest, ";");
    skip_white_space(&rest);
    return span_length(rest) == 0 || starts_with_geometry(rest);
}

const table_format wkt_format = {.recognises = is_wkt,
                                 .open = open_wkt,
                                 .read = count_rows,
                                 .line_of = line_of_row,
                                 .geometries = geometries_of};
