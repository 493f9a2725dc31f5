#include "picture/canvas.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

const colour paper = {255, 255, 255};
const colour ink = {32, 32, 32};

static const char letters[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ.-+,:()";

/* Five columns of dots for each letter. Bit 0 is the top row. */
static const unsigned char glyphs[][GLYPH_WIDTH - 1] = {
    {0x3e, 0x41, 0x41, 0x41, 0x3e}, {0x44, 0x42, 0x7f, 0x40, 0x40}, {0x62, 0x51, 0x49, 0x49, 0x46},
    {0x41, 0x49, 0x49, 0x49, 0x36}, {0x1f, 0x10, 0x10, 0x7f, 0x10}, {0x4f, 0x49, 0x49, 0x49, 0x31},
    {0x3e, 0x49, 0x49, 0x49, 0x30}, {0x01, 0x01, 0x71, 0x0d, 0x03}, {0x36, 0x49, 0x49, 0x49, 0x36},
    {0x06, 0x49, 0x49, 0x49, 0x3e}, {0x7e, 0x09, 0x09, 0x09, 0x7e}, {0x7f, 0x49, 0x49, 0x49, 0x36},
    {0x3e, 0x41, 0x41, 0x41, 0x41}, {0x7f, 0x41, 0x41, 0x41, 0x3e}, {0x7f, 0x49, 0x49, 0x49, 0x41},
    {0x7f, 0x09, 0x09, 0x09, 0x01}, {0x3e, 0x41, 0x41, 0x49, 0x79}, {0x7f, 0x08, 0x08, 0x08, 0x7f},
    {0x00, 0x41, 0x7f, 0x41, 0x00}, {0x20, 0x40, 0x40, 0x40, 0x3f}, {0x7f, 0x08, 0x14, 0x22, 0x41},
    {0x7f, 0x40, 0x40, 0x40, 0x40}, {0x7f, 0x02, 0x04, 0x02, 0x7f}, {0x7f, 0x06, 0x08, 0x30, 0x7f},
    {0x3e, 0x41, 0x41, 0x41, 0x3e}, {0x7f, 0x09, 0x09, 0x09, 0x06}, {0x3e, 0x41, 0x41, 0x21, 0x5e},
    {0x7f, 0x09, 0x09, 0x19, 0x66}, {0x46, 0x49, 0x49, 0x49, 0x31}, {0x01, 0x01, 0x7f, 0x01, 0x01},
    {0x3f, 0x40, 0x40, 0x40, 0x3f}, {0x07, 0x38, 0x40, 0x38, 0x07}, {0x7f, 0x20, 0x10, 0x20, 0x7f},
    {0x63, 0x14, 0x08, 0x14, 0x63}, {0x03, 0x04, 0x78, 0x04, 0x03}, {0x61, 0x51, 0x49, 0x45, 0x43},
    {0x00, 0x00, 0x40, 0x00, 0x00}, {0x00, 0x08, 0x08, 0x08, 0x00}, {0x08, 0x08, 0x3e, 0x08, 0x08},
    {0x00, 0x40, 0x20, 0x00, 0x00}, {0x00, 0x00, 0x24, 0x00, 0x00}, {0x00, 0x00, 0x3e, 0x41, 0x00},
    {0x00, 0x41, 0x3e, 0x00, 0x00},
};

_Static_assert(sizeof glyphs / sizeof *glyphs == sizeof letters - 1, "a glyph for each letter");

void fill_rectangle(const canvas *picture, int x, int y, int width, int height, colour paint)
{
    for (int row = y < 0 ? 0 : y; row < y + height && row < picture->height; row++)
        for (int at = x < 0 ? 0 : x; at < x + width && at < picture->width; at++)
            picture->pixels[(size_t)row * (size_t)picture->width + (size_t)at] = paint;
}

void fill_disc(const canvas *picture, int x, int y, int radius, colour paint)
{
    for (int down = -radius; down <= radius; down++)
        for (int across = -radius; across <= radius; across++)
            if (is_in_disc(across, down, radius))
                fill_rectangle(picture, x + across, y + down, 1, 1, paint);
}

void draw_line(const canvas *picture, int from_x, int from_y, int to_x, int to_y, colour paint)
{
    double steps = fmax(fmax(fabs((double)to_x - from_x), fabs((double)to_y - from_y)), 1);
    for (int i = 0; i <= (int)steps; i++)
        fill_rectangle(picture, from_x + (int)lround((to_x - from_x) * (i / steps)),
                       from_y + (int)lround((to_y - from_y) * (i / steps)), 2, 2, paint);
}

void draw_text(const canvas *picture, int x, int y, const char *text, int zoom, colour paint)
{
    for (; *text; text++, x += GLYPH_WIDTH * zoom) {
        const char *letter = strchr(letters, toupper((unsigned char)*text));
        for (int dot = 0; letter && dot < (GLYPH_WIDTH - 1) * GLYPH_HEIGHT; dot++) {
            int across = dot / GLYPH_HEIGHT;
            int down = dot % GLYPH_HEIGHT;
            if (glyphs[letter - letters][across] >> down & 1)
                fill_rectangle(picture, x + across * zoom, y + down * zoom, zoom, zoom, paint);
        }
    }
}

static unsigned char to_srgb(double linear)
{
    linear = fmin(fmax(linear, 0), 1);
    return (unsigned char)lround(
        255 * (linear < 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055));
}

/* In Ottosson's Oklab space, where equal steps look about equal. */
static colour from_oklab(double lightness, double chroma, double degrees)
{
    double hue = degrees * M_PI / 180;
    double a = chroma * cos(hue);
    double b = chroma * sin(hue);
    double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return (colour){to_srgb(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
                    to_srgb(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
                    to_srgb(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

/* A spiral whose lightness rises in a straight line. */
colour colour_at(double fraction)
{
    double chroma = 0.08 + 0.11 * sin(M_PI * pow(fraction, 1.1)) + 0.02 * fraction;
    return from_oklab(0.22 + 0.74 * fraction, chroma, 270 + 195 * fraction);
}

/* Hues turn by the golden angle, so they come close again after 5, 8, 13 or 21 steps. None of those
 * is a multiple of the 6 after which the lightness repeats. */
colour distinct_colour(size_t number)
{
    static const double lightness[] = {0.55, 0.66, 0.74, 0.48, 0.80, 0.62};
    return from_oklab(lightness[number % 6], 0.17, fmod(255 + 137.50776405 * (double)number, 360));
}
