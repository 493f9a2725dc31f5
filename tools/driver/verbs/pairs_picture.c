/* Plots pair counts against the radius, and under them any sums of weights. */
#include "driver/verbs/analyses.h"
#include "picture/chart.h"

enum { WIDTH = 800, HEIGHT = 480, PANEL = CHART_TOP + HEIGHT + CHART_BOTTOM, DOT = 4 };

static const colour line_colour = {31, 104, 176};
static const colour bounds_colour = {240, 160, 70};

typedef struct series {
    const job *work;
    size_t rows;
    const column *radii, *values;
    const column *lower, *upper; /* or NULL */
    const column *tested;
} series;

static const column *result_named(const result_table *results, const char *name)
{
    for (size_t i = 0; i < results->column_count; i++)
        if (strcmp(results->columns[i].name, name) == 0)
            return &results->columns[i];
    return NULL;
}

/* An infinite radius has no place on an axis. */
static bool is_plotted(const series *s, size_t row)
{
    return isfinite(column_real(s->radii, row)) && isfinite(column_real(s->values, row)) &&
           is_shown(s->work, s->tested, row);
}

/* ---- Scales ---- */

typedef struct spread {
    double least, least_positive, most;
} spread;

static spread spread_of(const series *s, const column *low, const column *high)
{
    spread all = {0, INFINITY, 0};
    for (size_t row = 0; row < s->rows; row++) {
        if (!is_plotted(s, row))
            continue;
        double value = column_real(low, row);
        all.least = fmin(all.least, value);
        all.least_positive = value > 0 ? fmin(all.least_positive, value) : all.least_positive;
        all.most = fmax(all.most, column_real(high, row));
    }
    return all;
}

static chart_axis axis_over(const char *name, spread all, bool logarithmic)
{
    logarithmic &= all.least_positive <= all.most;
    chart_axis axis = {name, logarithmic ? all.least_positive : all.least, all.most,
                       .logarithmic = logarithmic};
    if (!logarithmic && axis.low == axis.high)
        axis.high = 1;
    widen_axis(&axis, 0.04);
    return axis;
}

/* Logarithmic if that spreads the radii more evenly: most then lie well below the middle. */
static chart_axis radius_axis(const series *s, const char *name)
{
    spread all = spread_of(s, s->radii, s->radii);
    double between = (sqrt(all.least_positive) * sqrt(all.most) + all.most / 2) / 2;
    ptrdiff_t low_majority = 0;
    for (size_t row = 0; row < s->rows; row++)
        if (is_plotted(s, row))
            low_majority += column_real(s->radii, row) < between ? 1 : -1;
    return axis_over(name, all, all.most >= 10 * all.least_positive && low_majority > 0);
}

/* Counts in bins of equal ratio mostly follow a power of the radius, which is straight when both
 * axes are logarithmic. */
static chart_axis value_axis(const series *s, const char *name, bool radii_are_logarithmic)
{
    spread all = spread_of(s, s->values, s->upper ? s->upper : s->values);
    scale_choice choice = s->work->given->scale;
    bool is_wide = all.most >= (radii_are_logarithmic ? 20 : 1e4) * all.least_positive;
    return axis_over(name, all,
                     choice == SCALE_LOG || (choice == SCALE_AUTO && all.least >= 0 && is_wide));
}

/* ---- Drawing ---- */

static void draw_bounds(const series *s, const chart *frame)
{
    for (size_t row = 0; row < s->rows; row++) {
        if (!is_plotted(s, row))
            continue;
        int x = chart_x(frame, column_real(s->radii, row));
        int top = chart_y(frame, column_real(s->upper, row));
        int bottom = chart_y(frame, column_real(s->lower, row));
        fill_rectangle(frame->picture, x - 1, top, 3, bottom - top + 1, bounds_colour);
        fill_rectangle(frame->picture, x - 2 * DOT, top, 4 * DOT + 1, 2, bounds_colour);
        fill_rectangle(frame->picture, x - 2 * DOT, bottom - 1, 4 * DOT + 1, 2, bounds_colour);
    }
}

/* What a logarithmic axis cannot show is a ring on the frame, and breaks the line. */
static void draw_values(const series *s, const chart *frame)
{
    int dot = s->rows * 3 * DOT > WIDTH ? 1 : DOT;
    bool joins = false;
    int last_x = 0;
    int last_y = 0;
    for (size_t row = 0; row < s->rows; row++) {
        double radius = column_real(s->radii, row);
        double value = column_real(s->values, row);
        bool fits = (radius > 0 || !frame->x.logarithmic) && (value > 0 || !frame->y.logarithmic);
        int x = chart_x(frame, radius);
        int y = chart_y(frame, value);
        if (is_plotted(s, row)) {
            if (joins && fits)
                draw_line(frame->picture, last_x, last_y, x, y, line_colour);
            fill_disc(frame->picture, x, y, fits ? dot : DOT, line_colour);
            if (!fits)
                fill_disc(frame->picture, x, y, DOT - 2, paper);
        }
        joins = fits && is_plotted(s, row);
        last_x = x;
        last_y = y;
    }
}

static void draw_panel(const series *s, const canvas *picture, int top, const char *title)
{
    const char *unit = written_unit(s->work);
    char name[32] = "";
    chart frame = {picture, CHART_LEFT, top + CHART_TOP, WIDTH, HEIGHT, .x = radius_axis(s, name)};
    frame.x.in_thousands = unit && strcmp(unit, "m") == 0 && frame.x.high >= 1e4;
    unit = frame.x.in_thousands ? "km" : unit;
    (void)snprintf(name, sizeof name, "radius%s%s", unit ? " in " : "", unit ? unit : "");
    frame.y = value_axis(s, s->values->name, frame.x.logarithmic);
    draw_chart(&frame, title, true);
    if (s->lower)
        draw_bounds(s, &frame);
    draw_values(s, &frame);
}

bool draw_pairs(const job *work, const result_table *results, canvas *picture, failure *why)
{
    const column *products = result_named(results, "weight");
    if (!make_canvas(work, CHART_LEFT + WIDTH + CHART_RIGHT, products ? 2 * PANEL : PANEL, picture,
                     why))
        return false;
    series s = {work,
                results->rows,
                &results->columns[0],
                &results->columns[1],
                result_named(results, "lower"),
                result_named(results, "upper"),
                tested_result(work, results)};
    draw_panel(&s, picture, 0,
               s.lower ? "pairs in the bin that ends at each radius, with bounds"
                       : "pairs in the bin that ends at each radius");
    if (products) {
        s.values = products;
        s.lower = s.upper = NULL;
        draw_panel(&s, picture, PANEL, "sum of the products of their weights");
    }
    return true;
}
