/* Reads the ASPRS LAS format, versions 1.0 to 1.4, point formats 0 to 10. */
#include "io/records.h"

#include <stdio.h>

/* Offsets in the header. */
enum {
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
    POINT_COUNT = 247
};

enum { RECORD_HEADER = 54, DESCRIPTOR_BYTES = 192, COMPRESSED = 0xC0 };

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

static uint64_t number_at(const char *start, size_t offset, size_t size)
{
    return load_unsigned(start + offset, size, false);
}

static double real_at(const char *start, size_t offset)
{
    return load_real(start + offset, &(record_field){.kind = 'f', .size = 8});
}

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
                              .scale = real_at(header, SCALES + 8 * axis),
                              .base = real_at(header, BASES + 8 * axis)};
        if (field.scale == 0 || !isfinite(field.scale + field.base))
            return refuse(
                input,
                "the LAS header is damaged: a scale is 0, or a scale or offset is not finite", why);
        if (!records_add(input, (span){&"xyz"[axis], &"xyz"[axis + 1]}, field, why))
            return false;
    }
    for (size_t i = 0; i < sizeof attributes / sizeof *attributes; i++) {
        record_field field = {attributes[i].kind,
                              attributes[i].size,
                              false,
                              attributes[i].offset,
                              attributes[i].shift,
                              attributes[i].bits,
                              attributes[i].scale,
                              0};
        if (attributes[i].formats >> format & 1 &&
            !records_add(input, span_of(attributes[i].name), field, why))
            return false;
    }
    return true;
}

/* Type 0 is bytes without a meaning, and types over 10 are arrays, which the format has withdrawn.
 */
static bool add_extra_columns(table *input, span descriptors, size_t offset, failure *why)
{
    enum {
        TYPE = 2,
        OPTIONS = 3,
        NAME = 4,
        NAME_BYTES = 32,
        SCALE = 112,
        BASE = 136,
        HAS_SCALE = 8,
        HAS_BASE = 16
    };
    static const unsigned char sizes[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
    const records *all = input->state;
    for (const char *at = descriptors.begin; descriptors.end - at >= DESCRIPTOR_BYTES;
         at += DESCRIPTOR_BYTES) {
        size_t type = number_at(at, TYPE, 1);
        size_t options = number_at(at, OPTIONS, 1);
        size_t bytes = type ? sizes[(type - 1) % 10] * ((type + 9) / 10) : options;
        if (type > 30 || offset + bytes > all->stride)
            break;
        record_field field = {
            .kind = "Vuiuiuiuiff"[type > 10 ? 0 : type], .size = bytes, .offset = offset};
        if (options & (HAS_SCALE | HAS_BASE)) {
            field.scale = options & HAS_SCALE ? real_at(at, SCALE) : 1;
            field.base = options & HAS_BASE ? real_at(at, BASE) : 0;
        }
        if (field.kind != 'V' &&
            !records_add(input, (span){at + NAME, at + NAME + strnlen(at + NAME, NAME_BYTES)},
                         field, why))
            return false;
        offset += bytes;
    }
    return true;
}

/* The descriptions of any extra bytes are one of the records between the header and the points. */
static span find_descriptors(const char *header, const char *points)
{
    enum { USER = 2, ID = 18, LENGTH = 20 };
    const char *at = header + number_at(header, HEADER_BYTES, 2);
    for (uint64_t left = number_at(header, RECORD_COUNT, 4);
         left > 0 && points - at >= RECORD_HEADER; left--) {
        size_t length = number_at(at, LENGTH, 2);
        if (length > (size_t)(points - at - RECORD_HEADER))
            break;
        if (strncmp(at + USER, "LASF_Spec", ID - USER) == 0 && number_at(at, ID, 2) == 4)
            return (span){at + RECORD_HEADER, at + RECORD_HEADER + length};
        at += RECORD_HEADER + length;
    }
    return (span){points, points};
}

static bool locate_points(table *input, records *all, failure *why)
{
    const char *header = input->file.bytes.begin;
    size_t size = span_length(input->file.bytes);
    size_t header_bytes = number_at(header, HEADER_BYTES, 2);
    size_t start = number_at(header, POINT_OFFSET, 4);
    if (start > size)
        return refuse(input, "the file is truncated: it ends before its points start", why);
    if (header_bytes < SHORTEST_HEADER || header_bytes > start)
        return refuse(input, "the LAS header is damaged: its size is impossible", why);
    bool modern = header[VERSION + 1] >= 4 && header_bytes >= POINT_COUNT + 8;
    uint64_t count = modern ? number_at(header, POINT_COUNT, 8) : 0;
    count = count ? count : number_at(header, OLD_POINT_COUNT, 4);
    all->data = header + start;
    if (!records_follow(input, all->data, count, all->stride, why))
        return false;
    all->rows = count;
    bool has_tail = (modern && number_at(header, EXTENDED_OFFSET, 8)) ||
                    (header[VERSION + 1] >= 3 && header_bytes >= WAVEFORM_OFFSET + 8 &&
                     number_at(header, WAVEFORM_OFFSET, 8));
    if (!has_tail && (size - start) / all->stride > count)
        tell_user(
            "%s: its header counts %zu points, and only those are read, but it has room for %zu",
            input->file.name, all->rows, (size - start) / all->stride);
    return true;
}

static bool open_las(table *input, failure *why)
{
    const char *header = input->file.bytes.begin;
    if (span_length(input->file.bytes) < SHORTEST_HEADER)
        return refuse(input, "the file is truncated: it ends within the LAS header", why);
    unsigned format = (unsigned)number_at(header, POINT_FORMAT, 1);
    if (format & COMPRESSED)
        return refuse(input,
                      "is compressed LAZ; convert it to LAS with `laszip -i FILE.laz -o FILE.las` "
                      "or `pdal translate FILE.laz FILE.las`",
                      why);
    if (header[VERSION] != 1 || header[VERSION + 1] < 0 || header[VERSION + 1] > 4)
        return refuse(input, "the LAS version is not 1.0 to 1.4", why);
    records *all = records_start(input, why);
    if (!all)
        return false;
    all->stride = number_at(header, POINT_BYTES, 2);
    if (format >= sizeof point_bytes / sizeof *point_bytes || all->stride < point_bytes[format])
        return refuse(
            input, "the LAS point format is not 0 to 10, or its records are too short for it", why);
    (void)snprintf(input->description, sizeof input->description, "LAS 1.%d, point format %u",
                   header[VERSION + 1], format);
    return locate_points(input, all, why) && add_standard_columns(input, format, why) &&
           add_extra_columns(input, find_descriptors(header, all->data), point_bytes[format], why);
}

static bool is_las(span bytes)
{
    return span_starts_with(bytes, "LASF") &&
           memchr(bytes.begin, 0,
                  span_length(bytes) < SHORTEST_HEADER ? span_length(bytes) : SHORTEST_HEADER);
}

const table_format las_format = {.recognises = is_las, .open = open_las, .read = read_records};
