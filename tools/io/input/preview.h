/* Refuses a file by its start, before the rest has filled the memory. */
#ifndef RANGEFOLD_PREVIEW_H
#define RANGEFOLD_PREVIEW_H

#include "io/source.h"

/* For a file that is being read whole into memory. Fails if its first bytes already show a format
 * that is not read, too many rows, or too long a line. It takes little time, however many they are.
 */
bool preview_passes(const source *file, span start, failure *why);

#endif
