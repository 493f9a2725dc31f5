#include "io/input/folder.h"

#include "io/binary/saved.h"
#include "io/input/folder_join.h"
#include "io/input/folder_listing.h"
#include "io/input/folder_members.h"
#include "io/input/open.h"

#include <stdio.h>

typedef struct folder {
    table_format format; /* with the traits of the first file's */
    file_list files;
    const char *first; /* the file whose columns the table has */
    size_t *row_ends;  /* of each file, once they are read */
} folder;

/* A pool for what lasts a short while, within what is left of the limit. */
static pool scratch_beside(const pool *memory)
{
    return (pool){.limit = memory->limit ? memory->limit - memory->used + 1 : 0};
}

/* Without rows a file may lack anything, as a part of a job's output often does. */
static bool has_no_rows(table *member)
{
    table_data data;
    return (member->column_count == 0 && !member->has_polygons) ||
           (table_read(member, &(table_request){.lenient = true}, &data, &(failure){0}) &&
            data.rows == 0);
}

typedef struct gathering {
    table_data *parts;
    size_t count, rows;
    pool memory;
    const char *declaring; /* the file whose CRS the table has */
} gathering;

static bool match_folder_crs(table *input, const table *member, gathering *all, failure *why)
{
    table model = *input;
    model.file.name = all->declaring;
    if (!match_crs(&model, member, why))
        return false;
    all->declaring = model.crs == input->crs ? all->declaring : member->file.name;
    input->crs = model.crs;
    return true;
}

static bool gather(table *input, table *member, const table_request *request, gathering *all,
                   failure *why)
{
    const folder *own = input->state;
    table_request matched;
    table_data data;
    if (is_blank_member(member) && has_no_rows(member))
        return true;
    if (!match_columns(input, own->first, member, request, &matched, why))
        return !saved_of(member) && has_no_rows(member);
    if (!table_read(member, &matched, &data, why))
        return false;
    all->rows += data.rows;
    return data.rows == 0 ||
           (match_folder_crs(input, member, all, why) &&
            join_rows(&data, 1, request, &all->parts[all->count++], &all->memory, why));
}

static bool read_folder(table *input, const table_request *request, table_data *data, failure *why)
{
    folder *own = input->state;
    gathering all = {.memory = scratch_beside(input->memory), .declaring = own->first};
    all.parts = pool_allocate(&all.memory, own->files.count, sizeof *all.parts, why);
    bool done = all.parts != NULL;
    for (size_t i = 0; done && i < own->files.count; i++) {
        pool scratch = scratch_beside(&all.memory);
        table member;
        done = table_open(&member, own->files.paths[i], &input->options, &scratch, why) &&
               gather(input, &member, request, &all, why);
        own->row_ends[i] = all.rows;
        table_close(&member);
        pool_release(&scratch);
    }
    table_data named = *data;
    /* The rows are held twice while they are joined. */
    done = done && pool_has_room(input->memory, 2 * all.memory.used, why) &&
           join_rows(all.parts, all.count, request, data, input->memory, why);
    for (size_t i = 0; done && i < request->values.count; i++)
        data->values[i].name = named.values[i].name;
    for (size_t i = 0; done && i < request->copies.count; i++)
        data->copies[i].name = named.copies[i].name;
    pool_release(&all.memory);
    return done;
}

const char *file_of_row(const table *input, size_t *row)
{
    if (!input->format || input->format->read != read_folder)
        return input->file.name;
    const folder *own = input->state;
    size_t file = 0;
    while (file + 1 < own->files.count && *row >= own->row_ends[file])
        file++;
    *row -= file ? own->row_ends[file - 1] : 0;
    return own->files.paths[file];
}

/* The file is opened again, as it alone knows the row's line and the column's position. */
static void blame_member(const table *input, size_t row, size_t position, const char *cause,
                         failure *why)
{
    const folder *own = input->state;
    const char *path = file_of_row(input, &row);
    table_request request = {.values = {position != NO_COLUMN, &position}};
    pool scratch = {0};
    table member;
    if (table_open(&member, path, &input->options, &scratch, why) &&
        match_columns(input, own->first, &member, &(table_request){.values = request.values},
                      &request, why))
        table_blame(&member, row, request.values.count ? request.values.positions[0] : NO_COLUMN,
                    cause, why);
    else
        failure_set(why, EXIT_BAD_RUN, "%s: row %zu: %s", path, row + 1, cause);
    table_close(&member);
    pool_release(&scratch);
}

static bool take_heading(table *input, folder *own, failure *why)
{
    table_options options = input->options;
    pool *memory = input->memory;
    bool done = true;
    for (size_t i = 0; done && !own->first; i++) {
        table member;
        done = table_open(&member, own->files.paths[i], &options, memory, why);
        if (done && (!is_blank_member(&member) || i + 1 == own->files.count)) {
            own->first = own->files.paths[i];
            done = copy_heading(input, &member, memory, why);
            (void)snprintf(input->description, sizeof input->description,
                           "%zu files, the first of which is %.100s", own->files.count,
                           member.description);
        }
        table_close(&member);
    }
    return done;
}

bool folder_open(table *input, const char *path, failure *why)
{
    table_options options = input->options;
    folder *own = pool_allocate(input->memory, 1, sizeof *own, why);
    if (!own || !list_files(path, &own->files, input->memory, why))
        return false;
    if (own->files.count == 1)
        return table_open(input, own->files.paths[0], &options, input->memory, why);
    if (options.share.parts > 1)
        return FAIL(why, "%s: is several files, where the ranks can share only one", path);
    own->row_ends = pool_allocate(input->memory, own->files.count, sizeof *own->row_ends, why);
    if (!own->row_ends || !take_heading(input, own, why))
        return false;
    own->format = *input->format;
    own->format.read = read_folder;
    own->format.blame = blame_member;
    own->format.reads_geometries = true;
    input->format = &own->format;
    input->file.name = path;
    input->state = own;
    return true;
}
