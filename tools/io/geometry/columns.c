#include "io/geometry/columns.h"

#include "io/geometry/cells.h"

#include <stdio.h>
#include <sys/mman.h>

const char *srid_as_crs(int32_t srid, char text[SRID_TEXT])
{
    (void)snprintf(text, SRID_TEXT, "EPSG:%d", srid);
    return text;
}

void declare_srid(table *input, int32_t srid)
{
    if (srid != 0 && !input->crs)
        input->crs = srid_as_crs(srid, input->geometry->srid);
}

typedef struct reading {
    table *input;
    const table_request *request;
    size_t own_count; /* the points' columns start here */
    size_t axes;      /* how many of them have to be parsed: 0, 2 or 3 */
    double *points;
    table_request own_request;
    table_data own;
} reading;

/* Keeps the format's own columns of a list, with room for two more. */
static bool split_list(reading *job, column_list *list, failure *why)
{
    column_list all = *list;
    *list = (column_list){0, pool_allocate(job->input->memory, all.count + 2, sizeof(size_t), why)};
    for (size_t i = 0; list->positions && i < all.count; i++) {
        if (all.positions[i] < job->own_count)
            list->positions[list->count++] = all.positions[i];
        else if (job->axes < 3)
            job->axes = all.positions[i] == job->own_count + 2 ? 3 : 2;
    }
    return list->positions != NULL;
}

/* A text table gives its geometries as more copies: the polygons, and then the points. */
static bool read_own_columns(reading *job, own_reader *read_own, failure *why)
{
    table *input = job->input;
    table_request *own = &job->own_request;
    if (!split_list(job, &own->coordinates, why) || !split_list(job, &own->values, why) ||
        !split_list(job, &own->copies, why))
        return false;
    if (own->polygons && input->geometry->polygons != NO_COLUMN)
        own->copies.positions[own->copies.count++] = input->geometry->polygons;
    if (job->axes && input->geometry->points != NO_COLUMN)
        own->copies.positions[own->copies.count++] = input->geometry->points;
    own->polygons = false;
    size_t point_axes = input->point_axes;
    input->column_count -= point_axes;
    input->point_axes = 0;
    bool done = read_own(input, own, &job->own, why);
    input->column_count += point_axes;
    input->point_axes = point_axes;
    return done;
}

/* Takes the last of those copies. */
static geometry_rows next_rows(reading *job, size_t position)
{
    if (position == NO_COLUMN)
        return job->input->format->geometries(job->input);
    const column *cells = &job->own.copies[--job->own_request.copies.count];
    return rows_of_cells(cells->data, job->own.rows, position);
}

static void tell_what_is_left_out(const table *input)
{
    geometry_columns *found = input->geometry;
    if (found->saw_z && input->point_axes == 2 && !found->told_of_z) {
        tell_user("%s: the first points have no z, so that of later ones is ignored",
                  input->file.name);
        found->told_of_z = true;
    }
    if (found->more_points != NO_COLUMN && !found->told_of_more) {
        tell_user("%s: columns %zu and %zu both hold points, and those of column %zu are read; "
                  "--columns, or for queries --query-columns, chooses another",
                  input->file.name, found->points + 1, found->more_points + 1, found->points + 1);
        found->told_of_more = true;
    }
}

static bool read_points(reading *job, failure *why)
{
    table *input = job->input;
    const table_request *request = job->request;
    point_request wanted = {job->axes, is_listed(request->coordinates, job->own_count + 2),
                            request->lenient};
    geometry_rows rows = next_rows(job, input->geometry->points);
    if (!read_point_rows(input, rows, wanted, &job->points, why))
        return false;
    if (rows.position != NO_COLUMN)
        pool_free(input->memory, (void *)rows.data);
    tell_what_is_left_out(input);
    return true;
}

