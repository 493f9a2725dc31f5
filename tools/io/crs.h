/* What a declared coordinate reference system says, as far as that can be told without a database.
 *
 * A declaration is a code (EPSG:3857, 3857, SRID=3857, OGC:CRS84), a URN or URL that ends in one, a
 * PROJ string, or WKT 1 or 2. NULL and "" declare nothing. Of a compound system only the horizontal
 * part counts, and the order of the axes never does, because files put x first. */
#ifndef RANGEFOLD_CRS_H
#define RANGEFOLD_CRS_H

#include <stdbool.h>

typedef enum crs_kind { CRS_UNKNOWN, CRS_GEOGRAPHIC, CRS_PROJECTED } crs_kind;

typedef struct crs_summary {
    char name[96]; /* for messages: the code, or else the system's title; "" if none is declared */
    crs_kind kind;
    long code;   /* EPSG's or ESRI's, and one for all the aliases of a system; 0 if it has none */
    double unit; /* of the axes, in metres; 0 if it is an angle, or is not told */
    double height_unit; /* likewise, of a compound system's heights */
    bool is_transverse; /* it is known to be a transverse Mercator projection */
} crs_summary;

crs_summary crs_summarise(const char *declared);

typedef enum crs_match {
    CRS_UNDECIDED, /* also if either declares nothing */
    CRS_SAME,
    CRS_DIFFERENT /* their codes or units differ, or one is geographic and the other projected */
} crs_match;

crs_match crs_compare(const char *first, const char *second);

#endif
