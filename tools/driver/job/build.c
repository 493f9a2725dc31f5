#include "driver/job/build.h"

static bool index_points(const job_inputs *inputs, rf_index **index, failure *why)
{
    rf_array points = inputs->points.data.coordinates;
    rf_build_options options = inputs->space;
    options.boxes = inputs->boxes;
    options.isa = inputs->given->tables.isa;
    options.numa = inputs->given->tables.numa;
    options.threads = inputs->given->tables.threads;
    choose_kind(inputs, &options);
    if (inputs->memory->limit) {
        size_t bytes = rf_build_bytes(points.rows, (int)points.columns, &options);
        if (!pool_has_room(inputs->memory, bytes + 1, why))
            return false;
        options.max_memory = inputs->memory->limit - inputs->memory->used;
    }
    return check_status(inputs, rf_index_build(points, &options, index), why);
}

/* Weights that are only to be saved are attached too, one by one, which checks them. */
bool build_index(const job_inputs *inputs, built_index *built, failure *why)
{
    *built = (built_index){.index = inputs->saved, .is_borrowed = inputs->saved != NULL};
    column *weights = pool_allocate(inputs->memory, inputs->weight_count, sizeof *weights, why);
    if (inputs->needs.several_weights)
        built->columns = (rf_weights **)pool_allocate(inputs->memory, inputs->weight_count,
                                                      sizeof(rf_weights *), why);
    bool done = weights && (built->columns || !inputs->needs.several_weights);
    for (size_t i = 0; done && i < inputs->weight_count; i++) {
        weights[i] = inputs->weight_source->data.values[i];
        done = gather_column(&inputs->points.kept, &weights[i], inputs->memory, why);
    }
    done = done && (built->index || index_points(inputs, &built->index, why));
    for (size_t i = 0; done && i < inputs->weight_count; i++) {
        built->integers = weights[i].type == COLUMN_INTEGER;
        rf_array values = rf_packed(weights[i].data, built->integers ? RF_INT64 : RF_FLOAT64,
                                    inputs->points.kept.count, 1);
        rf_weights **place =
            built->columns ? &built->columns[built->column_count++] : &built->weights;
        rf_weights_free(*place);
        done = check_weight_status(inputs, i, rf_weights_attach(built->index, values, place), why);
    }
    if (inputs->sketch)
        built->integers = rf_index_describe(built->index)->integer_weights;
    return done;
}

void free_index(built_index *built)
{
    rf_weights_free(built->weights);
    for (size_t i = 0; i < built->column_count; i++)
        rf_weights_free(built->columns[i]);
    if (!built->is_borrowed)
        rf_index_free(built->index);
    *built = (built_index){0};
}
