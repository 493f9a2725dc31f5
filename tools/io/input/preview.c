#include "io/input/preview.h"

#include "io/binary/records.h"
#include "io/input/foreign.h"
#include "io/input/formats.h"
#include "io/input/gzip.h"
#include "io/text/layout.h"

/* A header is sought in this many bytes, and a shorter file is not worth a preview. */
enum { HEADER_BYTES = 4 << 20, GLANCE_BYTES = 4096 };

/* Any other fault is left for the reader of the whole file to find. */
static bool check_header(const table_format *format, const char *name, span start, failure *why)
{
    pool scratch = {0};
    /* Only the first part of a file gives notes. */
    table head = {.format = format,
                  .file = {.name = name, .bytes = {start.begin, start.begin + HEADER_BYTES}},
                  .options = {.share = {1, 1, NULL}, .threads = 1},
                  .memory = &scratch,
                  .partial = true};
    bool passes = !format->open(&head, &(failure){0}) ||
                  check_row_limit(&head, ((const records *)head.state)->rows, why);
    pool_release(&scratch);
    return passes;
}

/* These have no limit on a line. Their first words are ASCII, so their encoding need not be known.
 */
static bool holds_geometries(span start)
{
    char letters[GLANCE_BYTES];
    span text = {letters, letters};
    for (size_t i = 0, kept = 0; i < sizeof letters; i++)
        if (start.begin[i] != 0 && (unsigned char)start.begin[i] < 0x80) {
            letters[kept++] = start.begin[i];
            text.end++;
        }
    return text_format_of(text)->geometries != NULL;
}

bool preview_passes(const source *file, span start, failure *why)
{
    if (span_length(start) < HEADER_BYTES || is_gzip(start))
        return true;
    if (!refuse_foreign(&(source){.name = file->name, .bytes = start}, why))
        return false;
    const table_format *format = binary_format_of(start);
    if (format)
        return format->read != read_records || check_header(format, file->name, start, why);
    return holds_geometries(start) || check_line_lengths(file->name, start, why);
}
