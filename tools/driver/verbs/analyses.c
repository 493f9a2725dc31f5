#include "driver/verbs/analyses.h"

#include "driver/job/only.h"
#include "driver/job/read/sky.h"

bool run_on_balls(const settings *given, job_needs needs, job_answer *answer, const void *context,
                  pool *memory, failure *why)
{
    if (given->shape && given->shape->shape != RF_SHAPE_BALL)
        return FAIL_USAGE(why, "%s measures from centres, so --shape %s does not apply", needs.name,
                          given->shape->name);
    if (given->index == RF_KIND_TRADEOFF)
        return FAIL_USAGE(why, "%s makes no use of the tables of --index tradeoff; leave it out",
                          needs.name);
    settings own = *given;
    own.shape = rf_shape_describe(RF_SHAPE_BALL);
    needs.needs_points = needs.between_points = true;
    return job_run(&own, needs, answer, context, memory, why);
}

void note_unused_weights(const job *work)
{
    const job_inputs *inputs = job_inputs_of(work);
    const table *points = &inputs->points.contents;
    if (!inputs->saved || inputs->weight_source || points->column_count <= inputs->axes.count)
        return;
    const char *name = points->columns[inputs->axes.count].name;
    tell_user("%s: each point counts 1, though the index holds weights; to use them, give --weight "
              "%.80s",
              points->file.name,
              points->column_count > inputs->axes.count + 1 ? "COLUMN"
              : *name                                       ? name
                                                            : "1");
}

const char *written_unit(const job *work)
{
    const job_inputs *inputs = job_inputs_of(work);
    double sphere = rf_index_describe(work->index)->sphere_radius;
    return sky_unit_of(inputs) ? sky_unit_of(inputs) : sphere == RF_EARTH_RADIUS ? "m" : NULL;
}

bool make_canvas(const job *work, int width, int height, canvas *picture, failure *why)
{
    size_t pixels = (size_t)width * (size_t)height;
    *picture = (canvas){width, height, pool_allocate(work->memory, pixels, sizeof(colour), why)};
    if (picture->pixels)
        fill_rectangle(picture, 0, 0, width, height, paper);
    return picture->pixels != NULL;
}

const column *tested_result(const job *work, const result_table *results)
{
    size_t tested = 0;
    return work->given->only.name.begin &&
                   find_tested(job_inputs_of(work), results, &tested, &(failure){0})
               ? &results->columns[tested]
               : NULL;
}

bool is_shown(const job *work, const column *tested, size_t row)
{
    return !tested || passes(&work->given->only, tested, row);
}
