#include "io/converted/kinds.h"

#include <strings.h>

enum { START_BYTES = 4096, ZIP_DIRECTORY_BYTES = 1 << 18 };

static bool has_at(span bytes, size_t offset, const char *signature, size_t length)
{
    return span_length(bytes) >= offset + length &&
           memcmp(bytes.begin + offset, signature, length) == 0;
}

#define HAS_AT(bytes, offset, signature) has_at(bytes, offset, signature, sizeof(signature) - 1)

/* For a signature that a text table's first name could start with. */
static bool is_binary(span bytes)
{
    for (size_t i = 0; i < span_length(bytes) && i < START_BYTES; i++)
        if ((unsigned char)bytes.begin[i] < '\t')
            return true;
    return false;
}

static bool is_parquet(span bytes)
{
    return HAS_AT(bytes, 0, "PAR1") && is_binary(bytes);
}

static bool is_arrow(span bytes)
{
    return HAS_AT(bytes, 0, "ARROW1\0\0") ||
           ((HAS_AT(bytes, 0, "FEA1") || HAS_AT(bytes, 0, "\xff\xff\xff\xff")) && is_binary(bytes));
}

static bool is_geopackage(span bytes)
{
    enum { APPLICATION_ID = 68 };
    return HAS_AT(bytes, 0, "SQLite format 3\0") &&
           (HAS_AT(bytes, APPLICATION_ID, "GPKG") || HAS_AT(bytes, APPLICATION_ID, "GP1"));
}

static bool is_shapefile(span bytes)
{
    return HAS_AT(bytes, 0, "\0\0\x27\x0a\0\0\0\0");
}

static bool is_flatgeobuf(span bytes)
{
    return HAS_AT(bytes, 0, "fgb\3fgb");
}

/* The two records of a ZIP archive that name a member. */
typedef struct zip_record {
    const char *signature;
    size_t name_length, name; /* offsets */
} zip_record;

static bool names_member(span bytes, zip_record record, bool (*is_wanted)(span name))
{
    const char *at = NULL;
    for (; (at = memmem(bytes.begin, span_length(bytes), record.signature, 4)) != NULL;
         bytes.begin = at + 1) {
        size_t left = (size_t)(bytes.end - at);
        if (left < record.name)
            break;
        const unsigned char *digits = (const unsigned char *)at + record.name_length;
        size_t length = digits[0] + 256U * digits[1];
        if (length <= left - record.name &&
            is_wanted((span){at + record.name, at + record.name + length}))
            return true;
    }
    return false;
}

/* The directory is at the end. Of a pipe only the start may be known, with its first members. */
static bool is_zip_with(span bytes, bool (*is_wanted)(span name))
{
    if (!HAS_AT(bytes, 0, "PK\3\4"))
        return false;
    size_t size = span_length(bytes);
    span start = {bytes.begin, size > START_BYTES ? bytes.begin + START_BYTES : bytes.end};
    span end = {size > ZIP_DIRECTORY_BYTES ? bytes.end - ZIP_DIRECTORY_BYTES : bytes.begin,
                bytes.end};
    return names_member(start, (zip_record){"PK\3\4", 26, 30}, is_wanted) ||
           names_member(end, (zip_record){"PK\1\2", 28, 46}, is_wanted);
}

static bool is_of_workbook(span name)
{
    return span_starts_with(name, "xl/");
}

static bool is_of_shapefile(span name)
{
    static const char *const endings[] = {".shp", ".shx", ".dbf", ".cpg"};
    for (size_t i = 0; span_length(name) > 4 && i < sizeof endings / sizeof *endings; i++)
        if (strncasecmp(name.end - 4, endings[i], 4) == 0)
            return true;
    return false;
}

static bool is_workbook(span bytes)
{
    return is_zip_with(bytes, is_of_workbook);
}

static bool is_zipped_shapefile(span bytes)
{
    return is_zip_with(bytes, is_of_shapefile);
}

static bool is_laz(span bytes)
{
    enum { POINT_FORMAT = 104, COMPRESSED = 0xC0 };
    return HAS_AT(bytes, 0, "LASF") && span_length(bytes) > POINT_FORMAT &&
           bytes.begin[POINT_FORMAT] & COMPRESSED && memchr(bytes.begin, 0, POINT_FORMAT) != NULL;
}

const file_kind laz_kind = {"laz", "compressed LAZ", is_laz};

static const file_kind tables[] = {
    {"parquet", "Parquet", is_parquet},
    {"arrow", "an Arrow (Feather) file", is_arrow},
    {"geopackage", "a GeoPackage", is_geopackage},
    {"shapefile", "a Shapefile", is_shapefile},
    {"flatgeobuf", "FlatGeobuf", is_flatgeobuf},
    {"xlsx", "an Excel workbook (.xlsx)", is_workbook},
    {"zipped-shapefile", "a zipped Shapefile", is_zipped_shapefile},
};

const file_kind *kind_of_file(span bytes)
{
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++)
        if (tables[i].matches(bytes))
            return &tables[i];
    return is_laz(bytes) ? &laz_kind : NULL;
}
