/* What a container allows, from the control groups of either version. `root` is put before every
 * path that is read, and is "" outside the tests. */
#ifndef RF_ALLOC_LIMITS_H
#define RF_ALLOC_LIMITS_H

#include <stddef.h>

/* The cores that the quota of processor time can keep busy, rounded up; 0 if there is none. */
int rf_quota_cores(const char *root);

/* The memory that the system has available, or the container if that is less; SIZE_MAX if unknown.
 */
size_t rf_free_bytes(const char *root);

#endif
