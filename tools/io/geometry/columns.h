/* The layer above the formats that shows a table's geometries as polygons, or as columns of x, y
 * and z. A format never sees those columns. */
#ifndef RANGEFOLD_GEOMETRY_COLUMNS_H
#define RANGEFOLD_GEOMETRY_COLUMNS_H

#include "io/table.h"

enum { SRID_TEXT = 24, GEOMETRY_NAME_TEXT = 128 };

/* In a list of columns: the geometry that each row has beside its columns. */
#define OWN_GEOMETRY (NO_COLUMN - 1)

/* It lasts as long as the table, so what a stream's piece learns is kept in it. */
typedef struct geometry_columns {
    size_t points, polygons; /* the columns of a text table that hold them, or NO_COLUMN */
    size_t more_points, more_polygons; /* another column of each, or NO_COLUMN */
    size_t chosen;                     /* the column that the user listed, or NO_COLUMN */
    size_t lines;                      /* the first with lines, or with mixed types; or NO_COLUMN */
    bool are_mixed;                    /* there are lines or polygons among the first points */
    const struct survey *surveys;      /* of a text table's own columns */
    bool saw_z;                        /* a point that was read has one */
    bool told_of_z, told_of_more;
    char name[GEOMETRY_NAME_TEXT]; /* by which the user lists OWN_GEOMETRY; "" if there is none */
    char srid[SRID_TEXT];          /* the table's `crs`, if that comes from an SRID */
} geometry_columns;

static inline size_t chosen_geometry(const table *input)
{
    return input->geometry ? input->geometry->chosen : NO_COLUMN;
}

/* Reads what is asked of the format's own columns with `read_own`, and adds the geometries. */
typedef bool own_reader(table *input, const table_request *request, table_data *data, failure *why);
bool read_with_geometries(table *input, const table_request *request, own_reader *read_own,
                          table_data *data, failure *why);

/* Returns `text`. */
const char *srid_as_crs(int32_t srid, char text[SRID_TEXT]);

/* Makes an SRID other than 0 the table's CRS, unless it has one. */
void declare_srid(table *input, int32_t srid);

#endif
