/* One output whose rows are spread over several processes, the first of which has the file.
 *
 * No process waits for another while rows are appended: what is not its turn to write goes to a
 * spool, a file without a name. At the end the spools are joined in order. Where rows are mere
 * bytes one after the other, each process formats its own, and copies them into the unfinished file
 * if it can reach that. Otherwise they pass through the first process, a piece at a time. */
#ifndef RANGEFOLD_WRITERS_PARTS_H
#define RANGEFOLD_WRITERS_PARTS_H

#include "io/writers/writer.h"

/* These are the steps of a writer that has peers. All but the third are collective. */
bool parts_open(writer *sink, const char *path, failure *why);
bool parts_begin(writer *sink, const result_table *layout, failure *why);
bool parts_append(writer *sink, const result_table *piece, failure *why);
bool parts_finish(writer *sink, failure *why);
void parts_close(writer *sink);

/* The same steps in writer.c, which act on the writer's own file. */
bool open_format(writer *sink, const char *path, failure *why);
bool begin_format(writer *sink, const result_table *layout, failure *why);
bool append_format(writer *sink, const result_table *piece, failure *why);
bool finish_format(writer *sink, const result_table *layout, failure *why);

#endif
