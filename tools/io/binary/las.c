/* Reads the ASPRS LAS format, versions 1.0 to 1.5, point formats 0 to 10. */
#include "io/binary/las.h"

#include "io/binary/las_records.h"

#include <stdio.h>

/* Offsets in the header. */
enum {
    GLOBAL_ENCODING = 6,
    VERSION = 24,
    HEADER_BYTES = 94,
    POINT_OFFSET = 96,
    RECORD_COUNT = 100,
    POINT_FORMAT = 104,
    POINT_BYTES = 105,
    OLD_POINT_COUNT = 107,
    SCALES = 131,
    BASES = 155,
    SHORTEST_HEADER = 227,
    WAVEFORM_OFFSET = 227,
    EXTENDED_OFFSET = 235,
    EXTENDED_COUNT = 243,
    POINT_COUNT = 247
};

enum { LATEST_MINOR_VERSION = 5, CRS_IS_WKT = 1 << 4, COMPRESSION_BITS = 0xC0 };

/* Sets of point formats, a bit for each. */
enum {
    OLD = 0x3F,
    NEW = 0x7C0,
    OLD_WITH_TIME = 1 << 1 | 1 << 3 | 1 << 4 | 1 << 5,
    COLOUR_AT_20 = 1 << 2,
    COLOUR_AT_28 = 1 << 3 | 1 << 5,
    COLOUR_AT_30 = 1 << 7 | 1 << 8 | 1 << 10,
    INFRARED = 1 << 8 | 1 << 10
};

static const size_t point_bytes[] = {20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};

static const struct {
    const char *name;
    unsigned formats;
    char kind;
    unsigned char size, offset, shift, bits;
    double scale;
} attributes[] = {
    {"intensity", OLD | NEW, 'u', 2, 12, 0, 0, 0},
    {"return_number", OLD, 'u', 1, 14, 0, 3, 0},
    {"return_number", NEW, 'u', 1, 14, 0, 4, 0},
    {"number_of_returns", OLD, 'u', 1, 14, 3, 3, 0},
    {"number_of_returns", NEW, 'u', 1, 14, 4, 4, 0},
    {"classification", OLD, 'u', 1, 15, 0, 5, 0},
    {"classification", NEW, 'u', 1, 16, 0, 0, 0},
    {"withheld", OLD, 'u', 1, 15, 7, 1, 0},
    {"withheld", NEW, 'u', 1, 15, 2, 1, 0},
    {"scan_angle", OLD, 'i', 1, 16, 0, 0, 0},
    {"scan_angle", NEW, 'i', 2, 18, 0, 0, 0.006},
    {"user_data", OLD | NEW, 'u', 1, 17, 0, 0, 0},
    {"point_source_id", OLD, 'u', 2, 18, 0, 0, 0},
    {"point_source_id", NEW, 'u', 2, 20, 0, 0, 0},
    {"gps_time", OLD_WITH_TIME, 'f', 8, 20, 0, 0, 0},
    {"gps_time", NEW, 'f', 8, 22, 0, 0, 0},
    {"red", COLOUR_AT_20, 'u', 2, 20, 0, 0, 0},
    {"green", COLOUR_AT_20, 'u', 2, 22, 0, 0, 0},
    {"blue", COLOUR_AT_20, 'u', 2, 24, 0, 0, 0},
    {"red", COLOUR_AT_28, 'u', 2, 28, 0, 0, 0},
    {"green", COLOUR_AT_28, 'u', 2, 30, 0, 0, 0},
    {"blue", COLOUR_AT_28, 'u', 2, 32, 0, 0, 0},
    {"red", COLOUR_AT_30, 'u', 2, 30, 0, 0, 0},
    {"green", COLOUR_AT_30, 'u', 2, 32, 0, 0, 0},
    {"blue", COLOUR_AT_30, 'u', 2, 34, 0, 0, 0},
    {"nir", INFRARED, 'u', 2, 36, 0, 0, 0},
};

static bool refuse(const table *input, const char *cause, failure *why)
{
    return FAIL(why, "%s: %s", input->file.name, cause);
}

static bool add_standard_columns(table *input, unsigned format, failure *why)
{
    const char *header = input->file.bytes.begin;
    for (size_t axis = 0; axis < 3; axis++) {
        record_field field = {.kind = 'i',
                              .size = 4,
                              .offset = 4 * axis,
                              .scale = las_real(header, SCALES + 8 * axis),
                              .base = las_real(header, BASES + 8 * axis)};
        if (field.scale == 0 || !isfinite(field.scale + field.base))
            return refuse(
                input,
                "the LAS header is damaged: a scale is 0, or a scale or offset is not finite", why);
        if (!records_add(input, (span){&"xyz"[axis], &"xyz"[axis + 1]}, field, why))
            return false;
    }
    for (size_t i = 0; i < sizeof attributes / sizeof *attributes; i++) {
        record_field field = {.kind = attributes[i].kind,
                              .size = attributes[i].size,
                              .offset = attributes[i].offset,
                              .shift = attributes[i].shift,
                              .bits = attributes[i].bits,
                              .scale = attributes[i].scale};
        if (attributes[i].formats >> format & 1 &&
            !records_add(input, span_of(attributes[i].name), field, why))
            return false;
    }
    return true;
}

