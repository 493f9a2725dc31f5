/* The steps of the sketch verb, for a program that shares them with other processes. */
#ifndef RANGEFOLD_SKETCH_H
#define RANGEFOLD_SKETCH_H

#include "driver/sketching.h"

typedef struct sketcher {
    const settings *given;
    rf_sketch_options design;
    sketch_axes axes;
    rf_index *sketch;
    double start, adding; /* seconds */
    pool reading;         /* apart from --max-memory, which is the sketch's own */
} sketcher;

/* Checks the command line. Without --domain, the design's is empty, for sketch_measure to widen. */
bool sketch_begin(sketcher *s, const settings *given, failure *why);
bool sketch_measure(sketcher *s, const char *path, table_share share, failure *why);
bool sketch_create(sketcher *s, bool shows_size, failure *why);
bool sketch_feed(sketcher *s, const char *path, table_share share, failure *why);
bool sketch_save(sketcher *s, failure *why);
void sketch_end(sketcher *s);

#endif