/* In a table, a row without a polygon may as well be a line of units or totals. */
static bool read_polygons(reading *job, polygon_set *set, failure *why)
{
    const geometry_columns *found = job->input->geometry;
    geometry_rows rows = next_rows(job, found->polygons);
    if (!read_polygon_rows(job->input, rows, job->request->all_parts, set, why))
        return false;
    if (found->more_polygons != NO_COLUMN)
        tell_user("%s: columns %zu and %zu both hold %s, and those of column %zu are read; "
                  "--query-columns chooses another",
                  job->input->file.name, found->polygons + 1, found->more_polygons + 1,
                  outlines_name(job->input), found->polygons + 1);
    case_count nulls = {0};
    for (size_t row = 0; rows.position != NO_COLUMN && row < rows.count; row++)
        if (is_null_geometry(((const text_cell *)rows.data)[row].text) && nulls.count++ == 0)
            nulls.first = row_in_file(job->input, row);
    const peers *all = job->input->options.share.peers;
    if (!peers_count_cases(all, &nulls, why) || !peers_add(all, &rows.count, &(size_t){0}, why))
        return false;
    if (nulls.count > 0)
        tell_user(
            "%s: %zu of %zu rows have no geometry, and so hold no point; the first is row %zu",
            job->input->file.name, nulls.count, rows.count, nulls.first + 1);
    return true;
}

static bool join_coordinates(const reading *job, table_data *data, failure *why)
{
    column_list list = job->request->coordinates;
    data->coordinates = job->own.coordinates;
    if (list.count == job->own_request.coordinates.count)
        return true;
    bool as_parsed = list.count == job->axes;
    for (size_t i = 0; i < list.count; i++)
        as_parsed &= list.positions[i] == job->own_count + i;
    double *joined =
        as_parsed ? job->points
                  : pool_allocate(job->input->memory, data->rows, list.count * sizeof *joined, why);
    /* The formats that have geometries give packed doubles. */
    const double *own = job->own.coordinates.data;
    for (size_t row = 0; joined && !as_parsed && row < data->rows; row++)
        for (size_t i = 0; i < list.count; i++)
            joined[row * list.count + i] =
                list.positions[i] < job->own_count
                    ? *own++
                    : job->points[row * job->axes + list.positions[i] - job->own_count];
    data->coordinates = rf_doubles(joined, data->rows, list.count);
    return joined != NULL;
}

static column *join_columns(const reading *job, column_list list, const column *own, failure *why)
{
    pool *memory = job->input->memory;
    column *joined = pool_allocate(memory, list.count, sizeof *joined, why);
    for (size_t i = 0; joined && i < list.count; i++) {
        size_t position = list.positions[i];
        if (position < job->own_count) {
            joined[i] = *own++;
            continue;
        }
        double *values = pool_allocate(memory, job->own.rows, sizeof *values, why);
        if (!values)
            return NULL;
        for (size_t row = 0; row < job->own.rows; row++)
            values[row] = job->points[row * job->axes + position - job->own_count];
        joined[i] = (column){.name = job->input->columns[position].name,
                             .type = COLUMN_REAL,
                             .data = values,
                             .stride = 1};
    }
    return joined;
}

/* The text of geometries is most of such a file, and is not needed again. A page that is touched
 * later, for a kept cell or a message, comes back from the file. */
static void release_pages(const source *file)
{
    if (file->mapping)
        madvise((void *)file->bytes.begin, span_length(file->bytes), MADV_DONTNEED);
}

bool read_with_geometries(table *input, const table_request *request, own_reader *read_own,
                          table_data *data, failure *why)
{
    reading job = {.input = input,
                   .request = request,
                   .own_count = input->column_count - input->point_axes,
                   .own_request = *request};
    *data = (table_data){0};
    if (!read_own_columns(&job, read_own, why) || (job.axes && !read_points(&job, why)))
        return false;
    if (request->polygons && !read_polygons(&job, &data->polygons, why))
        return false;
    release_pages(&input->file);
    data->rows = job.own.rows;
    data->values = join_columns(&job, request->values, job.own.values, why);
    data->copies = join_columns(&job, request->copies, job.own.copies, why);
    return data->values && data->copies && join_coordinates(&job, data, why);
}
