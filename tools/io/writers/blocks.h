/* For formats of text. Blocks of rows are formatted in parallel and written in order. */
#ifndef RANGEFOLD_WRITERS_BLOCKS_H
#define RANGEFOLD_WRITERS_BLOCKS_H

#include "io/writers/writer.h"

/* Both are about the rows from `first` up to `last`. */
typedef struct block_format {
    size_t (*most_bytes)(const writer *sink, const result_table *piece, size_t first, size_t last);
    /* Returns where the text stops. */
    char *(*format)(char *out, const writer *sink, const result_table *piece, size_t first,
                    size_t last);
} block_format;

bool write_blocks(writer *sink, const result_table *piece, block_format rows, failure *why);

/* The length of all cells of text in those rows. */
size_t text_bytes(const result_table *piece, size_t first, size_t last);

/* Text that is NULL stands for memory that ran out. */
bool write_text(writer *sink, const char *text, size_t size, failure *why);

#endif
