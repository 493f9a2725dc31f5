/* The one interface to every input format. Opening a table learns its columns; reading it converts
 * only those that are asked for. What it gives out lasts until the table is closed and its pool
 * released. */
#ifndef RANGEFOLD_TABLE_H
#define RANGEFOLD_TABLE_H

#include "io/column.h"
#include "io/peers.h"
#include "io/polygons.h"

#include <rangefold.h>

#define NO_COLUMN SIZE_MAX
enum { TABLE_MAX_COLUMNS = 16384 };

typedef enum header_choice { HEADER_DETECT, HEADER_PRESENT, HEADER_ABSENT } header_choice;

/* Of a table that several processes read. Each part has a run of its rows, and the runs are in the
 * order of the parts. Zeros mean the whole, and a part beyond the last has no rows. */
typedef struct table_share {
    size_t part, parts;
    /* The processes that have the parts, or NULL if this one acts alone. With them, opening and
     * reading are collective: none reads the others' text, the columns get the same types in all
     * parts, and all give the same notes. */
    const peers *peers;
} table_share;

typedef struct table_options {
    table_share share;
    int threads;    /* at least 1 */
    char delimiter; /* ' ': runs of blanks; 0: detect */
    char decimal;   /* '.' or ','; 0: detect */
    header_choice header;
    bool plain_quotes;  /* a double quote in text is a character like any other */
    bool strict_quotes; /* a double quote that starts a field always opens a quoted one */
    rf_isa isa;         /* for a saved index */
    rf_numa numa;
    bool ragged;             /* rows of text may stop short, and what they lack is NaN */
    const char *layer;       /* the layer or sheet of a file that has several; or NULL */
    const char *query_layer; /* takes the place of `layer` for a job's queries; or NULL */
} table_options;

typedef struct column_info {
    const char *name; /* "" if it has none */
    bool numeric;     /* in a text table, judged by the first rows */
} column_info;

/* The first values of a typed table's column that may hold geometries. */
typedef struct column_sample {
    const char *lines; /* one value on each, as WKT or hexadecimal WKB; NULL for other columns */
    const char *crs;   /* as declared for this column, or NULL */
} column_sample;

typedef struct column_list {
    size_t count;
    size_t *positions; /* from 0 */
} column_list;

static inline bool is_listed(column_list list, size_t position)
{
    for (size_t i = 0; i < list.count; i++)
        if (list.positions[i] == position)
            return true;
    return false;
}

typedef struct table_request {
    column_list coordinates; /* read as one array of floating-point numbers */
    column_list values;      /* each read as integers if all its cells are, else as reals */
    column_list copies;      /* each read as the file has it, which may be text */
    bool lenient;            /* a cell that holds no number has no value, and is no error */
    bool polygons;
    bool all_parts; /* with the polygons come the lines and points of their rows */
} table_request;

typedef struct table_data {
    size_t rows;
    rf_array coordinates;
    column *values; /* packed, one for each column requested */
    column *copies;
    polygon_set polygons;
} table_data;

typedef struct table {
    const struct table_format *format;
    source file;
    table_options options;
    pool *memory;
    size_t column_count; /* 0 for a file with nothing in it */
    column_info *columns;
    bool has_names;
    bool has_polygons;      /* or lines, which are read in the same way */
    bool has_lines;         /* the first of those is a line */
    bool is_geometry_file;  /* GeoJSON or WKT, as opposed to a table that may have such a column */
    size_t geometry_column; /* of a text table: the first that holds geometries, or NO_COLUMN */
    /* If the rows' geometries are points: 2 or 3. That many numeric columns, the last of the table,
     * then hold their x, y and z. Otherwise 0. A text table may have polygons in another column,
     * and a file of geometries that has no rows has both. */
    size_t point_axes;
    const column_sample *samples;      /* one for each of the format's own columns; or NULL */
    const char *geometry_name;         /* of the rows' own geometry, which is no column; or NULL */
    struct geometry_columns *geometry; /* NULL if the table has no geometries */
    const char *crs; /* as the file declares it: a code such as EPSG:3857, a URN or WKT; or NULL */
    span text;       /* of a text format: the whole file, as UTF-8 */
    const char *encoding;
    char description[160]; /* the format and its variant, in words */
    void *state;           /* the format's own */

    /* For a stream, the bytes are only its start. What is read of that, or of a share, lies after
     * these rows and lines. */
    bool partial;
    size_t rows_before, lines_before;
    bool is_cut;     /* by keep_share */
    bool in_batches; /* of a format with `has_batches`: each reading gives only the next one */
    bool wants_geometries; /* the reading that is under way needs them */
} table;

/* A format is one of these and a row in input/formats.c. */
typedef struct table_format {
    bool (*recognises)(span content); /* the bytes; for a text format, the text */
    /* Sets the columns, the description and the state. */
    bool (*open)(table *input, failure *why);
    /* Sets the rows, the coordinates, and the type and data of each column. */
    bool (*read)(table *input, const table_request *request, table_data *data, failure *why);
    /* The line, from 1, on which a row starts; NULL if the format has no lines. */
    size_t (*line_of)(const table *input, size_t row);
    /* The rows above a share, if `rows_before` does not count them. It is slow, and may be NULL. */
    size_t (*rows_above)(const table *input);
    void (*close)(table *input); /* may be NULL */
    /* Of a format in which each row has a geometry beside its columns; else NULL. */
    struct geometry_rows (*geometries)(const table *input);
    /* Frees what `read` fetched for those, once they are parsed. May be NULL. */
    void (*drop_geometries)(table *input);
    /* After a reading in batches: whether more are to come. NULL if the format has no batches. */
    bool (*has_batches)(const table *input);
    /* Does the work of table_blame, for rows that are another table's; or NULL. */
    void (*blame)(const table *input, size_t row, size_t position, const char *cause, failure *why);
    bool reads_geometries; /* `read` gives the points' columns and the polygons too */
    bool is_cloud;         /* it defines its first three columns as x, y and z */
    bool is_array;         /* a matrix, in which many columns without names are no surprise */
    bool is_lonlat;        /* by its standard, unless a file declares otherwise */
} table_format;

static inline const char *outlines_name(const table *input)
{
    return input->has_lines ? "lines" : "polygons";
}

/* For a message: the number in its file, from 0, of a row that was read. */
size_t row_in_file(const table *input, size_t row);

/* Fails with the file, the row, the column unless it is NO_COLUMN, and the cause. */
void table_blame(const table *input, size_t row, size_t position, const char *cause, failure *why);

#define SKIP_ADVICE "; --skip-invalid leaves such rows out"

/* How many of the rows a share has, and the first of them. */
size_t rows_of_share(table_share share, size_t rows, size_t *first);

/* For a format that lists its rows when it is opened: leaves the share's in that list, the first
 * time that it is called. */
void keep_share(table *input, void *rows, size_t row_bytes, size_t *count);

/* For formats: makes `count` columns without names. */
bool table_set_columns(table *input, size_t count, failure *why);

#endif
