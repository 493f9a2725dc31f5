/* Formats that are recognised but not read. */
#ifndef RANGEFOLD_FOREIGN_H
#define RANGEFOLD_FOREIGN_H

#include "io/source.h"

/* Fails, with the format's name and what to do, if the file is one of them. */
bool refuse_foreign(const source *file, failure *why);

#endif
