#include "engine/saved/layout.h"

#include "engine/host/fenv.h"
#include "engine/structure.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static rf_status check_attachments(const rf_attachment *attachments, size_t count)
{
    if (count > RF_MAX_ATTACHMENTS || (count && !attachments))
        return rf_fail(RF_ERROR_ARGUMENT, "the attachments are NULL, or more than %d",
                       RF_MAX_ATTACHMENTS);
    for (size_t i = 0; i < count; i++)
        if (!attachments[i].name || strlen(attachments[i].name) > RF_MAX_NAME ||
            (attachments[i].bytes && !attachments[i].data))
            return rf_fail(RF_ERROR_ARGUMENT,
                           "attachment %zu needs its data, and a name of up to %d bytes", i,
                           RF_MAX_NAME);
    return RF_OK;
}

/* `head` has its counts, and zeroed room for the table. */
static bool write_sections(rf_file_header *head, const rf_attachment *sections, int threads,
                           rf_writer *write, void *context)
{
    rf_section_entry *entries = (rf_section_entry *)(head + 1);
    size_t head_bytes = sizeof *head + head->sections * sizeof *entries;
    head->bytes = head_bytes;
    for (size_t i = 0; i < head->sections; i++) {
        entries[i].bytes = sections[i].bytes;
        memcpy(entries[i].name, sections[i].name, strlen(sections[i].name));
        head->bytes += rf_padded(sections[i].bytes);
    }
    head->checksum = rf_checksum(head, sections, threads);
    rf_enter_callback();
    bool written = write(context, head, head_bytes);
    for (size_t i = 0; written && i < head->sections; i++) {
        static const char zeros[RF_SECTION_ALIGNMENT];
        size_t bytes = sections[i].bytes;
        written = (!bytes || write(context, sections[i].data, bytes)) &&
                  (rf_padded(bytes) == bytes || write(context, zeros, rf_padded(bytes) - bytes));
    }
    rf_leave_callback();
    return written;
}

static rf_status write_index(const rf_index *index, const rf_sections *own,
                             const rf_attachment *attachments, size_t count, rf_writer *write,
                             void *context)
{
    size_t total = own->count + count;
    size_t head_bytes = sizeof(rf_file_header) + total * sizeof(rf_section_entry);
    rf_file_header *head =
        rf_heap_allocate(index->heap, 1, head_bytes + total * sizeof(rf_attachment), RF_PASSING);
    if (!head)
        return rf_fail_memory(index->heap);
    memset(head, 0, head_bytes);
    *head = (rf_file_header){.version = RF_FORMAT_VERSION,
                             .sections = (uint32_t)total,
                             .kind = index->info.kind,
                             .own_sections = (uint32_t)own->count,
                             .flags = index->tree.boxes ? RF_HOLDS_BOXES : 0};
    memcpy(head->magic, RF_MAGIC, sizeof head->magic);
    rf_attachment *sections = (rf_attachment *)((char *)head + head_bytes);
    for (size_t i = 0; i < total; i++)
        sections[i] = i < own->count ? own->all[i] : attachments[i - own->count];
    bool written = write_sections(head, sections, index->threads, write, context);
    rf_heap_release(index->heap, head);
    return written ? RF_OK : rf_fail(RF_ERROR_CANCELLED, "cancelled by the writer");
}

rf_status rf_index_write(const rf_index *index, const rf_attachment *attachments, size_t count,
                         rf_writer *write, void *context)
{
    RF_USE_DEFAULT_FENV;
    if (!index || !write)
        return rf_fail(RF_ERROR_ARGUMENT, "the index or the writer is NULL");
    RF_TRY(rf_check_byte_order());
    RF_TRY(check_attachments(attachments, count));
    rf_sections own = {0};
    RF_TRY(index->structure->save(index, &own));
    rf_status status = write_index(index, &own, attachments, count, write, context);
    rf_heap_release(index->heap, own.scratch);
    return status;
}

/* ---- To a file ---- */

typedef struct file {
    int descriptor;
    int error;
} file;

static bool write_all(void *context, const void *bytes, size_t count)
{
    file *own = context;
    for (const char *at = bytes; count > 0;) {
        ssize_t written = write(own->descriptor, at, count);
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0) {
            own->error = written < 0 ? errno : EIO;
            return false;
        }
        at += written;
        count -= (size_t)written;
    }
    return true;
}

/* Unlike mkstemp, this leaves the permissions to the umask. */
static int create_beside(const char *path, char *name, size_t size)
{
    static atomic_uint serial;
    int descriptor = -1;
    do {
        (void)snprintf(name, size, "%s.%ld-%u.tmp", path, (long)getpid(), serial++);
        descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (descriptor < 0 && errno == EEXIST);
    return descriptor;
}

rf_status rf_index_save(const rf_index *index, const rf_attachment *attachments, size_t count,
                        const char *path)
{
    if (!path)
        return rf_fail(RF_ERROR_ARGUMENT, "the path is NULL");
    char resolved[PATH_MAX];
    char temporary[PATH_MAX + 64];
    const char *target = realpath(path, resolved) ? resolved : path;
    struct stat old;
    bool replaces = stat(target, &old) == 0;
    if (replaces && !S_ISREG(old.st_mode))
        return rf_fail(RF_ERROR_FILE, "%s: is not a regular file", path);
    file own = {create_beside(target, temporary, sizeof temporary), 0};
    if (own.descriptor < 0)
        return rf_fail_file(path, "cannot write", errno);
    if (replaces)
        fchmod(own.descriptor, old.st_mode & 0777);
    rf_status status = rf_index_write(index, attachments, count, write_all, &own);
    if (status == RF_OK && fsync(own.descriptor) != 0)
        own.error = errno;
    if (close(own.descriptor) != 0 && !own.error)
        own.error = errno;
    if (status == RF_OK && !own.error && rename(temporary, target) != 0)
        own.error = errno;
    if (status != RF_OK || own.error)
        unlink(temporary);
    return own.error ? rf_fail_file(path, "cannot write", own.error) : status;
}
