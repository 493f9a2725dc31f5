#include "driver/job/read/selection.h"

void places_to_rows(const selection *kept, int64_t *places, size_t count)
{
    for (size_t i = 0; kept->rows && i < count; i++)
        places[i] = places[i] < 0 ? places[i] : kept->rows[places[i]];
}

double array_at(rf_array numbers, size_t row, size_t position)
{
    const char *at = (const char *)numbers.data + (ptrdiff_t)row * numbers.row_stride +
                     (ptrdiff_t)position * numbers.column_stride;
    float narrow = 0;
    double wide = 0;
    if (numbers.type == RF_FLOAT32)
        return *(float *)memcpy(&narrow, at, sizeof narrow);
    return *(double *)memcpy(&wide, at, sizeof wide);
}

bool find_places(selection *kept, size_t total, pool *memory, failure *why)
{
    int64_t *places = pool_allocate(memory, total, sizeof *places, why);
    if (!places)
        return false;
    memset(places, -1, total * sizeof *places);
    for (size_t place = 0; place < kept->count; place++)
        places[kept->rows[place]] = (int64_t)place;
    kept->places = places;
    return true;
}

bool select_valid(rf_array numbers, const column *weights, size_t weight_count, validity rule,
                  selection *kept, pool *memory, failure *why)
{
    int64_t *rows = pool_allocate(memory, numbers.rows, sizeof *rows, why);
    *kept = (selection){0};
    for (size_t row = 0; rows && row < numbers.rows; row++) {
        bool valid = !rule.on_globe || (fabs(array_at(numbers, row, 0)) <= 360 &&
                                        fabs(array_at(numbers, row, 1)) <= 90);
        for (size_t i = 0; i < numbers.columns; i++)
            valid &= rule.may_be_infinite ? !isnan(array_at(numbers, row, i))
                                          : isfinite(array_at(numbers, row, i)) != 0;
        for (size_t i = 0; i < weight_count; i++)
            valid &= isfinite(column_real(&weights[i], row)) != 0;
        rows[kept->count] = (int64_t)row;
        kept->count += valid;
    }
    if (!rows || kept->count == numbers.rows) {
        pool_free(memory, rows);
        return kept->count == numbers.rows;
    }
    kept->rows = rows;
    return find_places(kept, numbers.rows, memory, why);
}

bool gather_array(const selection *kept, rf_array *numbers, pool *memory, failure *why)
{
    if (!kept->rows)
        return true;
    double *packed = pool_allocate(memory, kept->count, numbers->columns * sizeof *packed, why);
    for (size_t place = 0; packed && place < kept->count; place++)
        for (size_t i = 0; i < numbers->columns; i++)
            packed[place * numbers->columns + i] = array_at(*numbers, selected_row(kept, place), i);
    *numbers = rf_doubles(packed, kept->count, numbers->columns);
    return packed != NULL;
}

bool gather_column(const selection *kept, column *values, pool *memory, failure *why)
{
    if (!kept->rows)
        return true;
    int64_t *packed = pool_allocate(memory, kept->count, sizeof *packed, why);
    for (size_t place = 0; packed && place < kept->count; place++)
        memcpy(packed + place, (const int64_t *)values->data + selected_row(kept, place),
               sizeof *packed);
    values->data = packed;
    values->witnesses = NULL;
    return packed != NULL;
}
