/* An RGB raster, with the little drawing that charts need. What falls outside it is dropped. */
#ifndef RANGEFOLD_CANVAS_H
#define RANGEFOLD_CANVAS_H

#include <stdbool.h>
#include <stddef.h>

enum { GLYPH_WIDTH = 6, GLYPH_HEIGHT = 7 }; /* a gap to the next included */

typedef struct colour {
    unsigned char red, green, blue;
} colour;

extern const colour paper, ink;

typedef struct canvas {
    int width, height;
    colour *pixels;
} canvas;

void fill_rectangle(const canvas *picture, int x, int y, int width, int height, colour paint);

/* Whether a pixel at this offset from the centre of a disc belongs to it. */
static inline bool is_in_disc(int across, int down, int radius)
{
    return across * across + down * down <= radius * radius + radius / 2;
}

void fill_disc(const canvas *picture, int x, int y, int radius, colour paint);

/* Two pixels wide. */
void draw_line(const canvas *picture, int from_x, int from_y, int to_x, int to_y, colour paint);

/* In capitals, `zoom` pixels to the dot. */
void draw_text(const canvas *picture, int x, int y, const char *text, int zoom, colour paint);

/* From dark blue at 0 to light yellow at 1, in even steps of perceived lightness. */
colour colour_at(double fraction);

/* A sequence without end, in which each is unlike those just before it, and none is grey. */
colour distinct_colour(size_t number);

#endif
