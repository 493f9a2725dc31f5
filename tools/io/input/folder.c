#include "io/input/folder.h"

#include "io/binary/saved.h"
#include "io/input/folder_join.h"
#include "io/input/folder_listing.h"
#include "io/input/folder_members.h"
#include "io/input/open.h"
#include "io/input/together.h"

#include <stdio.h>
#include <unistd.h>

typedef struct folder {
    table_format format; /* with the traits of the first file's */
    file_list files;
    const char *first; /* the file whose columns the table has */
    size_t *row_ends;  /* of each file, once they are read */
    table_share share;
    size_t rows_above; /* if the share is a part of one file: the rows of the earlier parts */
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

/* ---- Shares ---- */

/* Files that some process cannot reach are all left to the first, which has listed them. */
static bool choose_share(const table *input, folder *own, failure *why)
{
    own->share = input->options.share;
    unsigned is_missing = false;
    table_share part;
    for (size_t i = 0; own->share.peers && i < own->files.count; i++)
        is_missing |= share_of_file(own->share, i, own->files.count, &part) &&
                      access(own->files.paths[i], R_OK) != 0;
    if (!peers_unite(own->share.peers, &is_missing, why))
        return false;
    own->share.parts = is_missing ? 1 : own->share.parts;
    return true;
}

static bool count_rows_above(const table *input, size_t rows, failure *why)
{
    folder *own = input->state;
    const peers *all = own->share.peers;
    size_t *each = peers_gather(all, &rows, sizeof rows, input->memory, why);
    if (!each)
        return false;
    table_share part;
    for (size_t i = 0; i < own->files.count; i++)
        if (share_of_file(own->share, i, own->files.count, &part))
            for (size_t earlier = 1; earlier <= part.part; earlier++)
                own->rows_above += each[all->own - earlier];
    pool_free(input->memory, each);
    return true;
}

/* If the first file declares no system, the first that does may be in any share. */
static bool agree_on_crs(table *input, const char *declaring, failure *why)
{
    const peers *all = input->options.share.peers;
    case_count holders = {input->crs != NULL, all->own};
    if (!peers_count_cases(all, &holders, why))
        return false;
    if (holders.count == 0)
        return true;
    const char *texts[] = {declaring, input->crs ? input->crs : ""};
    for (size_t i = 0; i < 2; i++) {
        texts[i] = peers_spread(all, holders.first, texts[i], &(size_t){strlen(texts[i])},
                                input->memory, why);
        if (!texts[i])
            return false;
    }
    table model = *input;
    table own = *input;
    model.file.name = texts[0];
    model.crs = input->crs = texts[1];
    own.file.name = declaring;
    return !own.crs || match_crs(&model, &own, why);
}

/* ---- Reading ---- */

static bool read_folder(table *input, const table_request *request, table_data *data, failure *why)
{
    folder *own = input->state;
    gathering all = {.memory = scratch_beside(input->memory), .declaring = own->first};
    all.parts = pool_allocate(&all.memory, own->files.count, sizeof *all.parts, why);
    bool done = all.parts != NULL;
    for (size_t i = 0; done && i < own->files.count; i++) {
        pool scratch = scratch_beside(&all.memory);
        table_options options = input->options;
        table member = {0};
        if (share_of_file(own->share, i, own->files.count, &options.share))
            done = table_open(&member, own->files.paths[i], &options, &scratch, why) &&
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
    return done && (!own->share.peers || (count_rows_above(input, all.rows, why) &&
                                          agree_on_crs(input, all.declaring, why)));
}

const char *file_of_row(const table *input, size_t *row)
{
    if (!input->format || input->format->read != read_folder) {
        *row += input->options.share.peers ? input->rows_before : 0;
        return input->file.name;
    }
    const folder *own = input->state;
    size_t file = 0;
    while (file + 1 < own->files.count && *row >= own->row_ends[file])
        file++;
    *row -= file ? own->row_ends[file - 1] : 0;
    *row += own->rows_above;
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
    table_options options = input->options;
    options.share = (table_share){0};
    table member;
    if (table_open(&member, path, &options, &scratch, why) &&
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

bool folder_open(table *input, const char *const *paths, size_t count, failure *why)
{
    table_options options = input->options;
    const peers *all = options.share.peers;
    folder *own = pool_allocate(input->memory, 1, sizeof *own, why);
    bool done = own != NULL;
    for (size_t i = 0; done && (!all || all->own == 0) && i < count; i++)
        done = list_files(paths[i], &own->files, input->memory, why);
    if (!done || (all && !spread_files(&own->files, all, input->memory, why)))
        return false;
    if (own->files.count == 1)
        return table_open(input, own->files.paths[0], &options, input->memory, why);
    if (options.share.parts > 1 && !all)
        return FAIL(why, "%s: is several files, where the ranks can share only one", *paths);
    own->row_ends = pool_allocate(input->memory, own->files.count, sizeof *own->row_ends, why);
    if (!own->row_ends || !take_heading(input, own, why) || !choose_share(input, own, why))
        return false;
    own->format = *input->format;
    own->format.read = read_folder;
    own->format.blame = blame_member;
    own->format.reads_geometries = true;
    input->format = &own->format;
    input->file.name = *paths;
    input->state = own;
    return true;
}
