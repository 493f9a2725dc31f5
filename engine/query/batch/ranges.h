/* A caller's batch of ranges: checked, put in spatial order, and read out one by one. */
#ifndef RF_ENGINE_QUERY_BATCH_RANGES_H
#define RF_ENGINE_QUERY_BATCH_RANGES_H

#include "engine/base/array.h"
#include "engine/query/shapes/callbacks.h"
#include "engine/query/shapes/shapes.h"

/* A simplex's row. Longer ones are not copied one by one. */
enum { RF_MAX_ROW = (RF_MAX_DIMENSIONS + 1) * RF_MAX_DIMENSIONS };

typedef struct rf_range_source {
    const rf_index *index;
    rf_ranges given;
    const rf_shape_row *row;
    const rf_shape_kernels *shape;
    const void *object;                 /* of every rf_range */
    const struct rf_outlines *outlines; /* of its lines or polygons; or NULL */
    size_t count;
    size_t radii;    /* for each range; 1 if it has none */
    rf_points order; /* anchors and rows in the order of work; no ids if that is the caller's */
    bool borrowed;   /* that order is the index's own points */
    double *copy;    /* of long rows that were not packed doubles, or of the index's points */
    bool stray;      /* centres that are read from the caller's rows must be wrapped */
    rf_caller_tests tests;
} rf_range_source;

/* Checks the ranges and orders them. The source must not move, and is closed even if this fails. */
rf_status rf_source_open(rf_range_source *source, const rf_index *index, const rf_ranges *ranges,
                         const rf_rule *rule, int threads);
void rf_source_close(rf_range_source *source);

/* For a look at a few rows of a large batch: the first checks only its layout, and the second
 * checks one row and reads it with its largest radius. */
rf_status rf_source_open_unchecked(rf_range_source *source, const rf_index *index,
                                   const rf_ranges *ranges);
rf_status rf_source_read_checked(const rf_range_source *source, size_t row,
                                 double numbers[RF_MAX_ROW], rf_range *range);

static inline size_t rf_source_row(const rf_range_source *source, size_t place)
{
    return source->order.ids ? source->order.ids[place] : place;
}

static inline double rf_source_radius(const rf_range_source *source, size_t row, size_t column)
{
    const rf_ranges *given = &source->given;
    return given->radii.columns ? rf_array_at(&given->radii, row, column) : given->radius;
}

/* The range at a place in the order of work, without its radius, and with `numbers` as storage. */
void rf_source_read(const rf_range_source *source, size_t place, double numbers[RF_MAX_ROW],
                    rf_range *range);

/* The `size` ranges from a place on in a batch that is in order, and one column of their radii. */
void rf_source_read_packet(const rf_range_source *source, size_t place, int size,
                           double storage[RF_AXES][RF_PACKET], rf_packet *packet);
void rf_source_read_radii(const rf_range_source *source, size_t place, size_t column,
                          rf_packet *packet);

#endif
