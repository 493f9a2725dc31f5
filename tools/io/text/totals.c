#include "io/text/totals.h"

#include <math.h>
#include <strings.h>

static bool is_total_label(span cell)
{
    static const char *const labels[] = {"total", "grand total", "sum", "gesamt"};
    for (size_t i = 0; i < sizeof labels / sizeof *labels; i++)
        if (span_length(cell) >= strlen(labels[i]) &&
            strncasecmp(cell.begin, labels[i], strlen(labels[i])) == 0)
            return true;
    return false;
}

bool may_end_in_totals(scanner body)
{
    while (body.end > body.at && strchr(" \t\r\n,;|", body.end[-1]))
        body.end--;
    const char *start = body.end;
    while (start > body.at && !is_line_end(start[-1]))
        start--;
    body.at = start;
    for (field_end end = FIELD_MORE; end == FIELD_MORE;) {
        text_cell cell;
        end = next_field(&body, &cell);
        if (is_total_label(cell.text))
            return true;
    }
    return false;
}

/* A spreadsheet's sum passes over the cells that hold no number. */
static double sum_of_column(rf_array coordinates, size_t position, size_t rows)
{
    const double *cells = (const double *)coordinates.data + position;
    double sum = 0;
    for (size_t row = 0; row < rows; row++)
        sum += isnan(cells[row * coordinates.columns]) ? 0 : cells[row * coordinates.columns];
    return sum;
}

void add_to_totals(running_totals *totals, rf_array coordinates)
{
    totals->rows += coordinates.rows;
    for (size_t j = 0; j < coordinates.columns && j < RF_MAX_SKETCH_DIMENSIONS; j++)
        totals->sums[j] += sum_of_column(coordinates, j, coordinates.rows);
}

bool ends_in_totals(scanner body, rf_array coordinates, const running_totals *before)
{
    /* Totals are saved as they are shown, which is rounded. */
    static const double tolerance = 1e-4;
    if (coordinates.rows == 0 || before->rows + coordinates.rows < 3 || !may_end_in_totals(body))
        return false;
    const double *last =
        (const double *)coordinates.data + (coordinates.rows - 1) * coordinates.columns;
    for (size_t j = 0; j < coordinates.columns; j++) {
        double sum = sum_of_column(coordinates, j, coordinates.rows - 1) +
                     (j < RF_MAX_SKETCH_DIMENSIONS ? before->sums[j] : 0);
        if (fabs(last[j] - sum) < tolerance * fabs(sum))
            return true;
    }
    return false;
}
