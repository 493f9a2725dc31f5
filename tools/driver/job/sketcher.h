/* The steps of making a sketch, which a program may share with other processes. */
#ifndef RANGEFOLD_SKETCHER_H
#define RANGEFOLD_SKETCHER_H

#include "driver/job/pieces.h"
#include "driver/job/stats.h"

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
/* sketch_feed gives this note itself, unless it reads only a part of the file. */
void sketch_note_skipped(const char *path, size_t rows);
bool sketch_save(sketcher *s, failure *why);
void sketch_end(sketcher *s);

/* Writes any sketch to the file of -o, and the statistics. */
bool write_sketch(const settings *given, const rf_index *sketch, const sketch_axes *axes,
                  timings seconds, pool *memory, failure *why);

#endif
