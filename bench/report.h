/* The Markdown table on stdout, a row at a time. */
#ifndef BENCH_REPORT_H
#define BENCH_REPORT_H

#include "field.h"

/* The machine, the versions and the column titles. */
void report_heading(const options *chosen);

/* After field_build: the times, and the memory of the engines that tell it. */
void report_build(const field *all, const char *row);

/* After field_answer. */
void report_batch(const field *all, const char *row, const workload *work);

#endif
