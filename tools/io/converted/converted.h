/* The formats that are read through the converter. */
#ifndef RANGEFOLD_CONVERTED_H
#define RANGEFOLD_CONVERTED_H

#include "io/converter/process.h"
#include "io/table.h"

/* Parquet, Arrow, GeoPackage, Shapefile, FlatGeobuf and XLSX. */
extern const table_format converted_format;
/* LAZ and COPC. */
extern const table_format laz_format;

/* Says that this file will be opened. If it needs a converter, one starts now and loads its
 * libraries meanwhile. NULL is allowed, and any fault is left for the opening to report. */
void converted_expect(const char *path);

/* Has a converter that has finished reading this format write it too, which saves loading its
 * libraries again. False if there is none; then start one. Not for a cloud. */
bool converted_reuse(converter *process, const char *format, int descriptor, const char *path,
                     const char *crs);

#endif
