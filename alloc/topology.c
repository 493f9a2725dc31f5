#include "alloc/topology.h"

#include "alloc/limits.h"
#include "alloc/openmp.h"

#include <hwloc.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

typedef struct place {
    hwloc_cpuset_t cores;
    hwloc_const_nodeset_t memory;
} place;

/* Kept for the life of the process if it has several nodes. */
static struct {
    hwloc_topology_t topology;
    int cores, node_count, node_cores;
    place nodes[RF_MAX_NODES];
    hwloc_nodeset_t every_node;
    size_t least_bytes;
} machine;

static pthread_once_t machine_once = PTHREAD_ONCE_INIT;

/* Cores go to the first node that has them, so a second kind of memory beside them is no node. */
static void find_nodes(hwloc_cpuset_t unclaimed)
{
    machine.every_node = hwloc_bitmap_alloc();
    machine.least_bytes = SIZE_MAX;
    hwloc_obj_t found = NULL;
    while (machine.every_node && machine.node_count < RF_MAX_NODES &&
           (found = hwloc_get_next_obj_by_type(machine.topology, HWLOC_OBJ_NUMANODE, found))) {
        hwloc_cpuset_t cores = hwloc_bitmap_alloc();
        if (!cores || hwloc_bitmap_and(cores, found->cpuset, unclaimed) != 0 ||
            hwloc_bitmap_iszero(cores)) {
            hwloc_bitmap_free(cores);
            continue;
        }
        hwloc_bitmap_andnot(unclaimed, unclaimed, cores);
        hwloc_bitmap_or(machine.every_node, machine.every_node, found->nodeset);
        machine.nodes[machine.node_count++] = (place){cores, found->nodeset};
        machine.node_cores += hwloc_bitmap_weight(cores);
        if (found->attr->numanode.local_memory < machine.least_bytes)
            machine.least_bytes = found->attr->numanode.local_memory;
    }
}

static bool find_affinity(hwloc_cpuset_t usable)
{
    const cpu_set_t *places = rf_openmp_cores();
    if (!places)
        return hwloc_get_cpubind(machine.topology, usable, HWLOC_CPUBIND_PROCESS) == 0;
    for (unsigned core = 0; core < CPU_SETSIZE; core++)
        if (CPU_ISSET(core, places) && hwloc_bitmap_set(usable, core) != 0)
            return false;
    return true;
}

static void survey(void)
{
    hwloc_const_cpuset_t allowed = hwloc_topology_get_allowed_cpuset(machine.topology);
    hwloc_cpuset_t usable = hwloc_bitmap_alloc();
    if (!usable)
        return;
    if (!find_affinity(usable) || !hwloc_bitmap_intersects(usable, allowed))
        hwloc_bitmap_fill(usable);
    if (hwloc_bitmap_and(usable, usable, allowed) == 0) {
        machine.cores = hwloc_bitmap_weight(usable);
        find_nodes(usable);
    }
    hwloc_bitmap_free(usable);
}

static void read_topology(void)
{
    if (hwloc_topology_init(&machine.topology) != 0)
        return;
    hwloc_topology_set_flags(machine.topology, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
    hwloc_topology_set_all_types_filter(machine.topology, HWLOC_TYPE_FILTER_KEEP_NONE);
    /* A node has the cores of the object that it hangs from. */
    hwloc_topology_set_type_filter(machine.topology, HWLOC_OBJ_PACKAGE,
                                   HWLOC_TYPE_FILTER_KEEP_STRUCTURE);
    hwloc_topology_set_type_filter(machine.topology, HWLOC_OBJ_GROUP,
                                   HWLOC_TYPE_FILTER_KEEP_STRUCTURE);
    if (hwloc_topology_load(machine.topology) == 0)
        survey();
    if (machine.node_count > 1)
        return;
    hwloc_bitmap_free(machine.nodes[0].cores);
    hwloc_bitmap_free(machine.every_node);
    hwloc_topology_destroy(machine.topology);
}

/* hwloc has a lock of its own, which a child of fork() must not inherit in a locked state. So a
 * fork waits until the machine has been read. */
static pthread_mutex_t reading = PTHREAD_MUTEX_INITIALIZER;

static void lock_reading(void)
{
    pthread_mutex_lock(&reading);
}

static void unlock_reading(void)
{
    pthread_mutex_unlock(&reading);
}

__attribute__((constructor)) static void prepare_for_forks(void)
{
    pthread_atfork(lock_reading, unlock_reading, unlock_reading);
}

static void read_machine(void)
{
    /* An OpenMP runtime takes its own locks at a fork, so it is asked before this one is held. */
    (void)rf_openmp_cores();
    lock_reading();
    memset(&machine, 0, sizeof machine);
    read_topology();
    if (machine.cores < 1)
        machine.cores = (int)sysconf(_SC_NPROCESSORS_ONLN);
    int quota = rf_quota_cores("");
    if (quota > 0 && quota < machine.cores)
        machine.cores = quota;
    unlock_reading();
}

int rf_allowed_cores(void)
{
    pthread_once(&machine_once, read_machine);
    return machine.cores > 1 ? machine.cores : 1;
}

int rf_allowed_nodes(void)
{
    pthread_once(&machine_once, read_machine);
    return machine.node_count > 1 ? machine.node_count : 1;
}

size_t rf_least_node_bytes(void)
{
    return machine.least_bytes;
}

int rf_node_of_worker(int worker, int workers)
{
    long core = (2L * worker + 1) * machine.node_cores / (2L * workers);
    int at = 0;
    for (; at + 1 < machine.node_count && core >= hwloc_bitmap_weight(machine.nodes[at].cores);
         at++)
        core -= hwloc_bitmap_weight(machine.nodes[at].cores);
    return at;
}

bool rf_place_pages(const void *block, size_t bytes, int node)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t lead = -(uintptr_t)block % page;
    if (bytes < lead + page)
        return true;
    hwloc_membind_policy_t policy = node == RF_ANY_NODE     ? HWLOC_MEMBIND_DEFAULT
                                    : node == RF_EVERY_NODE ? HWLOC_MEMBIND_INTERLEAVE
                                                            : HWLOC_MEMBIND_BIND;
    return hwloc_set_area_membind(
               machine.topology, (const char *)block + lead, (bytes - lead) / page * page,
               node < 0 ? machine.every_node : machine.nodes[node].memory, policy,
               HWLOC_MEMBIND_BYNODESET | (node == RF_ANY_NODE ? 0 : HWLOC_MEMBIND_MIGRATE)) == 0;
}

void *rf_bind_thread(int node)
{
    hwloc_cpuset_t before = hwloc_bitmap_alloc();
    if (before && hwloc_get_cpubind(machine.topology, before, HWLOC_CPUBIND_THREAD) == 0 &&
        hwloc_set_cpubind(machine.topology, machine.nodes[node].cores, HWLOC_CPUBIND_THREAD) == 0)
        return before;
    hwloc_bitmap_free(before);
    return NULL;
}

void rf_unbind_thread(void *before)
{
    if (before)
        hwloc_set_cpubind(machine.topology, before, HWLOC_CPUBIND_THREAD);
    hwloc_bitmap_free(before);
}
