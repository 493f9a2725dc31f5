#include "picture/chart.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { ZOOM = 2, LETTER = GLYPH_WIDTH * ZOOM, LINE = GLYPH_HEIGHT * ZOOM, TICK = 6, GAP = 6 };
enum { MOST_TICKS = 32, LABEL_BYTES = 32 };

static const colour rule = {228, 228, 228};

typedef struct ticks {
    int count;
    double values[MOST_TICKS];
    char labels[MOST_TICKS][LABEL_BYTES];
} ticks;

/* ---- Axes ---- */

static double fraction_along(const chart_axis *axis, double value)
{
    double fraction = axis->logarithmic
                          ? (log(value) - log(axis->low)) / (log(axis->high) - log(axis->low))
                          : (value / 2 - axis->low / 2) / (axis->high / 2 - axis->low / 2);
    return fmin(fmax(fraction, 0), 1);
}

int chart_x(const chart *frame, double value)
{
    return frame->left + (int)lround(fraction_along(&frame->x, value) * (frame->width - 1));
}

int chart_y(const chart *frame, double value)
{
    return frame->top + (int)lround((1 - fraction_along(&frame->y, value)) * (frame->height - 1));
}

void widen_axis(chart_axis *axis, double share)
{
    if (axis->logarithmic) {
        double factor =
            axis->low < axis->high ? exp(share * (log(axis->high) - log(axis->low))) : 2;
        axis->low /= factor;
        axis->high *= factor;
        return;
    }
    double margin = axis->low < axis->high ? share * axis->high - share * axis->low
                                           : fmax(1, fabs(axis->low) * 1e-6);
    axis->low -= margin;
    axis->high += margin;
}

/* ---- Ticks ---- */

double round_step(double wanted)
{
    double step = pow(10, floor(log10(wanted)));
    return step * (wanted > 5 * step ? 10 : wanted > 2 * step ? 5 : wanted > step ? 2 : 1);
}

static void add_tick(ticks *all, const chart_axis *axis, double value, int digits)
{
    if (all->count == MOST_TICKS || !(value >= axis->low && value <= axis->high))
        return;
    bool wraps = axis->wraps_at > 0 && value > axis->wraps_at;
    (void)snprintf(all->labels[all->count], LABEL_BYTES, "%.*g", digits,
                   (wraps ? value - 2 * axis->wraps_at : value) / (axis->in_thousands ? 1000 : 1));
    all->values[all->count++] = value;
}

/* An axis far from 0, such as one of eastings, gets all the digits that tell its ticks apart. */
static void add_even_ticks(ticks *all, const chart_axis *axis, double room)
{
    double step = round_step(axis->high / room - axis->low / room);
    double largest = fmax(fabs(axis->low), fabs(axis->high));
    int digits = (int)fmin(fmax(log10(largest / step) + 2, largest < 1e8 ? 8 : 1), 16);
    for (int i = 0; i < MOST_TICKS; i++)
        add_tick(all, axis, (ceil(axis->low / step) + i) * step + 0.0, digits);
}

/* Powers of ten, and twice and five times those where there is room. */
static void add_log_ticks(ticks *all, const chart_axis *axis, double room)
{
    double decades = log10(axis->high) - log10(axis->low);
    double step = ceil(decades / room);
    for (int i = 0; i < MOST_TICKS; i++) {
        double power = pow(10, (floor(log10(axis->low) / step) + i) * step);
        add_tick(all, axis, power, 6);
        if (3 * decades <= room) {
            add_tick(all, axis, 2 * power, 6);
            add_tick(all, axis, 5 * power, 6);
        }
    }
}

/* `room` is about how many fit. */
static ticks ticks_of(const chart_axis *axis, double room)
{
    ticks all = {0};
    room = fmax(room, 2);
    if (axis->logarithmic)
        add_log_ticks(&all, axis, room);
    if (all.count < 2) {
        all.count = 0;
        add_even_ticks(&all, axis, room);
    }
    return all;
}

/* ---- Drawing ---- */

static int width_of(const char *text)
{
    return (int)strlen(text) * LETTER;
}

static void draw_name(const chart *frame, const chart_axis *axis, int middle, int y)
{
    char text[128];
    (void)snprintf(text, sizeof text, "%.60s%s", axis->name,
                   axis->logarithmic ? " (log scale)" : "");
    int x = middle - width_of(text) / 2;
    draw_text(frame->picture, x < LETTER ? LETTER : x, y, text, ZOOM, ink);
}

static void draw_x_axis(const chart *frame, bool ruled)
{
    int bottom = frame->top + frame->height;
    int free_from = 0;
    ticks all = ticks_of(&frame->x, frame->width / (frame->x.logarithmic ? 80.0 : 110.0));
    for (int i = 0; i < all.count; i++) {
        int x = chart_x(frame, all.values[i]);
        int start = x - width_of(all.labels[i]) / 2;
        if (ruled)
            fill_rectangle(frame->picture, x, frame->top, 1, frame->height, rule);
        fill_rectangle(frame->picture, x, bottom, 1, TICK, ink);
        if (start < free_from || start + width_of(all.labels[i]) > frame->picture->width)
            continue;
        draw_text(frame->picture, start, bottom + TICK + GAP, all.labels[i], ZOOM, ink);
        free_from = start + width_of(all.labels[i]) + LETTER;
    }
    draw_name(frame, &frame->x, frame->left + frame->width / 2, bottom + TICK + LINE + 3 * GAP);
}

static void draw_y_axis(const chart *frame, bool ruled)
{
    ticks all = ticks_of(&frame->y, frame->height / 45.0);
    for (int i = 0; i < all.count; i++) {
        int y = chart_y(frame, all.values[i]);
        int end = frame->left - TICK - GAP;
        int zoom = width_of(all.labels[i]) > end ? 1 : ZOOM;
        if (ruled)
            fill_rectangle(frame->picture, frame->left, y, frame->width, 1, rule);
        fill_rectangle(frame->picture, frame->left - TICK, y, TICK, 1, ink);
        draw_text(frame->picture, end - width_of(all.labels[i]) * zoom / ZOOM,
                  y - GLYPH_HEIGHT * zoom / 2, all.labels[i], zoom, ink);
    }
    draw_name(frame, &frame->y, frame->left, frame->top - LINE - 2 * GAP);
}

void draw_chart(const chart *frame, const char *title, bool ruled)
{
    const canvas *picture = frame->picture;
    draw_x_axis(frame, ruled);
    if (frame->y.name)
        draw_y_axis(frame, ruled);
    fill_rectangle(picture, frame->left - 1, frame->top - 1, frame->width + 2, 1, ink);
    fill_rectangle(picture, frame->left - 1, frame->top + frame->height, frame->width + 2, 1, ink);
    fill_rectangle(picture, frame->left - 1, frame->top, 1, frame->height, ink);
    fill_rectangle(picture, frame->left + frame->width, frame->top, 1, frame->height, ink);
    int zoom = width_of(title) > picture->width ? 1 : ZOOM;
    draw_text(picture, (picture->width - width_of(title) * zoom / ZOOM) / 2,
              frame->top - CHART_TOP + LINE, title, zoom, ink);
}
