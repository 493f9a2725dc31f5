/* Whether the engines' answers are right. */
#ifndef BENCH_CHECK_H
#define BENCH_CHECK_H

#include "participants.h"

/* Checks the counts that the each hold for their prefixes of one batch, against those of the
 * participant with the longest prefix and against a scan. Names the first wrong one on stderr. */
bool check_counts(const participants *all, const char *row);

bool check_neighbours(const participants *all, const char *row);

#endif
