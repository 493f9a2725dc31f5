#include "io/writers/parts.h"

#include "io/writers/packed_rows.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

typedef struct writer_part {
    pool memory;
    output spool;
    bool is_replaced;    /* the first process writes a file that it will rename */
    result_table layout; /* of all parts together; without columns until it is known */
    shape_census census;
} writer_part;

static bool is_first(const writer *sink)
{
    return sink->options.peers->own == 0;
}

/* ---- Opening ---- */

bool parts_open(writer *sink, const char *path, failure *why)
{
    writer_part *part = sink->part = calloc(1, sizeof *part);
    if (!part)
        return FAIL(why, "out of memory");
    if (is_first(sink) && !open_format(sink, path, why))
        return false;
    unsigned is_replaced = sink->file.replacement.is_open;
    if (!peers_unite(sink->options.peers, &is_replaced, why))
        return false;
    part->is_replaced = is_replaced;
    if (is_first(sink) && sink->format->is_flat)
        return true;
    const char *name = output_is_standard(path) ? "the spool of standard output" : path;
    if (!output_open_spool(&part->spool, is_replaced ? path : NULL, name, why))
        return false;
    if (!is_first(sink))
        sink->file = (output){.name = name, .descriptor = part->spool.descriptor};
    return true;
}

void parts_close(writer *sink)
{
    if (!sink->part)
        return;
    output_close(&sink->part->spool);
    pool_release(&sink->part->memory);
    free(sink->part);
    sink->part = NULL;
}

/* ---- The layout ---- */

/* A column may lack a value if it may in any part. */
static bool agree_on_columns(writer *sink, const result_table *own, failure *why)
{
    const peers *all = sink->options.peers;
    writer_part *part = sink->part;
    size_t count = own->column_count;
    column *columns = pool_allocate(&part->memory, count, sizeof *columns, why);
    bool *gaps = pool_allocate(&part->memory, count, sizeof *gaps, why);
    if (!columns || !gaps)
        return false;
    for (size_t j = 0; j < count; j++) {
        columns[j] = (column){.name = own->columns[j].name, .type = own->columns[j].type};
        gaps[j] = own->columns[j].witnesses || own->columns[j].has_gaps;
    }
    gaps = peers_gather(all, gaps, count * sizeof *gaps, &part->memory, why);
    for (size_t i = 0; gaps && i < all->count * count; i++)
        columns[i % count].has_gaps |= gaps[i];
    part->layout = (result_table){own->rows, count, columns, .title = own->title};
    return gaps && peers_add(all, &part->layout.rows, &(size_t){0}, why);
}

static bool agree_on_shapes(writer *sink, failure *why)
{
    const peers *all = sink->options.peers;
    writer_part *part = sink->part;
    shape_census own = census_of(&sink->options.shapes);
    const shape_census *each = peers_gather(all, &own, sizeof own, &part->memory, why);
    for (size_t i = 0; each && i < all->count; i++)
        add_census(&part->census, each[i]);
    sink->options.shapes.census = &part->census;
    return each != NULL;
}

bool parts_begin(writer *sink, const result_table *layout, failure *why)
{
    if (!agree_on_columns(sink, layout, why) || !agree_on_shapes(sink, why))
        return false;
    if (!is_first(sink) && !sink->format->is_flat)
        return true;
    /* The others begin as well, so that their rows fit the header, which they then write over. */
    return begin_format(sink, &sink->part->layout, why) &&
           (is_first(sink) || lseek(sink->file.descriptor, 0, SEEK_SET) == 0 ||
            output_failed(sink->file.name, why));
}

bool parts_append(writer *sink, const result_table *piece, failure *why)
{
    if (sink->format->is_flat)
        return append_format(sink, piece, why);
    sink->rows += piece->rows;
    return pack_rows(sink, piece, &sink->part->spool, why);
}

/* ---- Writing into the first process's file ---- */

/* A file of the same name on another machine is told by a mark. That lies well beyond the end, as a
 * client of NFS writes back all of a page that it has read. */
enum { MARK_DISTANCE = 1 << 16 };

typedef struct invitation {
    struct timespec mark;
    char path[PATH_MAX]; /* empty if the file has none */
} invitation;

static invitation invite(const output *file, size_t total)
{
    invitation made = {0};
    char link[32];
    (void)snprintf(link, sizeof link, "/proc/self/fd/%d", file->descriptor);
    clock_gettime(CLOCK_REALTIME, &made.mark);
    /* Closing a descriptor sends what has been written to a network's server. */
    int copy = file->replacement.temporary[0] ? fcntl(file->descriptor, F_DUPFD_CLOEXEC, 0) : -1;
    if (copy < 0)
        return made;
    bool is_marked = pwrite(copy, &made.mark, sizeof made.mark, (off_t)(total + MARK_DISTANCE)) ==
                     sizeof made.mark;
    if (close(copy) != 0 || !is_marked || readlink(link, made.path, sizeof made.path - 1) < 0)
        made.path[0] = 0;
    return made;
}

