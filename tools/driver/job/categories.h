/* The values of the column of --by, and which of them each point has. */
#ifndef RANGEFOLD_JOB_CATEGORIES_H
#define RANGEFOLD_JOB_CATEGORIES_H

#include "driver/job/read/inputs.h"

typedef struct category_list {
    size_t count;
    const char **names; /* numbers in numeric order, and text in that of its code points */
    int64_t *labels;    /* for each point that is not skipped: its place among those, or -1 */
} category_list;

/* Gives a note if some points have no value, and fails if all lack one or there are too many. */
bool find_categories(const job_inputs *inputs, category_list *found, failure *why);

#endif
