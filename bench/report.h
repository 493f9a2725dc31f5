/* The Markdown table on stdout, a row at a time. */
#ifndef BENCH_REPORT_H
#define BENCH_REPORT_H

#include "participants.h"

/* The machine, the versions and the column titles. */
void report_heading(const options *chosen);

/* After participants_build: the times, and the memory of the engines that tell it. */
void report_build(const participants *all, const char *row);

/* After participants_answer. */
void report_batch(const participants *all, const char *row, const workload *work);

#endif
