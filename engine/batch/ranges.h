/* A caller's batch of ranges: checked, put in spatial order, and read out one by one. */
#ifndef RF_ENGINE_BATCH_RANGES_H
#define RF_ENGINE_BATCH_RANGES_H

#include "engine/array.h"
#include "engine/index.h"

enum { RF_MAX_ROW = 2 * RF_MAX_DIMENSIONS };

typedef struct rf_range_source {
    const rf_index *index;
    rf_ranges given;
    const rf_shape_kernels *shape;
    bool centred; /* a row is a centre, and there is a radius */
    size_t count;
    rf_points order; /* anchors and rows in the order of work; no ids if that is the caller's */
} rf_range_source;

/* Checks the ranges and orders them. On success the caller closes the source. */
rf_status rf_source_open(rf_range_source *source, const rf_index *index, const rf_ranges *ranges,
                         const rf_rule *rule, int threads);
void rf_source_close(rf_range_source *source);

/* The range at a place in the order of work, with `numbers` as its storage. Returns its row. */
size_t rf_source_read(const rf_range_source *source, size_t place, double numbers[RF_MAX_ROW],
                      rf_range *range);

/* The `size` ranges from a place on. They are centred, and in spatial order. */
void rf_source_read_packet(const rf_range_source *source, size_t place, int size,
                           rf_packet *packet);

#endif
