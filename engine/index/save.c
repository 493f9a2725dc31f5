#include "engine/index/layout.h"

#include "engine/base/fenv.h"
#include "engine/base/file/replacement.h"
#include "engine/index/structure.h"

#include <errno.h>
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
    *head = (rf_file_header){.version = rf_version_for(index),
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

static bool write_to_file(void *context, const void *bytes, size_t count)
{
    file *own = context;
    own->error = rf_write_all(own->descriptor, bytes, count) ? 0 : errno;
    return !own->error;
}

static rf_status write_and_sync(const rf_index *index, const rf_attachment *attachments,
                                size_t count, const char *path, int descriptor)
{
    file own = {descriptor, 0};
    rf_status status = rf_index_write(index, attachments, count, write_to_file, &own);
    if (status == RF_OK && !rf_sync(descriptor))
        own.error = errno;
    return own.error ? rf_fail_file(path, "cannot write", own.error) : status;
}

static rf_status save_directly(const rf_index *index, const rf_attachment *attachments,
                               size_t count, const char *path)
{
    int descriptor = rf_open_directly(path);
    if (descriptor < 0)
        return rf_fail_file(path, "cannot write", errno);
    rf_status status = write_and_sync(index, attachments, count, path, descriptor);
    close(descriptor);
    return status;
}

rf_status rf_index_save(const rf_index *index, const rf_attachment *attachments, size_t count,
                        const char *path)
{
    if (!path)
        return rf_fail(RF_ERROR_ARGUMENT, "the path is NULL");
    struct stat old;
    if (stat(path, &old) == 0 && !S_ISREG(old.st_mode))
        return rf_fail(RF_ERROR_FILE, "%s: is not a regular file", path);
    if (rf_names_descriptor(path, &(int){0}))
        return save_directly(index, attachments, count, path);
    rf_replacement next;
    if (!rf_replacement_open(&next, path))
        return rf_fail_file(path, "cannot write", errno);
    rf_status status = write_and_sync(index, attachments, count, path, next.descriptor);
    if (status == RF_OK && !rf_replacement_commit(&next, true))
        status = rf_fail_file(path, "cannot write", errno);
    rf_replacement_close(&next);
    return status;
}
