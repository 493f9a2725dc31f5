#include "io/input/foreign.h"

#include "io/binary/records.h"
#include "io/input/formats.h"

enum { START_BYTES = 4096 };

/* For a signature that a table's first name could start with. */
static bool is_binary(span start)
{
    for (const char *at = start.begin; at < start.end; at++)
        if ((unsigned char)*at < '\t')
            return true;
    return false;
}

/* dBase has no signature: a version, the date of the last change, and a header of whole fields. */
static bool is_dbase(span start)
{
    enum { MONTH = 2, DAY = 3, HEADER_BYTES = 8, FIELD_BYTES = 32, FIRST_FIELD_TYPE = 43 };
    if (span_length(start) <= FIRST_FIELD_TYPE || !start.begin[0] || !start.begin[FIRST_FIELD_TYPE])
        return false;
    uint64_t month = load_unsigned(start.begin + MONTH, 1, false);
    uint64_t day = load_unsigned(start.begin + DAY, 1, false);
    return strchr("\x03\x04\x30\x31\x83\x8b\xf5", start.begin[0]) && month >= 1 && month <= 12 &&
           day >= 1 && day <= 31 &&
           load_unsigned(start.begin + HEADER_BYTES, 2, false) > 2 * (uint64_t)FIELD_BYTES &&
           load_unsigned(start.begin + HEADER_BYTES + 4, 2, false) == 0 &&
           strchr("CNFDLMIBTY", start.begin[FIRST_FIELD_TYPE]);
}

static bool is_pickle(span start)
{
    return span_length(start) > 1 && start.begin[1] >= 2 && start.begin[1] <= 5;
}

#define AT(place, bytes) \
    .signature = (bytes), .signature_bytes = sizeof(bytes) - 1, .offset = (place)
#define STARTS(bytes) AT(0, bytes)
#define PIPE(program) "pipe it through " program " and give - as the file"

static const char by_gdal[] = "convert it to CSV or GeoJSON, as with `ogr2ogr -f CSV -lco "
                              "GEOMETRY=AS_WKT OUT.csv FILE`";
static const char by_pdal[] = "convert it to LAS or PLY, as with `pdal translate FILE OUT.las`";
static const char by_export[] = "save the table as CSV or .npy";
static const char by_unpacking[] = "unpack it, and give the file that holds the table";
static const char no_table[] = "give a table, a point cloud or polygons";

