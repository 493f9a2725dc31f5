#include "io/converted/connection.h"

#include "io/binary/records.h"
#include "io/converted/converted.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ORDER_OPEN, ORDER_READ, ORDER_CLOSE, ORDER_WRITE };
enum { MAX_WAITING = 3, GLANCE_BYTES = 4096 };

/* ---- Converters that wait ---- */

static struct waiting {
    converter process;
    const file_kind *kind; /* whose libraries it has loaded */
    bool is_reserved;      /* for the file that was expected */
    dev_t device;
    ino_t inode;
} waiting[MAX_WAITING];

static void stop_waiting(void)
{
    for (size_t i = 0; i < MAX_WAITING; i++)
        converter_stop(&waiting[i].process);
}

static void keep_waiting(struct waiting spare)
{
    static bool is_registered;
    is_registered = is_registered || atexit(stop_waiting) == 0;
    for (size_t i = 0; i < MAX_WAITING; i++)
        if (!waiting[i].process.is_open) {
            waiting[i] = spare;
            return;
        }
    converter_stop(&spare.process);
}

static bool start(converter *process, const file_kind *kind, const char *subject, failure *why)
{
    char purpose[64];
    (void)snprintf(purpose, sizeof purpose, "reading %s", kind->name);
    return converter_start(process, (const char *[]){"read", kind->key, NULL}, subject, purpose,
                           why);
}

void converted_expect(const char *path)
{
    struct stat status;
    if (!path || strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    char bytes[GLANCE_BYTES];
    ssize_t size = pread(descriptor, bytes, sizeof bytes, 0);
    close(descriptor);
    struct waiting spare = {.kind = size > 0 ? kind_of_file((span){bytes, bytes + size}) : NULL,
                            .is_reserved = true,
                            .device = status.st_dev,
                            .inode = status.st_ino};
    if (spare.kind && start(&spare.process, spare.kind, path, &(failure){0}))
        keep_waiting(spare);
    else
        converter_stop(&spare.process);
}

/* 0 if it cannot serve. One that was started for another file is left to load beside this one's. */
static int fitness(const struct waiting *spare, const file_kind *kind, const char *path)
{
    struct stat status;
    if (!spare->process.is_open)
        return 0;
    if (!spare->is_reserved)
        return spare->kind == kind ? 2 : 1;
    bool is_expected = path && stat(path, &status) == 0 && status.st_dev == spare->device &&
                       status.st_ino == spare->inode;
    return is_expected ? 3 : 0;
}

static bool find_converter(connection *link, const source *file, failure *why)
{
    struct waiting *best = NULL;
    int best_fitness = 0;
    for (struct waiting *spare = waiting; spare < waiting + MAX_WAITING; spare++) {
        int own = fitness(spare, link->kind, file->path);
        best = own > best_fitness ? spare : best;
        best_fitness = own > best_fitness ? own : best_fitness;
    }
    if (!best)
        return start(&link->process, link->kind, file->name, why);
    link->process = best->process;
    link->process.subject = file->name;
    best->process = (converter){0};
    return true;
}

void connection_close(connection *link)
{
    if (link->is_at_rest &&
        converter_send(&link->process, FRAME_INTEGERS, &(int64_t){ORDER_CLOSE}, 1, &(failure){0}))
        keep_waiting((struct waiting){.process = link->process, .kind = link->kind});
    else
        converter_stop(&link->process);
    link->process = (converter){0};
    link->is_at_rest = link->is_reading = false;
}

static bool order_writing(converter *process, int descriptor, const char *const *arguments)
{
    failure unused;
    bool sent = converter_send(process, FRAME_INTEGERS, &(int64_t){ORDER_WRITE}, 1, &unused) &&
                converter_send_descriptor(process, descriptor, &unused);
    for (; sent && *arguments; arguments++)
        sent = converter_send_text(process, *arguments, &unused);
    return sent;
}

bool converted_reuse(converter *process, const char *format, int descriptor, const char *path,
                     const char *crs)
{
    for (struct waiting *spare = waiting; spare < waiting + MAX_WAITING; spare++) {
        if (!spare->process.is_open || spare->is_reserved || strcmp(spare->kind->name, format) != 0)
            continue;
        *process = spare->process;
        process->subject = path;
        spare->process = (converter){0};
        if (order_writing(process, descriptor, (const char *[]){format, path, crs, NULL}))
            return true;
        converter_stop(process);
    }
    return false;
}

/* ---- Orders ---- */

/* NULL if the converter cannot open the bytes by a name. One such as /dev/stdin means another file
 * there. Other links are kept, because a Shapefile's parts lie beside the link. */
static const char *shared_path(const source *file, char resolved[PATH_MAX])
{
    if (!file->mapping || !file->path)
        return NULL;
    span path = span_of(file->path);
    bool is_own = span_starts_with(path, "/dev/") || span_starts_with(path, "/proc/");
    return is_own ? realpath(file->path, resolved) : file->path;
}

bool connection_open(connection *link, const table *input, bool describes, failure *why)
{
    char resolved[PATH_MAX];
    const char *path = shared_path(&input->file, resolved);
    const table_options *options = &input->options;
    span content = input->file.bytes;
    const int64_t order[] = {ORDER_OPEN, options->threads, options->header, describes,
                             describes && options->share.part == 0};
    converter *process = &link->process;
    return find_converter(link, &input->file, why) &&
           converter_send(process, FRAME_INTEGERS, order, sizeof order / sizeof *order, why) &&
           converter_send_text(process, link->kind->key, why) &&
           converter_send_text(process, link->kind->name, why) &&
           converter_send_text(process, options->layer ? options->layer : "", why) &&
           converter_send_text(process, path ? path : "", why) &&
           (path || converter_send(process, FRAME_BYTES, content.begin, span_length(content), why));
}

bool connection_next_batch(connection *link, failure *why)
{
    int64_t rows = 0;
    link->rows_left -= link->batch_rows;
    if (!converter_receive_into(&link->process, FRAME_INTEGERS, &rows, 1, why))
        return false;
    if ((uint64_t)rows > link->rows_left)
        return converter_misunderstood(&link->process, why);
    link->batch_rows = (size_t)rows;
    link->is_at_rest = rows == 0;
    if (link->is_at_rest)
        connection_close(link);
    return true;
}

static bool order_share(connection *link, table *input, const int64_t *wanted, size_t count,
                        failure *why)
{
    size_t first = 0;
    link->rows_left = rows_of_share(input->options.share, link->rows, &first);
    link->batch_rows = 0;
    input->rows_before = first;
    if (!input->in_batches && !check_row_limit(input, link->rows_left, why))
        return false;
    if (!link->process.is_open && !connection_open(link, input, false, why))
        return false;
    link->is_at_rest = false;
    link->is_reading = true;
    const int64_t order[] = {ORDER_READ, (int64_t)first, (int64_t)(first + link->rows_left)};
    return converter_send(&link->process, FRAME_INTEGERS, order, 3, why) &&
           converter_send(&link->process, FRAME_INTEGERS, wanted, count, why) &&
           connection_next_batch(link, why);
}

bool connection_request(connection *link, table *input, const int64_t *wanted, size_t count,
                        size_t *most_rows, failure *why)
{
    if (!link->is_reading && !order_share(link, input, wanted, count, why))
        return false;
    *most_rows = input->in_batches ? link->batch_rows : link->rows_left;
    return true;
}
