/* The machine's layout, as far as this process may use it. */
#ifndef RF_ALLOC_TOPOLOGY_H
#define RF_ALLOC_TOPOLOGY_H

/* The hardware threads that the process may run on; 0 if that cannot be found out.
 * The first call takes milliseconds. */
int rf_allowed_cores(void);

#endif
