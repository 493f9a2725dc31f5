/* Gets the bytes of a file: mapped if it is a regular one, else read to its end. */
#ifndef RANGEFOLD_INPUT_FILE_H
#define RANGEFOLD_INPUT_FILE_H

#include "io/source.h"

#include <sys/types.h>

/* "-" is standard input. */
bool source_open(source *file, const char *path, pool *memory, failure *why);
/* A zeroed source, and one that failed to open, may be closed too. */
void source_close(source *file);

/* As read(), but it goes on after a signal, and waits if the descriptor is non-blocking. */
ssize_t source_read(int descriptor, void *buffer, size_t size);

#endif