/* Leaves the file closed if this process cannot reach it. */
static void accept_invitation(const invitation *given, size_t total, output *file)
{
    struct timespec mark;
    file->descriptor = open(given->path, O_RDWR | O_CLOEXEC | O_NOFOLLOW);
    file->owns_descriptor = file->descriptor >= 0;
    if (file->owns_descriptor &&
        (pread(file->descriptor, &mark, sizeof mark, (off_t)(total + MARK_DISTANCE)) !=
             sizeof mark ||
         mark.tv_sec != given->mark.tv_sec || mark.tv_nsec != given->mark.tv_nsec))
        output_close(file);
}

/* Collective. Opens the file on those that can reach it, and takes their spools out of the relay.
 */
static bool reach_file(writer *sink, relay *spools, size_t total, output *file, failure *why)
{
    const peers *all = sink->options.peers;
    pool *memory = &sink->part->memory;
    invitation own = is_first(sink) ? invite(&sink->file, total) : (invitation){0};
    const char *given = peers_spread(all, 0, &own, &(size_t){sizeof own}, memory, why);
    if (!given)
        return false;
    memcpy(&own, given, sizeof own);
    if (!is_first(sink))
        accept_invitation(&own, total, file);
    const bool *reaches = peers_gather(all, &file->owns_descriptor, sizeof(bool), memory, why);
    for (size_t i = 0; reaches && i < all->count; i++)
        spools->sizes[i] = reaches[i] ? 0 : spools->sizes[i];
    return reaches != NULL;
}

static bool seek_to(const output *file, size_t offset, failure *why)
{
    return lseek(file->descriptor, (off_t)offset, SEEK_SET) >= 0 || output_failed(file->name, why);
}

/* ---- Joining ---- */

/* `starts` has the place of each part in a file, and is NULL for what cannot seek. */
static bool copy_relayed(writer *sink, relay *spools, const size_t *starts, failure *why)
{
    bool done = true;
    for (size_t at = 0; done && relay_has_more(spools);) {
        span piece;
        done = relay_next(spools, &piece, why) &&
               (!starts || spools->from == at || seek_to(&sink->file, starts[spools->from], why)) &&
               output_write(&sink->file, piece.begin, span_length(piece), why);
        at = spools->from;
    }
    relay_stop(spools);
    return done;
}

static bool join_in_file(writer *sink, relay *spools, failure *why)
{
    const peers *all = sink->options.peers;
    size_t *starts = pool_allocate(&sink->part->memory, all->count + 1, sizeof *starts, why);
    if (!starts)
        return false;
    for (size_t i = 0; i < all->count; i++)
        starts[i + 1] = starts[i] + spools->sizes[i];
    size_t size = spools->sizes[all->own];
    size_t total = starts[all->count];
    spools->sizes[0] = 0;
    output file = {.name = sink->file.name};
    bool done = reach_file(sink, spools, total, &file, why);
    if (done && is_first(sink))
        done = copy_relayed(sink, spools, starts, why);
    else if (done && file.owns_descriptor)
        done = seek_to(&file, starts[all->own], why) && relay_copy(spools, size, &file, why) &&
               output_commit(&file, why);
    else if (done)
        relay_serve(spools);
    output_close(&file);
    return done && peers_unite(all, &(unsigned){0}, why) &&
           (!is_first(sink) || ftruncate(sink->file.descriptor, (off_t)total) == 0 ||
            output_failed(sink->file.name, why));
}

static bool join_through_first(writer *sink, relay *spools, size_t rows, failure *why)
{
    bool done = true;
    if (!is_first(sink)) {
        relay_serve(spools);
    } else if (sink->format->is_flat) {
        done = copy_relayed(sink, spools, NULL, why);
    } else {
        sink->rows = 0;
        done = unpack_rows(sink, &sink->part->layout, spools, rows, why);
        relay_stop(spools);
    }
    return done && peers_unite(sink->options.peers, &(unsigned){0}, why);
}

bool parts_finish(writer *sink, failure *why)
{
    const peers *all = sink->options.peers;
    writer_part *part = sink->part;
    if (!part->layout.columns) /* The first process has drawn a picture instead. */
        return true;
    bool in_file = sink->format->is_flat && part->is_replaced;
    const output *own = part->spool.owns_descriptor ? &part->spool : &sink->file;
    off_t size = in_file || own == &part->spool ? lseek(own->descriptor, 0, SEEK_CUR) : 0;
    if (size < 0)
        return output_failed(own->name, why);
    mappings_check();
    size_t rows = sink->rows;
    relay spools;
    if (!peers_add(all, &rows, &(size_t){0}, why) ||
        !relay_start(&spools, all, own, (size_t)size, &part->memory, why))
        return false;
    if (!in_file)
        return join_through_first(sink, &spools, rows, why) &&
               (!is_first(sink) || finish_format(sink, &part->layout, why));
    /* This can only correct the header, which may share a page with another's rows. */
    sink->rows = rows;
    return (!is_first(sink) || finish_format(sink, &part->layout, why)) &&
           join_in_file(sink, &spools, why);
}
