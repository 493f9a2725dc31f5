/* Reads .npy arrays. Native floating-point coordinates are used where they lie. */
#include "io/npy.h"
#include "io/table.h"

#include <math.h>
#include <stdio.h>

static size_t row_stride(const npy_array *array)
{
    return array->element * (array->fortran_order ? 1 : array->columns);
}

static size_t column_stride(const npy_array *array)
{
    return array->element * (array->fortran_order ? array->rows : 1);
}

static uint64_t element_bits(const npy_array *array, size_t row, size_t position)
{
    const char *at = array->data + row * row_stride(array) + position * column_stride(array);
    bool little = (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) != array->swapped;
    uint64_t bits = 0;
    for (size_t i = 0; i < array->element; i++)
        bits = bits << 8 | (unsigned char)at[little ? array->element - 1 - i : i];
    return bits;
}

static int64_t as_integer(const npy_array *array, uint64_t bits)
{
    if (array->kind == 'b')
        return bits != 0;
    uint64_t sign = array->kind == 'i' ? (uint64_t)1 << (8 * array->element - 1) : 0;
    return (int64_t)((bits ^ sign) - sign);
}

static double half_as_real(uint64_t bits)
{
    int exponent = (int)(bits >> 10 & 0x1f);
    double fraction = (double)(bits & 0x3ff);
    double magnitude = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);
    if (exponent == 0x1f)
        magnitude = fraction == 0 ? INFINITY : NAN;
    return bits >> 15 ? -magnitude : magnitude;
}

static double as_real(const npy_array *array, uint64_t bits)
{
    if (array->kind != 'f')
        return array->kind == 'u' ? (double)bits : (double)as_integer(array, bits);
    if (array->element == 2)
        return half_as_real(bits);
    union {
        uint32_t narrow_bits;
        float narrow;
        uint64_t wide_bits;
        double wide;
    } cast = {.wide_bits = bits};
    if (array->element == 8)
        return cast.wide;
    cast.narrow_bits = (uint32_t)bits;
    return cast.narrow;
}

static bool view_in_place(const npy_array *array, column_list list, rf_array *view)
{
    if (array->kind != 'f' || array->element < 4 || array->swapped || list.count == 0)
        return false;
    ptrdiff_t step = list.count > 1 ? (ptrdiff_t)(list.positions[1] - list.positions[0]) : 1;
    for (size_t i = 1; i < list.count; i++)
        if ((ptrdiff_t)(list.positions[i] - list.positions[i - 1]) != step)
            return false;
    *view = (rf_array){.data = array->data + list.positions[0] * column_stride(array),
                       .type = array->element == 4 ? RF_FLOAT32 : RF_FLOAT64,
                       .rows = array->rows,
                       .columns = list.count,
                       .row_stride = (ptrdiff_t)row_stride(array),
                       .column_stride = step * (ptrdiff_t)column_stride(array)};
    return true;
}

static bool read_coordinates(const table *input, column_list list, rf_array *view, failure *why)
{
    const npy_array *array = input->state;
    if (view_in_place(array, list, view))
        return true;
    double *reals = pool_allocate(input->memory, array->rows, list.count * sizeof *reals, why);
    if (!reals)
        return false;
    for (size_t row = 0; row < array->rows; row++)
        for (size_t i = 0; i < list.count; i++)
            reals[row * list.count + i] =
                as_real(array, element_bits(array, row, list.positions[i]));
    *view = rf_doubles(reals, array->rows, list.count);
    return true;
}

static bool read_column(const table *input, size_t position, column *values, failure *why)
{
    const npy_array *array = input->state;
    void *data = pool_allocate(input->memory, array->rows, sizeof(double), why);
    values->type = array->kind == 'f' ? COLUMN_REAL : COLUMN_INTEGER;
    values->data = data;
    for (size_t row = 0; data && row < array->rows; row++) {
        uint64_t bits = element_bits(array, row, position);
        if (array->kind == 'u' && bits > INT64_MAX) {
            table_blame(input, row, position, "the integer does not fit in int64", why);
            return false;
        }
        if (values->type == COLUMN_REAL)
            ((double *)data)[row] = as_real(array, bits);
        else
            ((int64_t *)data)[row] = as_integer(array, bits);
    }
    return data != NULL;
}

static bool read_columns(const table *input, column_list list, column *columns, failure *why)
{
    for (size_t i = 0; i < list.count; i++)
        if (!read_column(input, list.positions[i], &columns[i], why))
            return false;
    return true;
}

static bool read_npy(table *input, const table_request *request, table_data *data, failure *why)
{
    data->rows = ((const npy_array *)input->state)->rows;
    return read_coordinates(input, request->coordinates, &data->coordinates, why) &&
           read_columns(input, request->values, data->values, why) &&
           read_columns(input, request->copies, data->copies, why);
}

static bool open_npy(table *input, failure *why)
{
    npy_array *array = pool_allocate(input->memory, 1, sizeof *array, why);
    input->state = array;
    if (!array || !npy_parse(&input->file, array, why))
        return false;
    (void)snprintf(input->description, sizeof input->description, ".npy, dtype %c%zu, %s order%s",
                   array->kind, array->element, array->fortran_order ? "Fortran" : "C",
                   array->swapped ? ", bytes swapped" : "");
    return table_set_columns(input, array->columns, why);
}

static bool is_npy(span bytes)
{
    return span_starts_with(bytes, NPY_MAGIC);
}

const table_format npy_format = {.recognises = is_npy, .open = open_npy, .read = read_npy};
