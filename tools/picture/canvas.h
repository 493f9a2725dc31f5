/* An RGB raster, with the little drawing that a legend needs. What falls outside it is dropped. */
#ifndef RANGEFOLD_CANVAS_H
#define RANGEFOLD_CANVAS_H

#include <stddef.h>

enum { GLYPH_WIDTH = 6, GLYPH_HEIGHT = 7 }; /* a gap to the next included */

typedef struct colour {
    unsigned char red, green, blue;
} colour;

typedef struct canvas {
    int width, height;
    colour *pixels;
} canvas;

void fill_rectangle(const canvas *picture, int x, int y, int width, int height, colour paint);

/* In capitals, `zoom` pixels to the dot. */
void draw_text(const canvas *picture, int x, int y, const char *text, int zoom, colour paint);

/* From dark blue at 0 to light yellow at 1, in even steps of perceived lightness. */
colour colour_at(double fraction);

#endif
