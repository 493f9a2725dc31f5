/* The columns of --keep, for a format whose columns have types. */
#ifndef RANGEFOLD_JOB_KEPT_H
#define RANGEFOLD_JOB_KEPT_H

#include "driver/job/read/inputs.h"

/* Turns each copy of text into integers, reals or truths, if all its cells are such and nothing
 * would be lost, and marks the cells that have no value. */
bool give_types(const job_inputs *inputs, column *kept, failure *why);

/* Puts query_ before the name of each of the first `kept` columns while another one has it. */
bool give_own_names(column *columns, size_t kept, size_t count, pool *memory, failure *why);

#endif
