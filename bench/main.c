#include "check.h"
#include "inputs.h"
#include "report.h"

#include <stdio.h>
#include <stdlib.h>

static bool run_build(participants *all, const data_set *data)
{
    row_name row = name_row(data, BUILD_ROW);
    bool timed = !all->chosen->check_only && options_select_row(all->chosen, data, BUILD_ROW);
    if (!participants_build(all, row.text, timed)) {
        return false;
    }
    if (timed) {
        report_build(all, row.text);
    }
    return true;
}

static bool run_workload(participants *all, const data_set *data, const workload *work,
                         point_set centres)
{
    row_name row = name_row(data, work->name);
    bool timed = !all->chosen->check_only;
    bool (*check)(const participants *, const char *) =
        work->operation == OPERATION_NEAREST ? check_neighbours : check_counts;
    double *radii = inputs_radii(work, centres.rows);
    bool passed =
        participants_answer(all, row.text, work, centres, radii, timed) && check(all, row.text);
    if (passed && !timed && work->operation == OPERATION_LIST) {
        passed = check_neighbours(all, row.text); /* the digests of the ids */
    }
    free(radii);
    if (!passed) {
        return false;
    }
    if (timed) {
        report_batch(all, row.text, work);
    } else {
        printf("%s: the answers agree\n", row.text);
    }
    return true;
}

static bool run_data_set(const options *chosen, const data_set *data)
{
    inputs given;
    if (!inputs_load(chosen, data, &given)) {
        return true;
    }
    participants all = participants_enter(chosen, given.points, given.centres.rows);
    bool passed = run_build(&all, data);
    for (const workload *work = data->workloads; passed && work->name; work++) {
        if (options_select_row(chosen, data, work->name)) {
            passed = run_workload(&all, data, work, given.centres);
        }
    }
    participants_free(&all);
    inputs_free(&given);
    return passed;
}

int main(int argc, char **argv)
{
    options chosen = options_parse(argc, argv);
    if (!chosen.check_only) {
        report_heading(&chosen);
    }
    if (chosen.suite->comparisons) {
        return chosen.suite->comparisons(&chosen) ? EXIT_SUCCESS : EXIT_FAILURE;
    }
    for (const data_set *data = chosen.suite->data_sets; data->name; data++) {
        if (options_select_data(&chosen, data) && !run_data_set(&chosen, data)) {
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}
