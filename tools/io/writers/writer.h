/* The one interface to every output format. Results are columns, and may come in several pieces. */
#ifndef RANGEFOLD_WRITER_H
#define RANGEFOLD_WRITER_H

#include "io/column.h"
#include "io/converter/process.h"
#include "io/output.h"
#include "io/peers.h"
#include "io/writers/shapes.h"
#include "picture/canvas.h"

typedef struct result_table {
    size_t rows;
    size_t column_count;
    column *columns;
    const int64_t *origins; /* the input row whose geometry each row has; NULL: its own number */
    const char *title;      /* of a picture; NULL: one is made of the names */
} result_table;

static inline size_t origin_of(const result_table *piece, size_t row)
{
    return piece->origins ? (size_t)piece->origins[row] : row;
}

/* The converter gets a piece in batches. Those of a few megabytes reuse their memory, and one is
 * written while the next is made. */
enum { BATCH_ROWS = 1 << 16, BATCH_SHAPE_ITEMS = 1 << 17 };

typedef enum scale_choice { SCALE_AUTO, SCALE_LINEAR, SCALE_LOG } scale_choice;

/* Where the pixels of a grid lie. Its rows run from the top left. */
typedef struct raster_frame {
    size_t width, height;
    double left, top;
    double pixel_width, pixel_height;
} raster_frame;

typedef struct writer_options {
    int threads;
    bool raw_text;    /* no guard on text that a spreadsheet would run as a formula */
    bool is_filtered; /* fewer rows may come than the layout has */
    row_shapes shapes;
    const char *crs;   /* of the shapes or the raster, as declared; or NULL */
    const char *cloud; /* the path of the LAS or LAZ file that the rows are the points of */
    raster_frame raster;

    /* If several processes each have a run of the rows: those, and this one's first row of the
     * input. Opening, beginning and finishing are then collective, a layout has only this one's
     * rows, and the first process alone commits the file. */
    const peers *peers;
    size_t first_row;

    /* For a picture. The title may be set until the rows come. */
    scale_choice scale;
    const char *title;
} writer_options;

/* Zeros make one that is not open. It must not move while it is open. */
typedef struct writer {
    const struct writer_format *format;
    output file;
    writer_options options;
    size_t rows;              /* of the pieces so far */
    bool are_integers;        /* all cells of an array */
    struct writer_part *part; /* with peers */

    /* For a format that the converter writes. */
    converter process;
    output spool; /* stands in for a file that cannot seek */
} writer;

/* A format is one of these and a row in writer.c. Only `begin` and `append` are required. */
typedef struct writer_format {
    const char *name;
    bool (*open)(writer *sink, failure *why);
    bool (*begin)(writer *sink, const result_table *layout, failure *why);
    bool (*append)(writer *sink, const result_table *piece, failure *why);
    bool (*finish)(writer *sink, const result_table *layout, failure *why);
    size_t most_rows; /* or 0 */

    bool is_flat; /* after the header, the bytes of a row depend on no other row */
    bool holds_text;
    bool has_types;   /* a column has one type, and a name of its own */
    bool has_shapes;  /* a row may have a geometry */
    bool is_features; /* a row is expected to have one */
    bool one_shape;   /* all geometries are of one type */
    bool is_raster;   /* a row is a pixel of a grid, so none can be left out */
    bool is_picture;  /* a raster that shows one result */
    bool is_cloud;    /* a row is a point of writer_options.cloud */
} writer_format;

extern const writer_format csv_writer, tsv_writer, npy_writer, png_writer, geojson_writer,
    parquet_writer, geopackage_writer, xlsx_writer, geotiff_writer, las_writer, laz_writer;

/* The format that a path's extension names; CSV if it has none, or is NULL. */
const writer_format *writer_format_for(const char *path, failure *why);

/* Call these in order, and then output_commit on sink->file. Open a writer before the results are
 * computed, so that a converter has loaded its libraries by the time they come. `layout` gives the
 * columns' names and types, and the rows of all pieces together. */
bool writer_open(writer *sink, const char *path, writer_options options, failure *why);
bool writer_begin(writer *sink, const result_table *layout, failure *why);
bool writer_append(writer *sink, const result_table *piece, failure *why);
bool writer_finish(writer *sink, const result_table *layout, failure *why);

/* For a PNG file, in place of the three calls after writer_open. */
bool write_picture(writer *sink, const canvas *picture, failure *why);

/* Discards what is not committed. Call it in every case. */
void writer_close(writer *sink);

#endif
