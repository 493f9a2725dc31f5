#include "report.h"

#include <math.h>
#include <stdio.h>

#ifdef HAVE_JEMALLOC
#include <jemalloc/jemalloc.h>
#endif

static void print_processor(void)
{
    char line[256];
    char name[128] = "Unknown processor";
    FILE *file = fopen("/proc/cpuinfo", "r");
    if (file) {
        while (fgets(line, sizeof line, file)) {
            if (sscanf(line, "model name : %127[^\n]", name) == 1) {
                break;
            }
        }
        (void)fclose(file);
    }
    (void)fputs(name, stdout);
}

static void print_allocator(void)
{
#ifdef HAVE_JEMALLOC
    /* This call is also the strong reference that keeps --as-needed from dropping jemalloc. */
    const char *version = "";
    size_t size = sizeof(const char *);
    mallctl("version", (void *)&version, &size, NULL, 0);
    printf("jemalloc %.*s", (int)strcspn(version, "-"), version);
#else
    fputs("the system allocator", stdout);
#endif
}

void report_heading(const options *chosen)
{
    print_processor();
    printf("; instruction set: %s; threads: %d.\n",
           rf_isa_name(chosen->isa == RF_ISA_AUTO ? rf_isa_best() : chosen->isa), chosen->threads);
    if (chosen->suite->comparisons) {
        printf(
            "%zu points, %zu queries, best of up to %d. Times are nanoseconds for a query or a "
            "point.\n\n"
            "| job | first | time | second | time | second / first |\n|:--|:--|--:|:--|--:|--:|\n",
            chosen->points, chosen->queries, chosen->repeats);
        return;
    }
    int columns = 0;
    for (const engine *const *it = engines; *it; it++) {
        if (options_select_engine(chosen, *it)) {
            printf("%s %s, ", (*it)->name, (*it)->version());
            columns++;
        }
    }
    print_allocator();
    printf(".\n");
    if (!chosen->suite->data_sets->file) {
        printf("%zu points, %zu queries. ", chosen->points, chosen->queries);
    }
    printf("Best of up to %d. The ratio is the fastest peer's time over Rangefold's.\n\n",
           chosen->repeats);
    printf("| %-14s | %-7s | %-4s | %-7s | %-8s |", "workload", "radius", "eps", "hits", "unit");
    for (const engine *const *it = engines; *it; it++) {
        if (options_select_engine(chosen, *it)) {
            printf(" %10s |", (*it)->name);
        }
    }
    printf("   ratio |\n|:---------------|--------:|-----:|--------:|:---------|");
    for (int i = 0; i < columns; i++) {
        (void)fputs("-----------:|", stdout);
    }
    puts("--------:|");
}

/* One cell for each engine, the least over its leaf sizes, and then the ratio if `compare`. */
static void print_cells(const participants *all, double (*value)(const participant *), int decimals,
                        bool compare)
{
    double own = INFINITY;
    double peers = INFINITY;
    for (const engine *const *it = engines; *it; it++) {
        const engine *column = *it;
        if (!options_select_engine(all->chosen, column)) {
            continue;
        }
        double least = INFINITY;
        for (size_t i = 0; i < all->count; i++) {
            least = all->list[i].engine == column ? fmin(least, value(&all->list[i])) : least;
        }
        if (isfinite(least)) {
            printf(" %10.*f |", decimals, least);
        } else {
            printf(" %10s |", "");
        }
        double *side = column->is_peer ? &peers : &own;
        *side = fmin(*side, least);
    }
    if (compare && isfinite(own) && isfinite(peers)) {
        printf(" %6.1fx |\n", peers / own);
    } else {
        printf(" %7s |\n", "");
    }
    (void)fflush(stdout);
}

static double seconds(const participant *it)
{
    return it->seconds;
}

static double nanoseconds(const participant *it)
{
    return it->seconds * 1e9;
}

static double held_per_point(const participant *it)
{
    return it->engine->measure
               ? (double)it->engine->measure(it->index).bytes / (double)it->points.rows
               : INFINITY;
}

static double peak_per_point(const participant *it)
{
    return it->engine->measure
               ? (double)it->engine->measure(it->index).build_bytes / (double)it->points.rows
               : INFINITY;
}

static void print_label(const char *row, const char *suffix, const char *unit)
{
    printf("| %s%-*s | %7s | %4s | %7s | %-8s |", row, 14 - (int)strlen(row), suffix, "", "", "",
           unit);
}

void report_build(const participants *all, const char *row)
{
    print_label(row, "", "s");
    print_cells(all, seconds, 3, true);
    print_label(row, " size", "B/point");
    print_cells(all, held_per_point, 1, false);
    print_label(row, " peak", "B/point");
    print_cells(all, peak_per_point, 1, false);
}

static double mean_result(const participant *it)
{
    double sum = 0;
    for (size_t i = 0; i < it->ranges.centres.rows; i++) {
        sum += (double)it->results[i];
    }
    return sum / (double)it->ranges.centres.rows;
}

void report_batch(const participants *all, const char *row, const workload *work)
{
    const participant *longest = participants_largest_sample(all);
    if (longest) {
        printf("| %-14s | %7g | %4g | %7.0f | %-8s |", row, work->radius, work->eps,
               work->operation == OPERATION_NEAREST ? NEIGHBOURS : mean_result(longest),
               "ns/query");
        print_cells(all, nanoseconds, 1, true);
    }
}
