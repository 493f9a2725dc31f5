/* The first records of a text table, from which its delimiter and its quoting are told. */
#ifndef RANGEFOLD_TEXT_SAMPLE_H
#define RANGEFOLD_TEXT_SAMPLE_H

#include "io/text/records.h"

/* A column that starts with nulls is followed for as far as the first piece of a stream goes. */
enum { SAMPLE_RECORDS = 200, NULL_SEARCH_BYTES = 4 << 20 };

typedef struct sample {
    scanner text;
    row_form form; /* without the columns' `info` */
    size_t count;
    record records[SAMPLE_RECORDS];
    size_t numeric_bytes[SAMPLE_RECORDS];
} sample;

/* Splits the text as the options say, and detects what they leave open. */
void take_sample(sample *head, span text, const table_options *options);

/* Sets the sample's column of geometries, if it has none and one starts with more nulls than were
 * sampled. */
bool find_late_geometry(sample *head, pool *memory, failure *why);

/* In the records that fit the table. */
size_t sampled_numeric_bytes(const sample *head);

/* In the plural, as in "separated by tabs". */
const char *delimiter_name(char delimiter);

#endif
