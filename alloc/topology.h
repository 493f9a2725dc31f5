/* The machine's layout, as far as this process may use it. The first call takes milliseconds. */
#ifndef RF_ALLOC_TOPOLOGY_H
#define RF_ALLOC_TOPOLOGY_H

#include <stdbool.h>
#include <stddef.h>

enum { RF_MAX_NODES = 64, RF_EVERY_NODE = -1, RF_ANY_NODE = -2 };

/* The hardware threads that the process may run on, less any that its quota of time cannot fill. */
int rf_allowed_cores(void);

/* The NUMA nodes that have some of those cores. Nodes are numbered from 0 among these. */
int rf_allowed_nodes(void);

/* The memory of the smallest of them. */
size_t rf_least_node_bytes(void);

/* Spreads a team over the nodes in proportion to their cores. */
int rf_node_of_worker(int worker, int workers);

/* Moves the whole pages of a block to a node, or interleaves them over RF_EVERY_NODE. RF_ANY_NODE
 * lifts that again. False if the system refuses. */
bool rf_place_pages(const void *block, size_t bytes, int node);

/* Binds the calling thread to a node's allowed cores. Returns what rf_unbind_thread needs to undo
 * that, or NULL, having changed nothing, if the system refuses. */
void *rf_bind_thread(int node);
void rf_unbind_thread(void *before);

#endif
