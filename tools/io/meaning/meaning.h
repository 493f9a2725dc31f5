/* What the columns of a table mean, for the driver, the MPI program and Python alike.
 *
 * Names decide, and a guess by position never contradicts a name. A guess that can be right stands,
 * with a note; clean input gets none. This folder opens no file, prints nothing, allocates nothing
 * and keeps no state, and it links only to libc, the library and failure.c. */
#ifndef RANGEFOLD_MEANING_H
#define RANGEFOLD_MEANING_H

#include "io/table.h"

/* How the caller's users say things, for messages, and where notes go. */
typedef struct adviser {
    const char *columns;                           /* such as "--columns" */
    const char *query_columns;                     /* such as "--query-columns" */
    const char *lonlat;                            /* such as "--lonlat" */
    void (*note)(void *context, const char *text); /* NULL drops the notes */
    void *context;
} adviser;

/* What is known of a table before its rows are read. */
typedef struct table_heading {
    const char *title; /* starts each message: a file's name, or an argument's */
    size_t count;
    const column_info *columns;
    column_list listed;    /* the columns that the user chose, if any */
    column_list aside;     /* weights and labels, which a guess by position passes over */
    size_t point_axes;     /* the last columns, if they come from a point geometry */
    bool is_geometry_file; /* so the geometry outranks any column's name */
    bool is_cloud;         /* the format defines the first three columns as x, y and z */
    bool is_array;         /* a matrix, in which many columns without names are no surprise */
    bool is_selection;     /* a data frame as an argument: its columns were picked for the call */
    bool from_zero;        /* messages count columns and axes from 0, as Python does */
} table_heading;

/* What a pair of axes measures: x and y, longitude and latitude, or right ascension and
 * declination. */
typedef enum axis_family { AXES_UNKNOWN, AXES_PLANE, AXES_EARTH, AXES_SKY } axis_family;

/* The space that the points are in. For a saved index, zeros and the first four fields will do. */
typedef struct axis_names {
    size_t count;
    const char *names[RF_MAX_DIMENSIONS]; /* "" if unnamed; for stored boxes, those of the lows */
    bool globe;
    bool boxes;
    axis_family declared; /* of a geometry's x and y, whose names say nothing */
    bool from_geometry;
    bool reprojects; /* the caller reprojects longitude and latitude, or has a note of its own */
    bool converts_radii; /* in the plane too, the caller converts a radius whose name has a unit */
    bool swapped;     /* the user listed the latitude first, and the longitude was put before it */
    bool order_noted; /* the latitude stays first, and a note has said so */
} axis_names;

/* ---- Single columns ---- */

/* How many columns have this name: exactly, or else apart from letter case, spaces, underscores,
 * hyphens and brackets. `position` gets the last of them. */
size_t find_column(const table_heading *input, const char *name, size_t length, size_t *position);

/* Appends the table's columns to the message. */
void mention_columns(const table_heading *input, failure *why);

/* The unit in a name such as radius_km: m, km, mi, ft, nmi, deg, arcmin or arcsec; NULL if there is
 * none. */
const char *radius_unit(const char *name);

/* Whether a unit, which may be NULL, is arcmin or arcsec. */
bool is_sky_unit(const char *unit);

/* Whether a length in this unit puts these axes on the globe. Right ascension and declination take
 * a sky unit for that; NULL stands for any other. */
bool unit_implies_globe(const axis_names *space, const char *unit);

/* ---- Points and ranges. Each `list` is empty, with room for every column of the table, for the
 * listed ones, and for 2 * RF_MAX_DIMENSIONS more. ---- */

typedef struct point_use {
    bool globe;
    bool flat;          /* polygons and rasters see only the first two axes */
    bool boxes;         /* each row is a box: its lows, then its highs */
    axis_family wanted; /* that of the queries, which chooses between two pairs of axes */
} point_use;

/* The coordinates. The names in `space` are the heading's own strings. */
bool choose_point_columns(const table_heading *points, point_use use, const adviser *advice,
                          column_list *list, axis_names *space, failure *why);

/* Whether a column after a centre holds its radius. */
typedef enum radius_column { RADIUS_ABSENT, RADIUS_NEEDED, RADIUS_OPTIONAL } radius_column;

typedef struct row_kind {
    rf_row_form form;
    radius_column radius;
    const char *contents; /* of a row, in words */
} row_kind;

/* The numbers of a range, in the library's order. */
bool choose_row_columns(const table_heading *queries, row_kind kind, const axis_names *space,
                        const adviser *advice, column_list *list, failure *why);

/* The top of a box is its high side on a map, and its low side in an image. For boxes in two
 * dimensions whose second and fourth columns have these names: whether those are a top and a
 * bottom that the numbers show to be the wrong way round. */
bool are_upside_down(const char *low_name, const char *high_name, rf_array boxes);

/* The family of the table's pairs of axes; AXES_UNKNOWN if it has none, or pairs of two kinds. */
axis_family family_of_table(const table_heading *input);

/* The family of the first two axes, in either order. */
axis_family family_of_axes(const axis_names *space);

/* ---- Notes on a whole query ---- */

/* For a query that measures distance in the plane: a note if the axes are angles, or differ in
 * their units. `remedy` ends the sentence "for great circles give ..."; NULL stands for the
 * adviser's `lonlat`. */
void note_planar_degrees(const axis_names *space, const char *remedy, const adviser *advice);

/* A batch that the library has accepted. */
typedef struct range_batch {
    const char *title;
    const rf_index *index; /* any in the points' space; it need not hold them */
    const rf_ranges *ranges;
    /* For polygons, as rf_polygons_build_parts took them; or without parts, rf_polygons_build. */
    rf_array vertices, rings, parts, polygons;
    bool from_zero; /* messages count rows from 0 */

    /* For one process's share of a batch, which may be empty; else zeros. All processes call
     * `least` together, and it replaces each value by the least that any of them has. */
    size_t rows_before;
    void (*least)(void *context, double *values, size_t count);
    void *context;
} range_batch;

/* Notes on ranges that seem to be in other coordinates than the points: none can meet the points'
 * bounding box, longitudes follow two conventions, or an edge goes the long way round the globe. Of
 * `points` it reads the count, the dimensions, low, high, boxes, sphere_radius and the periods. It
 * makes a few passes over the ranges, and as a rule stops at the first range. */
void note_misplaced_ranges(const range_batch *batch, const rf_index_info *points,
                           const axis_names *space, const adviser *advice);

#endif
