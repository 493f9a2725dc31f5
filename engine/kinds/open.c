/* Opening a saved index of any kind. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/index/layout.h"
#include "engine/kinds/list.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static rf_status check_header(const rf_file_header *head, size_t size)
{
    if (size < sizeof head->magic || memcmp(head->magic, RF_MAGIC, sizeof head->magic) != 0)
        return rf_fail(RF_ERROR_FORMAT, "this is not a saved index");
    if (size < sizeof *head)
        return rf_fail(RF_ERROR_FORMAT, "the saved index is truncated");
    if (head->version > RF_FORMAT_VERSION)
        return rf_fail(RF_ERROR_FORMAT,
                       "the saved index has format %u, which is newer than Rangefold %s",
                       head->version, RF_VERSION);
    if (head->bytes > size)
        return rf_fail(RF_ERROR_FORMAT, "the saved index is truncated: it has %zu of %llu bytes",
                       size, (unsigned long long)head->bytes);
    if (head->version < 1 || head->bytes < size || size % RF_SECTION_ALIGNMENT ||
        head->own_sections > head->sections ||
        head->sections > (size - sizeof *head) / sizeof(rf_section_entry))
        return rf_fail_damaged("its header does not fit the file");
    return RF_OK;
}

static rf_status find_sections(const rf_file_header *head, rf_attachment *sections)
{
    const rf_section_entry *entries = (const rf_section_entry *)(head + 1);
    const char *at = (const char *)(entries + head->sections);
    const char *end = (const char *)head + head->bytes;
    for (size_t i = 0; i < head->sections; i++) {
        static const char zeros[RF_SECTION_ALIGNMENT];
        size_t bytes = entries[i].bytes;
        if (bytes > (size_t)(end - at) || entries[i].name[RF_MAX_NAME] ||
            memcmp(at + bytes, zeros, rf_padded(bytes) - bytes) != 0)
            return rf_fail_damaged("a section does not fit the file");
        sections[i] = (rf_attachment){entries[i].name, at, bytes};
        at += rf_padded(bytes);
    }
    return at == end ? RF_OK : rf_fail_damaged("its sections do not fill the file");
}

static rf_status read_index(rf_index *index, const rf_file_header *head)
{
    rf_attachment *sections = index->sections =
        rf_heap_allocate(index->heap, head->sections, sizeof *sections, RF_LASTING);
    if (!sections)
        return rf_fail_memory(index->heap);
    RF_TRY(find_sections(head, sections));
    if (rf_checksum(head, sections, index->threads) != head->checksum)
        return rf_fail_damaged("its checksum is wrong");
    if (!rf_structure_of((rf_kind)head->kind) || head->flags & ~RF_HOLDS_BOXES)
        return rf_fail(RF_ERROR_FORMAT,
                       "the saved index is of a kind that is newer than Rangefold %s", RF_VERSION);
    index->info.kind = (rf_kind)head->kind;
    index->structure = rf_structure_of(index->info.kind);
    index->tree.boxes = head->flags & RF_HOLDS_BOXES;
    RF_TRY(index->structure->open(index, sections, head->own_sections));
    if (rf_check_setting(index) != RF_OK)
        return rf_fail_damaged("its kind does not take its space");
    index->info.attachments = sections + head->own_sections;
    index->info.attachment_count = head->sections - head->own_sections;
    return RF_OK;
}

rf_status rf_index_view(const void *bytes, size_t size, const rf_build_options *options,
                        rf_index **index)
{
    RF_USE_DEFAULT_FENV;
    if (index)
        *index = NULL;
    if (!index || (size && !bytes) || (uintptr_t)bytes % sizeof(double))
        return rf_fail(
            RF_ERROR_ARGUMENT,
            "the place for the index is NULL, or its bytes are NULL or not aligned to 8");
    rf_build_options own;
    rf_index *made = NULL;
    RF_TRY(rf_read_build_options(&own, options));
    RF_TRY(rf_check_byte_order());
    RF_TRY(check_header(bytes, size));
    RF_TRY(rf_new_index(&own, NULL, &made));
    rf_status status = read_index(made, bytes);
    if (status == RF_OK)
        rf_finish_index(made, size, own.numa);
    return rf_deliver_index(status, made, index);
}

static rf_status map_file(int descriptor, const char *path, void **bytes, size_t *size)
{
    struct stat status;
    if (descriptor < 0 || fstat(descriptor, &status) != 0)
        return rf_fail_file(path, "cannot open", errno);
    if (!S_ISREG(status.st_mode))
        return rf_fail(RF_ERROR_FILE, "%s: is not a regular file", path);
    *size = (size_t)status.st_size;
    *bytes = *size ? mmap(NULL, *size, PROT_READ, MAP_PRIVATE, descriptor, 0) : NULL;
    return *bytes == MAP_FAILED ? rf_fail_file(path, "cannot map", errno) : RF_OK;
}

rf_status rf_index_open(const char *path, const rf_build_options *options, rf_index **index)
{
    if (index)
        *index = NULL;
    if (!path || !index)
        return rf_fail(RF_ERROR_ARGUMENT, "the path or the place for the index is NULL");
    void *bytes = NULL;
    size_t size = 0;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    rf_status status = map_file(descriptor, path, &bytes, &size);
    if (descriptor >= 0)
        close(descriptor);
    RF_TRY(status);
    status = rf_index_view(bytes, size, options, index);
    if (status == RF_OK) {
        (*index)->mapping = bytes;
        (*index)->mapped_bytes = size;
    } else if (bytes) {
        munmap(bytes, size);
    }
    return status;
}
