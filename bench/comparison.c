#include "comparison.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

void print_comparison(const char *row, const char *first, double own, const char *second,
                      double other)
{
    printf("| %-16s | %-18s | %9.1f | %-18s | %9.1f | %7.2fx |\n", row, first, own, second, other,
           other / own);
    (void)fflush(stdout);
}

bool compare(const options *chosen, const char *row, alternative first, alternative second)
{
    const alternative *sides[] = {&first, &second};
    double best[] = {INFINITY, INFINITY};
    double spent = 0;
    for (int turn = 0; turn < 2 * (chosen->check_only ? 1 : chosen->repeats); turn++) {
        if (turn % 2 == 0 && spent >= 2 * chosen->budget_ms / 1e3) {
            break;
        }
        const timed_task *task = &sides[turn % 2]->task;
        double seconds = 0;
        if (chosen->check_only && task->prepare) {
            task->prepare(task->context);
        }
        if (!(chosen->check_only ? task->run(task->context) : timer_measure(task, &seconds))) {
            return false;
        }
        spent += seconds;
        best[turn % 2] = fmin(best[turn % 2], 1e9 * seconds / (double)sides[turn % 2]->units);
    }
    if (!chosen->check_only) {
        print_comparison(row, first.name, best[0], second.name, best[1]);
    }
    return true;
}

bool succeeded(rf_status status)
{
    if (status != RF_OK) {
        (void)fprintf(stderr, "Rangefold: %s\n", rf_last_error()->message);
    }
    return status == RF_OK;
}

bool agreed(const char *row, bool agree)
{
    if (!agree) {
        (void)fprintf(stderr, "%s: the answers differ\n", row);
    }
    return agree;
}

rf_index *index_for(const options *chosen, rf_array points, rf_kind kind)
{
    rf_build_options build = rf_build_defaults();
    build.kind = kind;
    build.threads = chosen->threads;
    build.isa = chosen->isa;
    rf_index *index = NULL;
    return succeeded(rf_index_build(points, &build, &index)) ? index : NULL;
}

const char *data_file(const options *chosen, const char *name)
{
    static char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", chosen->data, name);
    if (access(path, R_OK) == 0) {
        return path;
    }
    (void)fprintf(stderr, "Skipped: there is no %s; see --data\n", path);
    return NULL;
}
