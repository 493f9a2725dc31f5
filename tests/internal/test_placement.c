/* NUMA placement on synthetic topologies, and the limits of containers on made-up folders. hwloc
 * reads its environment once, so each topology gets a process. */
#include "alloc/limits.h"
#include "alloc/topology.h"
#include "engine/index/placement.h"

#include "distributions.h"
#include "suite.h"

#include <CUnit/Basic.h>
#include <ftw.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POINTS = 100000 };

#define TWO_NODES "package:2 numa:1 core:2 pu:1"

typedef struct machine {
    const char *topology;
    bool binds; /* for real, which this system must refuse for nodes and cores that it lacks */
    rf_numa wanted;
    size_t max_memory;
    rf_numa expected;
} machine;

static int64_t *counts_on(const rf_index *index)
{
    int64_t *counts = test_memory(POINTS, sizeof *counts);
    rf_ranges discs = rf_balls_around_points(0.02);
    CU_ASSERT_EQUAL(rf_count(index, &discs, NULL, counts), RF_OK);
    return counts;
}

static void try_machine(const machine *m)
{
    double *points = test_memory(POINTS, 2 * sizeof *points);
    distribution_draw(&(distribution){DISTRIBUTION_CLUSTERED, 2, 1}, 0, 0, POINTS, points);
    rf_build_options options = rf_build_defaults();
    options.threads = 4;
    options.numa = RF_NUMA_OFF;
    rf_index *plain = NULL, *placed = NULL;
    rf_status status = rf_index_build(rf_doubles(points, POINTS, 2), &options, &plain);
    options.numa = m->wanted;
    options.max_memory = m->max_memory;
    if (status != RF_OK ||
        rf_index_build(rf_doubles(points, POINTS, 2), &options, &placed) != RF_OK)
        test_give_up(rf_last_error()->message);
    EXPECT(placed->info.numa == m->expected, "%s: placed as %d", m->topology, placed->info.numa);
    CU_ASSERT_EQUAL(rf_refused_bindings(placed) > 0, m->binds);

    cpu_set_t before, after;
    sched_getaffinity(0, sizeof before, &before);
    CU_ASSERT(!memcmp(counts_on(plain), counts_on(placed), POINTS * sizeof(int64_t)));
    sched_getaffinity(0, sizeof after, &after);
    CU_ASSERT(CPU_EQUAL(&before, &after));

    for (int worker = 0; worker < 4; worker++) {
        rf_binding binding = rf_bind_worker(placed, worker, 4);
        bool own_copy = m->expected == RF_NUMA_REPLICATE && worker >= 2;
        CU_ASSERT_EQUAL(binding.copy->tree.filter != placed->tree.filter, own_copy);
        CU_ASSERT_EQUAL(binding.before != NULL, m->expected != RF_NUMA_OFF);
        rf_unbind_worker(binding);
    }
    /* With its copy spoilt, only a worker on the second node can give other answers. */
    if (m->expected == RF_NUMA_REPLICATE) {
        rf_tree *copy = &placed->replicas[1]->tree;
        rf_node_at(copy, 0, 2)->used = 0;
        bool differs = false;
        for (int attempt = 0; attempt < 200 && !differs; attempt++)
            differs = memcmp(counts_on(plain), counts_on(placed), POINTS * sizeof(int64_t)) != 0;
        CU_ASSERT(differs);
    }
    rf_index_free(placed);
    rf_index_free(plain);
}

