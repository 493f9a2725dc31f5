#include "mpi/cores.h"

#include <math.h>
#include <mpi.h>
#include <omp.h>
#include <rangefold.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>

enum { MOST_CORES = 8192, SETS = MOST_CORES / CPU_SETSIZE, PLACE_CORES = 1024 };

/* Marks the cores that this rank may use. With OMP_PROC_BIND, the runtime has bound this thread to
 * the first of its places already, so the others are asked for. */
static void find_cores(int allowed[MOST_CORES])
{
    cpu_set_t sets[SETS];
    if (sched_getaffinity(0, sizeof sets, sets) == 0)
        for (size_t core = 0; core < MOST_CORES; core++)
            allowed[core] = CPU_ISSET_S(core, sizeof sets, sets) != 0;
    for (int place = 0; place < omp_get_num_places(); place++) {
        int cores[PLACE_CORES];
        int count = omp_get_place_num_procs(place);
        if (count > PLACE_CORES)
            continue;
        omp_get_place_proc_ids(place, cores);
        for (int i = 0; i < count; i++)
            if (cores[i] < MOST_CORES)
                allowed[cores[i]] = 1;
    }
}

static double share_of_cpuset(MPI_Comm machine)
{
    static int allowed[MOST_CORES];
    static int users[MOST_CORES];
    find_cores(allowed);
    MPI_Allreduce(allowed, users, MOST_CORES, MPI_INT, MPI_SUM, machine);
    double share = 0;
    for (size_t core = 0; core < MOST_CORES; core++)
        share += allowed[core] ? 1.0 / users[core] : 0;
    return share;
}

/* A hash of this process's control groups, and of the namespace that their names are in. */
static int name_of_container(void)
{
    struct stat space;
    uint32_t hash = stat("/proc/self/ns/cgroup", &space) == 0 ? (uint32_t)space.st_ino : 0;
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (groups) {
        for (int byte = fgetc(groups); byte != EOF; byte = fgetc(groups))
            hash = (hash ^ (uint32_t)byte) * 0x01000193U;
        (void)fclose(groups);
    }
    return (int)(hash >> 1);
}

static double share_of_quota(MPI_Comm machine)
{
    MPI_Comm container = MPI_COMM_NULL;
    int ranks = 1;
    MPI_Comm_split(machine, name_of_container(), 0, &container);
    MPI_Comm_size(container, &ranks);
    MPI_Comm_free(&container);
    int quota = rf_container_cores();
    return quota > 0 ? (double)quota / ranks : INFINITY;
}

int share_of_cores(void)
{
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    double of_cpuset = share_of_cpuset(machine);
    double share = fmin(of_cpuset, share_of_quota(machine));
    MPI_Comm_free(&machine);
    /* Six thirds add up to a little less than two. */
    return (int)fmax(share + 1e-6, 1);
}
