/* Whether the engines' answers are right. */
#ifndef BENCH_CHECK_H
#define BENCH_CHECK_H

#include "field.h"

/* Checks the counts that the entrants hold for their prefixes of one batch, against those of the
 * entrant with the longest prefix and against a scan. Names the first wrong one on stderr. */
bool check_counts(const field *all, const char *row);

bool check_neighbours(const field *all, const char *row);

#endif