static void placement_follows_the_machine(void)
{
    static const machine machines[] = {
        {TWO_NODES, false, RF_NUMA_AUTO, 0, RF_NUMA_REPLICATE},
        {TWO_NODES, false, RF_NUMA_INTERLEAVE, 0, RF_NUMA_INTERLEAVE},
        {"package:4 numa:1 core:1 pu:1", false, RF_NUMA_REPLICATE, 8500000, RF_NUMA_INTERLEAVE},
        {"package:2 numa:1(memory=4MB) core:2 pu:1", false, RF_NUMA_AUTO, 0, RF_NUMA_INTERLEAVE},
        {"package:1 numa:1 core:4 pu:1", false, RF_NUMA_REPLICATE, 0, RF_NUMA_OFF},
        {"package:2 numa:1(indexes=900,901) core:1 pu:1", true, RF_NUMA_AUTO, 0, RF_NUMA_OFF},
    };
    cpu_set_t allowed;
    sched_getaffinity(0, sizeof allowed, &allowed);
    for (const machine *m = machines; m < machines + LENGTH(machines); m++) {
        if (m->binds && !(CPU_ISSET(0, &allowed) && CPU_ISSET(1, &allowed)))
            continue;
        (void)fflush(stdout);
        pid_t child = fork();
        if (child == 0) {
            setenv("HWLOC_SYNTHETIC", m->topology, 1);
            setenv("HWLOC_THISSYSTEM", m->binds ? "1" : "0", 1);
            unsigned failures = CU_get_number_of_failures();
            try_machine(m);
            CU_basic_show_failures(CU_get_failure_list());
            (void)fflush(stdout);
            _exit(CU_get_number_of_failures() > failures);
        }
        int status = -1;
        waitpid(child, &status, 0);
        EXPECT(status == 0, "machine %td, %s", m - machines, m->topology);
    }
}

static void put(const char *root, const char *name, const char *text)
{
    char path[256];
    (void)snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    if (!file || fputs(text, file) < 0 || fclose(file) != 0)
        test_give_up(path);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static void the_limits_of_containers_are_read(void)
{
    char root[] = "/tmp/rangefold-XXXXXX";
    if (!mkdtemp(root))
        test_give_up("no temporary folder");
    CU_ASSERT(rf_quota_cores(root) == 0 && rf_free_bytes(root) == SIZE_MAX);
    put(root, "proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    8000 kB\n");
    put(root, "proc/self/cgroup", "0::/a/b\n");
    put(root, "sys/fs/cgroup/a/b/cpu.max", "max 100000\n");
    CU_ASSERT(rf_quota_cores(root) == 0 && rf_free_bytes(root) == 8192000);
    put(root, "sys/fs/cgroup/a/cpu.max", "250000 100000\n");
    put(root, "sys/fs/cgroup/memory.max", "5000\n");
    put(root, "sys/fs/cgroup/memory.stat", "anon 1000\nfile 3000\n");
    CU_ASSERT(rf_quota_cores(root) == 3 && rf_free_bytes(root) == 4000);
    put(root, "sys/fs/cgroup/memory.stat", "anon 1000\nfile 3000\nshmem 900\nshmem_thp 0\n");
    CU_ASSERT_EQUAL(rf_free_bytes(root), 3100);
    /* The kernel holds 200 bytes, of which it can give up 50. */
    put(root, "sys/fs/cgroup/memory.current", "4200\n");
    put(root, "sys/fs/cgroup/memory.stat",
        "anon 1000\nshmem 900\ninactive_file 2000\nactive_file 100\nslab_reclaimable 50\n");
    CU_ASSERT_EQUAL(rf_free_bytes(root), 2950);

    put(root, "proc/self/cgroup", "4:memory:/docker/x\n2:cpu,cpuacct:/docker/x\n");
    put(root, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    put(root, "sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    put(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n");
    CU_ASSERT(rf_quota_cores(root) == 0 && rf_free_bytes(root) == 7000);
    put(root, "sys/fs/cgroup/memory/memory.stat", "shmem 1\ntotal_rss 500\ntotal_shmem 900\n");
    CU_ASSERT_EQUAL(rf_free_bytes(root), 5600);
    put(root, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
    CU_ASSERT_EQUAL(rf_quota_cores(root), 1);
    CU_ASSERT_EQUAL(nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}

const test_case test_cases[] = {
    TEST(placement_follows_the_machine), TEST(the_limits_of_containers_are_read), {0}};
