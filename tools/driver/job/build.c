#include "driver/job/build.h"

bool plan_index(const job_inputs *inputs, size_t points, rf_build_options *options, failure *why)
{
    *options = inputs->space;
    options->boxes = inputs->boxes;
    options->isa = inputs->given->tables.isa;
    options->numa = inputs->given->tables.numa;
    options->threads = inputs->given->tables.threads;
    choose_kind(inputs, options);
    if (!inputs->memory->limit)
        return true;
    size_t bytes = rf_build_bytes(points, (int)inputs->points.data.coordinates.columns, options);
    options->max_memory = inputs->memory->limit - inputs->memory->used;
    return pool_has_room(inputs->memory, bytes + 1, why);
}

static bool index_points(const job_inputs *inputs, rf_index **index, failure *why)
{
    rf_array points = inputs->points.data.coordinates;
    rf_build_options options;
    return plan_index(inputs, points.rows, &options, why) &&
           check_status(inputs, rf_index_build(points, &options, index), why);
}

bool gather_weights(const job_inputs *inputs, size_t weight, rf_array *values, failure *why)
{
    column kept = inputs->weight_source->data.values[weight];
    bool done = gather_column(&inputs->points.kept, &kept, inputs->memory, why);
    *values = rf_packed(kept.data, kept.type == COLUMN_INTEGER ? RF_INT64 : RF_FLOAT64,
                        inputs->points.kept.count, 1);
    return done;
}

/* Weights that are only to be saved are attached too, one by one, which checks them. */
bool build_index(const job_inputs *inputs, built_index *built, failure *why)
{
    *built = (built_index){.index = inputs->saved, .is_borrowed = inputs->saved != NULL};
    rf_array *weights = pool_allocate(inputs->memory, inputs->weight_count, sizeof *weights, why);
    if (inputs->needs.several_weights)
        built->columns = (rf_weights **)pool_allocate(inputs->memory, inputs->weight_count,
                                                      sizeof(rf_weights *), why);
    bool done = weights && (built->columns || !inputs->needs.several_weights);
    for (size_t i = 0; done && i < inputs->weight_count; i++)
        done = gather_weights(inputs, i, &weights[i], why);
    done = done && (built->index || index_points(inputs, &built->index, why));
    for (size_t i = 0; done && i < inputs->weight_count; i++) {
        built->integers = weights[i].type == RF_INT64;
        rf_weights **place =
            built->columns ? &built->columns[built->column_count++] : &built->weights;
        rf_weights_free(*place);
        done =
            check_weight_status(inputs, i, rf_weights_attach(built->index, weights[i], place), why);
    }
    built->points = rf_index_describe(built->index);
    if (inputs->sketch)
        built->integers = built->points->integer_weights;
    return done;
}

void free_index(built_index *built)
{
    rf_categories_free(built->categories);
    rf_weights_free(built->weights);
    for (size_t i = 0; i < built->column_count; i++)
        rf_weights_free(built->columns[i]);
    if (!built->is_borrowed)
        rf_index_free(built->index);
    *built = (built_index){0};
}
