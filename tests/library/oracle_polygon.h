/* Whether rings hold a point, in rational arithmetic. */
#ifndef RF_TESTS_ORACLE_POLYGON_H
#define RF_TESTS_ORACLE_POLYGON_H

#include "oracle.h"

typedef struct tally {
    bool odd, on_ring;
} tally;

/* Adds a ring of `count` vertices. The point lies `turn` further along the first axis than `p`. */
void tally_ring(tally *t, const double *vertices, size_t count, const double *p, double turn);

bool tally_holds(tally t, rf_boundary boundary);

#endif
