/* The header of NumPy's .npy format, versions 1.0 to 3.0, as numpy.lib.format specifies it. */
#ifndef RANGEFOLD_NPY_H
#define RANGEFOLD_NPY_H

#include "io/source.h"

#define NPY_MAGIC "\x93NUMPY"
enum { NPY_WRITTEN_HEADER = 128 };

typedef struct npy_array {
    char kind;      /* 'f', 'i', 'u' or 'b' */
    size_t element; /* bytes */
    bool swapped;   /* not in this machine's byte order */
    bool fortran_order;
    size_t rows;
    size_t columns; /* 1 for a one-dimensional array */
    const char *data;
} npy_array;

/* Fails unless the file holds exactly one array of numbers, of one or two dimensions. */
bool npy_parse(const source *file, npy_array *array, failure *why);

/* The header for rows of 8-byte elements in this machine's byte order. One column makes a
 * one-dimensional array. */
void npy_format_header(char header[NPY_WRITTEN_HEADER], char kind, size_t rows, size_t columns);

#endif
