/* A frame with two labelled axes on a canvas, and marks at values within it. */
#ifndef RANGEFOLD_CHART_H
#define RANGEFOLD_CHART_H

#include "picture/canvas.h"

#include <stdbool.h>

/* The pixels around a frame that its title and labels take. */
enum { CHART_LEFT = 170, CHART_RIGHT = 60, CHART_TOP = 76, CHART_BOTTOM = 70 };

typedef struct chart_axis {
    const char *name; /* NULL for a y axis that is not drawn */
    double low, high; /* finite, with low < high */
    bool logarithmic;
    bool in_thousands; /* a value is labelled with a thousandth of itself */
    double wraps_at;   /* if not 0, a value above this is labelled with twice this less */
} chart_axis;

typedef struct chart {
    const canvas *picture;
    int left, top, width, height; /* of the frame */
    chart_axis x, y;
} chart;

/* The least of 1, 2 and 5 times a power of ten that is `wanted` or more. */
double round_step(double wanted);

/* Moves both ends out by a share of the length, and apart if they are equal. */
void widen_axis(chart_axis *axis, double share);

/* Draws the frame, the ticks, the names and the title. `ruled` adds a faint line at each tick. */
void draw_chart(const chart *frame, const char *title, bool ruled);

/* The pixel of a value. One beyond the axis lies on the frame. */
int chart_x(const chart *frame, double value);
int chart_y(const chart *frame, double value);

#endif
