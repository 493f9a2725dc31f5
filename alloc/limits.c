#include "alloc/limits.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_BYTES = 1024 };

/* The number after `key` on the first line that starts with it; NaN for "max", or if there is none.
 */
static double read_number(const char *folder, const char *name, const char *key, int position)
{
    char path[PATH_MAX];
    char line[LINE_BYTES];
    FILE *file = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path
                     ? fopen(path, "re")
                     : NULL;
    bool found = false;
    while (file && !found && fgets(line, sizeof line, file))
        found = strncmp(line, key, strlen(key)) == 0;
    if (file)
        (void)fclose(file);
    if (!found)
        return NAN;
    char *at = line + strlen(key);
    char *end = at;
    long long value = strtoll(at, &end, 10);
    for (; position > 0 && end != at; position--)
        value = strtoll(at = end, &end, 10);
    return end == at || value < 0 ? NAN : (double)value;
}

/* A line is "number:controllers:path", with no controllers in version 2. */
static bool find_group(const char *root, const char *controller, char *group)
{
    char line[LINE_BYTES];
    (void)snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "re");
    bool found = false;
    while (file && !found && fgets(line, sizeof line, file)) {
        char *rest = line;
        strsep(&rest, ":");
        char *names = strsep(&rest, ":");
        while (rest && names && !found)
            found = strcmp(strsep(&names, ","), controller) == 0;
        if (found)
            (void)snprintf(group, LINE_BYTES, "%s", strsep(&rest, "\n"));
    }
    if (file)
        (void)fclose(file);
    return found;
}

/* The least limit of the process's group and those above it. In a container the group's own folder
 * is the top one, and the deeper paths do not exist. */
static double least_limit(const char *root, const char *controller,
                          double (*limit_in)(const char *folder))
{
    char group[LINE_BYTES];
    double least = NAN;
    for (bool more = find_group(root, controller, group); more;) {
        char folder[3 * LINE_BYTES];
        (void)snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, controller, group);
        least = fmin(least, limit_in(folder));
        char *last = strrchr(group, '/');
        more = last != NULL;
        if (last)
            *last = '\0';
    }
    return least;
}

static double cores_in(const char *folder)
{
    return fmin(read_number(folder, "cpu.max", "", 0) / read_number(folder, "cpu.max", "", 1),
                read_number(folder, "cpu.cfs_quota_us", "", 0) /
                    read_number(folder, "cpu.cfs_period_us", "", 0));
}

/* The names of a control group's files and statistics, which differ between the versions. */
typedef struct memory_names {
    const char *limit, *usage;
    const char *anonymous, *shared, *active_files, *inactive_files;
} memory_names;

static double statistic(const char *folder, const char *key)
{
    return read_number(folder, "memory.stat", key, 0);
}

/* Cached files and the kernel's caches are given up on demand, so only the rest counts as used.
 * Files in tmpfs cannot be given up: they count as shared memory, and are on neither list of files.
 * Kernels differ in what they report, so the use is found both ways and the greater one holds. */
static double room_in(const char *folder, const memory_names *names)
{
    double limit = read_number(folder, names->limit, "", 0);
    if (isnan(limit))
        return limit;
    double kept =
        fmax(statistic(folder, names->anonymous), 0) + fmax(statistic(folder, names->shared), 0);
    double caches = statistic(folder, names->active_files) +
                    statistic(folder, names->inactive_files) +
                    fmax(statistic(folder, "slab_reclaimable "), 0);
    return limit - fmax(kept, read_number(folder, names->usage, "", 0) - caches);
}

static double bytes_in(const char *folder)
{
    static const memory_names first = {
        "memory.limit_in_bytes", "memory.usage_in_bytes", "total_rss ",
        "total_shmem ",          "total_active_file ",    "total_inactive_file "};
    static const memory_names second = {"memory.max", "memory.current", "anon ",
                                        "shmem ",     "active_file ",   "inactive_file "};
    return fmin(room_in(folder, &first), room_in(folder, &second));
}

int rf_quota_cores(const char *root)
{
    double cores = ceil(fmin(least_limit(root, "", cores_in), least_limit(root, "cpu", cores_in)));
    return cores < INT_MAX ? (int)cores : 0;
}

size_t rf_free_bytes(const char *root)
{
    double bytes =
        fmin(1024 * read_number(root, "proc/meminfo", "MemAvailable:", 0),
             fmin(least_limit(root, "", bytes_in), least_limit(root, "memory", bytes_in)));
    return bytes < 0x1p62 ? (size_t)fmax(bytes, 0) : SIZE_MAX;
}
