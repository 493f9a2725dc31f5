#include "io/text_totals.h"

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

static bool last_line_is_labelled(scanner body)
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

bool ends_in_totals(scanner body, rf_array coordinates)
{
    /* Totals are saved as they are shown, which is rounded. */
    static const double tolerance = 1e-4;
    if (coordinates.rows < 3 || !last_line_is_labelled(body))
        return false;
    const double *cells = coordinates.data;
    for (size_t j = 0; j < coordinates.columns; j++) {
        double sum = 0;
        for (size_t row = 0; row + 1 < coordinates.rows; row++)
            sum += cells[row * coordinates.columns + j];
        double last = cells[(coordinates.rows - 1) * coordinates.columns + j];
        if (fabs(last - sum) < tolerance * fabs(sum))
            return true;
    }
    return false;
}
