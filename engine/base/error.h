/* Recording the calling thread's failure. Each function returns the status that it records. */
#ifndef RF_ENGINE_BASE_ERROR_H
#define RF_ENGINE_BASE_ERROR_H

#include "alloc/heap.h"

#include <rangefold.h>

/* Returns from the calling function if `call` fails. For use while it holds nothing to release. */
#define RF_TRY(call)              \
    do {                          \
        rf_status tried = (call); \
        if (tried != RF_OK)       \
            return tried;         \
    } while (0)

__attribute__((format(printf, 2, 3))) void rf_record(rf_status status, const char *format, ...);
void rf_record_flaw(rf_input input, size_t row, int column, const char *cause);

/* Gives the failure that was just recorded a row of the results. */
void rf_record_row(size_t row);

/* A macro, and inline functions, so that static analysis sees the status. */
#define rf_fail(status, ...) (rf_record(status, __VA_ARGS__), (status))

/* RF_ERROR_DATA at a row, and at a column unless that is -1. */
static inline rf_status rf_fail_at(rf_input input, size_t row, int column, const char *cause)
{
    rf_record_flaw(input, row, column, cause);
    return RF_ERROR_DATA;
}

static inline rf_status rf_fail_memory(const rf_heap *heap)
{
    if (heap->limit)
        return rf_fail(RF_ERROR_MEMORY, "out of memory under the limit of %zu bytes", heap->limit);
    return rf_fail(RF_ERROR_MEMORY, "out of memory");
}

void rf_record_system_error(const char *path, const char *action, int number);

/* `number` is an errno. */
static inline rf_status rf_fail_file(const char *path, const char *action, int number)
{
    rf_record_system_error(path, action, number);
    return RF_ERROR_FILE;
}

/* Copies a caller's struct that starts with its size, from this or any other version of the header,
 * over the zeroed `target`. A NULL source leaves the defaults. */
rf_status rf_read_sized(void *target, size_t target_size, const void *source, const char *name);

#endif
