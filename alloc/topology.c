#include "alloc/topology.h"

#include <hwloc.h>
#include <pthread.h>

static pthread_once_t topology_once = PTHREAD_ONCE_INIT;
static int allowed_cores;

static int count_allowed(hwloc_topology_t topology)
{
    hwloc_const_cpuset_t allowed = hwloc_topology_get_allowed_cpuset(topology);
    int cores = hwloc_bitmap_weight(allowed);
    hwloc_cpuset_t bound = hwloc_bitmap_alloc();
    if (bound && hwloc_get_cpubind(topology, bound, HWLOC_CPUBIND_PROCESS) == 0 &&
        hwloc_bitmap_and(bound, bound, allowed) == 0)
        cores = hwloc_bitmap_weight(bound);
    hwloc_bitmap_free(bound);
    return cores > 0 ? cores : 0;
}

static void read_topology(void)
{
    hwloc_topology_t topology = NULL;
    if (hwloc_topology_init(&topology) != 0)
        return;
    hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
    hwloc_topology_set_all_types_filter(topology, HWLOC_TYPE_FILTER_KEEP_NONE);
    if (hwloc_topology_load(topology) == 0)
        allowed_cores = count_allowed(topology);
    hwloc_topology_destroy(topology);
}

int rf_allowed_cores(void)
{
    pthread_once(&topology_once, read_topology);
    return allowed_cores;
}