/* Files that people are likely to try. The first row that matches decides. */
static const foreign_format formats[] = {
    {"an E57 point cloud", by_pdal, STARTS("ASTM-E57")},
    {"a PCD point cloud", by_pdal, STARTS("# .PCD"), .marker = "\nDATA "},
    {"a PCD point cloud", by_pdal, STARTS("VERSION "), .marker = "\nDATA "},
    {"a Draco mesh", "decode it to PLY", STARTS("DRACO"), .confirms = is_binary},
    {"a binary glTF model", "export it as PLY", STARTS("glTF"), .confirms = is_binary},
    {"a VTK data file", "export it as PLY or CSV", STARTS("# vtk DataFile Version"),
     .marker = "\nDATASET "},

    {"an ORC file", by_export, STARTS("ORC"), .confirms = is_binary},
    {"an Avro file", by_export, STARTS("Obj\x01")},
    {"a DuckDB database", by_export, AT(8, "DUCK"), .confirms = is_binary},
    {"an Access database", by_export, STARTS("\0\x01\0\0Standard ")},

    {"an SQLite database that is no GeoPackage", by_gdal, STARTS("SQLite format 3\0")},
    {"an OpenStreetMap PBF file", by_gdal, AT(4, "\x0a\x09OSMHeader")},
    {"KML", by_gdal, STARTS("<"), .marker = "<kml"},
    {"GPX", by_gdal, STARTS("<"), .marker = "<gpx"},
    {"XML", by_export, STARTS("<?xml ")},

    {"a MATLAB MAT file", by_export, STARTS("MATLAB "), .marker = " MAT-file"},
    {"HDF5 or NetCDF-4", by_export, STARTS("\x89HDF\r\n\x1a\n")},
    {"HDF5", by_export, AT(512, "\x89HDF\r\n\x1a\n")},
    {"HDF4", by_export, STARTS("\x0e\x03\x13\x01")},
    {"NetCDF", by_export, STARTS("CDF"), .confirms = is_binary},
    {"GRIB", by_export, STARTS("GRIB"), .confirms = is_binary},
    {"FITS", by_export, STARTS("SIMPLE  =  ")},
    {"a ROOT file", by_export, STARTS("root\0")},
    {"a Python pickle", by_export, STARTS("\x80"), .confirms = is_pickle},
    {"an RDS file of R", by_export, STARTS("X\n\0\0\0")},
    {"an RData file of R", by_export, STARTS("RDX"), .confirms = is_binary},
    {"a Stata file", by_export, STARTS("<stata_dta>")},
    {"an SPSS file", by_export, STARTS("$FL"), .confirms = is_binary},
    {"a SAS file", by_export, AT(12, "\xc2\xea\x81\x60\xb3\x14\x11\xcf")},

    {"an Excel workbook (.xls), or another old Office file", by_export,
     STARTS("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")},
    {"an OpenDocument spreadsheet (.ods, a ZIP archive)", by_export, STARTS("PK\x03\x04"),
     .marker = "opendocument.spreadsheet"},
    {"a NumPy archive (.npz, a ZIP archive)", "save the one array with numpy.save",
     STARTS("PK\x03\x04"), .marker = ".npy"},
    {"a ZIP archive without a Shapefile or a workbook",
     "unpack it, or save the table as CSV or .npy", STARTS("PK\x03\x04")},
    {"a 7z archive", by_unpacking, STARTS("7z\xbc\xaf\x27\x1c")},
    {"a RAR archive", by_unpacking, STARTS("Rar!\x1a\x07")},
    {"a tar archive", by_unpacking, AT(257, "ustar"), .confirms = is_binary},
    {"compressed with zstd", PIPE("zstdcat"), STARTS("\x28\xb5\x2f\xfd")},
    {"compressed with xz", PIPE("xzcat"), STARTS("\3757zXZ")},
    {"compressed with bzip2", PIPE("bzcat"), STARTS("BZh"), .marker = "1AY&SY"},
    {"compressed with lz4", PIPE("lz4cat"), STARTS("\x04\x22\x4d\x18")},
    {"compressed with compress (.Z)", PIPE("zcat"), STARTS("\x1f\x9d")},
    {"compressed with gzip twice", PIPE("zcat"), STARTS("\x1f\x8b")},

    {"a TIFF or GeoTIFF image", no_table, STARTS("II*\0")},
    {"a TIFF or GeoTIFF image", no_table, STARTS("MM\0*")},
    {"a BigTIFF image", no_table, STARTS("II+\0")},
    {"a BigTIFF image", no_table, STARTS("MM\0+")},
    {"a PNG image", no_table, STARTS("\x89PNG\r\n\x1a\n")},
    {"a JPEG image", no_table, STARTS("\xff\xd8\xff")},
    {"a JPEG 2000 image", no_table, STARTS("\0\0\0\x0cjP  ")},
    {"a GIF image", no_table, STARTS("GIF8"), .confirms = is_binary},
    {"a PDF document", no_table, STARTS("%PDF-")},
    {"a program (ELF)", no_table, STARTS("\177ELF")},

    {"a dBase table (.dbf), as a Shapefile has beside it",
     "give the .shp file, or save the table as CSV", STARTS(""), .confirms = is_dbase},
};

static bool matches(const foreign_format *format, span start)
{
    size_t size = span_length(start);
    return size >= format->offset + format->signature_bytes &&
           memcmp(start.begin + format->offset, format->signature, format->signature_bytes) == 0 &&
           (!format->marker || memmem(start.begin, size, format->marker, strlen(format->marker))) &&
           (!format->confirms || format->confirms(start));
}

const foreign_format *identify_foreign(span start)
{
    /* A signature far from the start could be a coincidence in a format that is read. */
    if (start.begin == start.end || binary_format_of(start))
        return NULL;
    if (span_length(start) > START_BYTES)
        start.end = start.begin + START_BYTES;
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (matches(&formats[i], start))
            return &formats[i];
    return NULL;
}

bool refuse_foreign(const source *file, failure *why)
{
    const foreign_format *format = identify_foreign(file->bytes);
    return !format || FAIL(why, "%s: cannot read this file: it is %s; %s", file->name, format->name,
                           format->advice);
}
