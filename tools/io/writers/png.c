/* Draws the first column of results, a pixel for each row, with a legend underneath. */
#include "io/writers/writer.h"
#include "picture/chart.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SHADES = 256, NARROWEST = 240, LEGEND_HEIGHT = 40, MARGIN = 8, LABEL_BYTES = 32 };
enum { HEADING_BYTES = 272 };

static const colour no_value = {200, 200, 200};
static const colour zero_on_log_scale = {0, 0, 0};

typedef struct scale {
    double low, high;
    bool logarithmic;
} scale;

/* Logarithmic if nothing is negative and half the positive values would share the darkest shades.
 */
static scale choose_scale(const column *values, size_t rows, scale_choice choice)
{
    scale linear = {INFINITY, -INFINITY, false};
    double least_positive = INFINITY;
    for (size_t row = 0; row < rows; row++) {
        double value = column_real(values, row);
        linear.low = fmin(linear.low, value);
        linear.high = fmax(linear.high, value);
        least_positive = value > 0 ? fmin(least_positive, value) : least_positive;
    }
    if (linear.low > linear.high)
        return (scale){0, 0, false};
    ptrdiff_t dim_majority = 0;
    for (size_t row = 0; row < rows; row++) {
        double value = column_real(values, row);
        dim_majority += value > 0 ? (value < linear.high / 20 ? 1 : -1) : 0;
    }
    bool logarithmic =
        choice == SCALE_LOG || (choice == SCALE_AUTO && linear.low >= 0 && dim_majority > 0);
    if (!logarithmic || linear.high <= 0)
        return linear;
    return (scale){fmax(least_positive, linear.high * 1e-5), linear.high, true};
}

static double fraction_of(scale s, double value)
{
    double fraction = s.logarithmic ? (log(value) - log(s.low)) / (log(s.high) - log(s.low))
                                    : (value / 2 - s.low / 2) / (s.high / 2 - s.low / 2);
    return fmin(fmax(fraction, 0), 1);
}

static void draw_label(const canvas *legend, int x, int zoom, double value, int digits)
{
    char text[LABEL_BYTES];
    double size = fabs(value);
    int thousands = size >= 1e4 && size < 1e12 ? (int)log10(size) / 3 : 0;
    int length = snprintf(text, sizeof text, "%.*g%.*s", digits, value / pow(1000, thousands),
                          thousands > 0, &" KMG"[thousands]);
    int width = length * GLYPH_WIDTH * zoom;
    fill_rectangle(legend, x, 24 * zoom, zoom, 3 * zoom, ink);
    x -= width / 2;
    draw_text(legend,
              x < 0                       ? 0
              : x + width > legend->width ? legend->width - width
                                          : x,
              29 * zoom, text, zoom, ink);
}

/* Powers of ten, or multiples of a round step; the two ends where there would be too few. */
static void draw_ticks(const canvas *legend, scale s, int zoom)
{
    int left = MARGIN * zoom;
    int length = legend->width - 2 * left - 1;
    double low = s.logarithmic ? log10(s.low) : s.low;
    double high = s.logarithmic ? log10(s.high) : s.high;
    double step = round_step((high - low) / floor(length / (64.0 * zoom)));
    step = s.logarithmic ? ceil(step) : step;
    double first = ceil(low / step);
    double count = floor(high / step) - first + 1;
    int digits = count >= 2 ? (int)fmin(fmax(4, log10(fabs(first) + count) + 2), 15) : 6;
    for (int i = 0; i < (count >= 2 ? fmin(count, 64) : 1 + (s.high > s.low)); i++) {
        double value = !(count >= 2)   ? (i ? s.high : s.low)
                       : s.logarithmic ? pow(10, (first + i) * step)
                                       : (first + i) * step + 0.0;
        draw_label(legend, left + (int)lround(fraction_of(s, value) * length), zoom, value, digits);
    }
}

static void draw_legend(const canvas *legend, scale s, const char *heading, int zoom)
{
    int left = MARGIN * zoom;
    int length = legend->width - 2 * left;
    draw_text(legend, left, 4 * zoom, heading, zoom, ink);
    for (int i = 0; i < length; i++)
        fill_rectangle(legend, left + i, 14 * zoom, 1, 10 * zoom,
                       colour_at(s.high > s.low ? i / (length - 1.0) : 0));
    draw_ticks(legend, s, zoom);
}

static void draw_map(const canvas *picture, const writer_options *options, const column *values,
                     scale s)
{
    colour shades[SHADES];
    for (int i = 0; i < SHADES; i++)
        shades[i] = colour_at(i / (SHADES - 1.0));
#pragma omp parallel for num_threads(options->threads)
    for (size_t y = 0; y < options->raster.height; y++)
        for (size_t x = 0; x < options->raster.width; x++) {
            double value = column_real(values, y * options->raster.width + x);
            picture->pixels[y * (size_t)picture->width + x] =
                isnan(value) ? no_value
                : s.logarithmic && value <= 0
                    ? zero_on_log_scale
                    : shades[lround(fraction_of(s, value) * (SHADES - 1))];
        }
}

bool write_picture(writer *sink, const canvas *picture, failure *why)
{
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)picture->width,
                       .height = (png_uint_32)picture->height,
                       .format = PNG_FORMAT_RGB};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    void *bytes = malloc(size);
    bool done =
        (bytes && png_image_write_to_memory(&image, bytes, &size, 0, picture->pixels, 0, NULL)) ||
        FAIL(why, "%s: cannot encode the picture: %s", sink->file.name,
             bytes ? image.message : "out of memory");
    done = done && output_write(&sink->file, bytes, size, why);
    free(bytes);
    return done;
}

static bool draw(writer *sink, const result_table *results, failure *why)
{
    const writer_options *options = &sink->options;
    int zoom = 1 + (int)(options->raster.width / 1000);
    scale s = choose_scale(results->columns, results->rows, options->scale);
    char heading[HEADING_BYTES];
    (void)snprintf(heading, sizeof heading, "%.255s%s", options->title,
                   s.logarithmic ? " (log scale)" : "");
    /* A narrow map gets paper beside it, so that the legend is whole. */
    int legend_width = ((int)strlen(heading) * GLYPH_WIDTH + 2 * MARGIN) * zoom;
    canvas picture = {(int)fmax((double)options->raster.width, fmax(legend_width, NARROWEST)),
                      (int)options->raster.height + LEGEND_HEIGHT * zoom, NULL};
    picture.pixels = malloc((size_t)picture.width * (size_t)picture.height * sizeof(colour));
    if (!picture.pixels)
        return FAIL(why, "%s: out of memory", sink->file.name);
    fill_rectangle(&picture, 0, 0, picture.width, picture.height, paper);
    draw_map(&picture, options, results->columns, s);
    canvas legend = {picture.width, LEGEND_HEIGHT * zoom,
                     picture.pixels + options->raster.height * (size_t)picture.width};
    draw_legend(&legend, s, heading, zoom);
    bool done = write_picture(sink, &picture, why);
    free(picture.pixels);
    return done;
}

static bool check_size(writer *sink, const result_table *layout, failure *why)
{
    return (layout->rows > 0 &&
            layout->rows == sink->options.raster.width * sink->options.raster.height) ||
           FAIL_USAGE(why, "%s: a picture needs --grid, and one result for each query",
                      sink->file.name);
}

const writer_format png_writer = {
    .name = "PNG", .begin = check_size, .append = draw, .is_raster = true, .is_picture = true};
