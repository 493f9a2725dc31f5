#include "io/input/together.h"

#include "io/input/file.h"
#include "io/input/folder_join.h"
#include "replacement.h"

#include <sys/stat.h>

/* ---- Files ---- */

enum { END_BYTES = 128 };

/* Copies of a file on the disks of several machines have only their contents in common. */
typedef struct file_outline {
    size_t size;
    size_t has_path; /* that may lead another process to it */
    char ends[2][END_BYTES];
} file_outline;

static file_outline outline_of(const source *file)
{
    file_outline found = {.size = span_length(file->bytes)};
    found.has_path = file->mapping && file->path && !rf_names_descriptor(file->path, &(int){0});
    size_t length = found.size < END_BYTES ? found.size : END_BYTES;
    if (length > 0) {
        memcpy(found.ends[0], file->bytes.begin, length);
        memcpy(found.ends[1], file->bytes.end - length, length);
    }
    return found;
}

static bool open_same(source *file, const char *path, const file_outline *wanted, pool *memory)
{
    struct stat status;
    if (!wanted->has_path || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        !source_open(file, path, memory, &(failure){0}))
        return false;
    file_outline own = outline_of(file);
    bool is_same = memcmp(&own, wanted, sizeof own) == 0;
    if (!is_same)
        source_close(file);
    return is_same;
}

static void pass_bytes(span bytes, const bool *lacks, const peers *all)
{
    for (size_t done = 0; done < span_length(bytes); done += PEERS_MESSAGE_BYTES) {
        size_t left = span_length(bytes) - done;
        size_t size = left < PEERS_MESSAGE_BYTES ? left : PEERS_MESSAGE_BYTES;
        if (lacks[all->own])
            all->receive(0, (char *)bytes.begin + done, size);
        for (size_t i = 1; all->own == 0 && i < all->count; i++)
            if (lacks[i])
                all->send(i, bytes.begin + done, size);
    }
}

bool source_open_together(source *file, const char *path, const peers *all, pool *memory,
                          failure *why)
{
    if (all->own == 0 && !source_open(file, path, memory, why))
        return false;
    file_outline own = all->own == 0 ? outline_of(file) : (file_outline){0};
    file_outline *outlines = peers_gather(all, &own, sizeof own, memory, why);
    if (!outlines)
        return false;
    own = outlines[0];
    pool_free(memory, outlines);
    bool lacks = all->own > 0 && !open_same(file, path, &own, memory);
    if (lacks) {
        char *room = pool_allocate(memory, own.size, 1, why);
        if (!room)
            return false;
        *file = (source){.name = strcmp(path, "-") == 0 ? "standard input" : path,
                         .bytes = {room, room + own.size}};
    }
    bool *lacking = peers_gather(all, &lacks, sizeof lacks, memory, why);
    if (!lacking)
        return false;
    pass_bytes(file->bytes, lacking, all);
    pool_free(memory, lacking);
    return true;
}

bool spread_files(file_list *files, const peers *all, pool *memory, failure *why)
{
    size_t size = 0;
    for (size_t i = 0; i < files->count; i++)
        size += strlen(files->paths[i]) + 1;
    char *joined = pool_allocate(memory, size, 1, why);
    if (!joined)
        return false;
    char *next = joined;
    for (size_t i = 0; i < files->count; i++)
        next = stpcpy(next, files->paths[i]) + 1;
    const char *text = peers_spread(all, 0, joined, &size, memory, why);
    pool_free(memory, joined);
    if (!text)
        return false;
    *files = (file_list){0};
    for (size_t i = 0; i < size; i++)
        files->room += text[i] == 0;
    files->paths = (const char **)pool_allocate(memory, files->room, sizeof *files->paths, why);
    for (; files->paths && files->count < files->room; text += strlen(text) + 1)
        files->paths[files->count++] = text;
    return files->paths != NULL;
}

/* ---- Types ---- */

typedef struct column_traits {
    column_type type;
    bool has_rows, has_value, has_witnesses, has_strings;
} column_traits;

/* A share without any value has no say in the type, unless none has one. */
static column_traits traits_of_whole(const column_traits *each, size_t count)
{
    column_traits whole = {.type = each[0].type};
    for (const column_traits *part = each; part < each + count; part++) {
        if (part->has_rows && !whole.has_value)
            whole.type = part->type;
        else if (part->has_value)
            whole.type = wider_type(whole.type, part->type);
        whole.has_value |= part->has_value;
        whole.has_strings |= part->has_strings;
    }
    for (const column_traits *part = each; part < each + count; part++)
        whole.has_witnesses |= part->has_rows && (part->has_witnesses ||
                                                  (!part->has_value && part->type != whole.type));
    return whole;
}

static bool agree_on_column(const table *input, column *values, size_t rows, failure *why)
{
    const peers *all = input->options.share.peers;
    column_traits own = {values->type, rows > 0, has_value(values, rows), values->witnesses != NULL,
                         values->has_strings};
    column_traits *each = peers_gather(all, &own, sizeof own, input->memory, why);
    if (!each)
        return false;
    column_traits whole = traits_of_whole(each, all->count);
    pool_free(input->memory, each);
    values->has_strings = whole.has_strings;
    if (whole.type != own.type)
        return convert_column(values, rows, whole.type, whole.has_witnesses, input->memory, why);
    if (whole.has_witnesses && !own.has_witnesses)
        values->witnesses =
            pool_allocate(input->memory, rows, values->stride * sizeof(int64_t), why);
    return values->witnesses || !whole.has_witnesses;
}

static bool agree_on_precision(const table *input, table_data *data, failure *why)
{
    enum { NARROW = 1, WIDE = 2 };
    rf_array *own = &data->coordinates;
    unsigned found = data->rows == 0 ? 0 : own->type == RF_FLOAT32 ? NARROW : WIDE;
    if (!peers_unite(input->options.share.peers, &found, why))
        return false;
    if (data->rows == 0 && found)
        *own = rf_packed(own->data, found == NARROW ? RF_FLOAT32 : RF_FLOAT64, 0, own->columns);
    return !(found & WIDE) || own->type != RF_FLOAT32 || widen_coordinates(own, input->memory, why);
}

bool agree_on_types(const table *input, const table_request *request, table_data *data,
                    failure *why)
{
    bool done = agree_on_precision(input, data, why);
    for (size_t i = 0; done && i < request->values.count; i++)
        done = agree_on_column(input, &data->values[i], data->rows, why);
    for (size_t i = 0; done && i < request->copies.count; i++)
        done = agree_on_column(input, &data->copies[i], data->rows, why);
    return done;
}
