#include "io/preview.h"

#include "io/foreign.h"
#include "io/gzip.h"
#include "io/records.h"
#include "io/text_layout.h"

/* A header is sought in this many bytes, and a shorter file is not worth a preview. */
enum { HEADER_BYTES = 4 << 20, GLANCE_BYTES = 4096 };

/* Any other fault is left for the reader of the whole file to find. */
static bool check_header(const table_format *format, const char *name, span start, failure *why)
{
    pool scratch = {0};
    /* Only the first part of a file gives notes. */
    table head = {.format = format,
                  .file = {.name = name, .bytes = {start.begin, start.begin + HEADER_BYTES}},
                  .options = {.share = {1, 1}, .threads = 1},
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
    return geojson_format.recognises(text) || wkt_format.recognises(text);
}

bool preview_passes(const source *file, span start, failure *why)
{
    static const table_format *const with_header[] = {&npy_format, &las_format, &ply_format};
    if (span_length(start) < HEADER_BYTES || is_gzip(start) || saved_format.recognises(start))
        return true;
    if (!refuse_foreign(&(source){.name = file->name, .bytes = start}, why))
        return false;
    for (size_t i = 0; i < sizeof with_header / sizeof with_header[0]; i++)
        if (with_header[i]->recognises(start))
            return check_header(with_header[i], file->name, start, why);
    return holds_geometries(start) || check_line_lengths(file->name, start, why);
}