/* A field that came with a later version is 0 in a header that lacks it. */
static uint64_t later_field(const char *header, int minor_version, size_t offset, size_t size)
{
    bool present = header[VERSION + 1] >= minor_version &&
                   las_number(header, HEADER_BYTES, 2) >= offset + size;
    return present ? las_number(header, offset, size) : 0;
}

/* Where the two counts differ, the specification has readers take the legacy one, unless that is 0.
 */
static uint64_t count_points(const char *header)
{
    uint64_t legacy = las_number(header, OLD_POINT_COUNT, 4);
    return legacy ? legacy : later_field(header, 4, POINT_COUNT, 8);
}

static void note_other_counts(const table *input, const records *all, bool compressed)
{
    const char *header = input->file.bytes.begin;
    uint64_t count = later_field(header, 4, POINT_COUNT, 8);
    bool has_tail =
        later_field(header, 4, EXTENDED_OFFSET, 8) || later_field(header, 3, WAVEFORM_OFFSET, 8);
    size_t room = (size_t)(input->file.bytes.end - all->data) / all->stride;
    if (count && count != all->rows)
        tell_user("%s: its header has two counts of points that differ; the legacy one, %zu, is "
                  "taken, as the LAS specification says, and not %llu",
                  input->file.name, all->rows, (unsigned long long)count);
    else if (!compressed && !has_tail && room > all->rows)
        tell_user(
            "%s: its header counts %zu points, and only those are read, but it has room for %s%zu",
            input->file.name, all->rows, input->partial ? "at least " : "", room);
}

static bool locate_points(table *input, records *all, bool compressed, failure *why)
{
    const char *header = input->file.bytes.begin;
    size_t header_bytes = las_number(header, HEADER_BYTES, 2);
    size_t start = las_number(header, POINT_OFFSET, 4);
    if (start > span_length(input->file.bytes))
        return refuse(input, "the file is truncated: it ends before its points start", why);
    if (header_bytes < SHORTEST_HEADER || header_bytes > start)
        return refuse(input, "the LAS header is damaged: its size is impossible", why);
    all->data = header + start;
    all->rows = count_points(header);
    if (compressed)
        return all->rows <= INT64_MAX || check_row_limit(input, all->rows, why);
    if (!records_follow(input, all->data, all->rows, all->stride, why))
        return false;
    uint64_t after = later_field(header, 4, EXTENDED_OFFSET, 8);
    return !later_field(header, 4, EXTENDED_COUNT, 4) || after < start ||
           (after - start) / all->stride >= all->rows ||
           refuse(input,
                  "the LAS header is damaged: it counts more points than lie before its extended "
                  "records",
                  why);
}

static las_directory locate_records(const table *input, const records *all)
{
    span bytes = input->file.bytes;
    uint64_t after = later_field(bytes.begin, 4, EXTENDED_OFFSET, 8);
    bool held = !input->partial && after >= (size_t)(all->data - bytes.begin) &&
                after <= span_length(bytes);
    return (las_directory){
        .before = {bytes.begin + las_number(bytes.begin, HEADER_BYTES, 2), all->data},
        .after = {held ? bytes.begin + after : bytes.end, bytes.end},
        .before_count = las_number(bytes.begin, RECORD_COUNT, 4),
        .after_count = later_field(bytes.begin, 4, EXTENDED_COUNT, 4)};
}

bool open_las_header(table *input, bool compressed, failure *why)
{
    const char *header = input->file.bytes.begin;
    if (span_length(input->file.bytes) < SHORTEST_HEADER)
        return refuse(input, "the file is truncated: it ends within the LAS header", why);
    unsigned format = (unsigned)las_number(header, POINT_FORMAT, 1);
    if (compressed)
        format &= ~(unsigned)COMPRESSION_BITS;
    if (header[VERSION] != 1 || las_number(header, VERSION + 1, 1) > LATEST_MINOR_VERSION)
        return refuse(input, "the LAS version is not 1.0 to 1.5", why);
    records *all = records_start(input, why);
    if (!all)
        return false;
    all->stride = las_number(header, POINT_BYTES, 2);
    if (format >= sizeof point_bytes / sizeof *point_bytes || all->stride < point_bytes[format])
        return refuse(
            input, "the LAS point format is not 0 to 10, or its records are too short for it", why);
    (void)snprintf(input->description, sizeof input->description, "%s 1.%d, point format %u",
                   compressed ? "LAZ" : "LAS", header[VERSION + 1], format);
    if (!locate_points(input, all, compressed, why))
        return false;
    las_directory directory = locate_records(input, all);
    all->needs_whole_file = all->stride > point_bytes[format] && directory.after_count > 0 &&
                            input->partial && !las_describes_extra_bytes(&directory);
    if (input->options.share.part == 0 && !all->needs_whole_file)
        note_other_counts(input, all, compressed);
    return add_standard_columns(input, format, why) &&
           las_add_extra_columns(input, &directory, point_bytes[format], why) &&
           las_read_crs(input, &directory, las_number(header, GLOBAL_ENCODING, 2) & CRS_IS_WKT,
                        why);
}

static bool open_las(table *input, failure *why)
{
    return open_las_header(input, false, why);
}

static bool is_las(span bytes)
{
    return span_starts_with(bytes, "LASF") &&
           memchr(bytes.begin, 0,
                  span_length(bytes) < SHORTEST_HEADER ? span_length(bytes) : SHORTEST_HEADER);
}

const table_format las_format = {
    .recognises = is_las, .open = open_las, .read = read_records, .is_cloud = true};
