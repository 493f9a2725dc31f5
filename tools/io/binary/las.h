/* What LAZ shares with LAS. */
#ifndef RANGEFOLD_LAS_H
#define RANGEFOLD_LAS_H

#include "io/table.h"

/* Sets the columns, the CRS, the description, and as the state the records. If those are
 * compressed, only their number and their layout mean anything. */
bool open_las_header(table *input, bool compressed, failure *why);

#endif
