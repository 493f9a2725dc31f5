/* Draws clusters from above, through the first two coordinates, with one scale on both axes. */
#include "driver/job/read/inputs.h"
#include "driver/verbs/analyses.h"
#include "picture/chart.h"

#include <stdlib.h>

enum { LONG_SIDE = 1100, SHORTEST_SIDE = 160, NARROWEST = 900, LARGEST_DOT = 5 };

static const colour noise_colour = {190, 190, 190};

typedef struct cluster_size {
    int64_t cluster, points;
} cluster_size;

typedef struct cluster_map {
    const job *work;
    rf_array points;
    const column *labels, *tested; /* with a row for each input row */
    bool on_globe;
    double west; /* on the globe, longitudes are drawn from here to 360 degrees more */
    chart frame;

    size_t shown, noise;            /* points */
    size_t clusters, cluster_limit; /* those that are shown, and a number above all */
    colour *colours;                /* by cluster */
    float *heights;                 /* of the point that each pixel shows; NULL in two dimensions */
} cluster_map;

static bool shows(const cluster_map *map, size_t point)
{
    return is_shown(map->work, map->tested, selected_row(&map->work->points, point));
}

static int64_t label_of(const cluster_map *map, size_t point)
{
    return column_integer(map->labels, selected_row(&map->work->points, point));
}

static double coordinate(const cluster_map *map, size_t point, size_t axis)
{
    if (axis >= map->points.columns)
        return 0;
    double value = array_at(map->points, point, axis);
    double period = rf_index_describe(map->work->index)->periods[axis];
    if (map->on_globe && axis == 0)
        return value - 360 * floor((value - map->west) / 360);
    return period > 0 ? value - period * floor(value / period) : value;
}

/* ---- The frame ---- */

static chart_axis extent_along(const cluster_map *map, size_t axis)
{
    const axis_names *space = &job_inputs_of(map->work)->names;
    const char *usual = map->on_globe ? (axis ? "latitude" : "longitude") : (axis ? "y" : "x");
    chart_axis found = {.low = INFINITY, .high = -INFINITY};
    if (axis < space->count)
        found.name = space->names[axis] && *space->names[axis] ? space->names[axis] : usual;
    for (size_t point = 0; point < map->points.rows; point++)
        if (shows(map, point)) {
            found.low = fmin(found.low, coordinate(map, point, axis));
            found.high = fmax(found.high, coordinate(map, point, axis));
        }
    if (found.low > found.high)
        found.low = found.high = 0;
    return found;
}

/* The map is cut at the antimeridian, unless a cut at Greenwich makes it much narrower. */
static chart_axis extent_of_longitudes(cluster_map *map)
{
    map->west = 0;
    chart_axis pacific = extent_along(map, 0);
    map->west = -180;
    chart_axis usual = extent_along(map, 0);
    if (pacific.high - pacific.low >= 0.75 * (usual.high - usual.low))
        return usual;
    map->west = 0;
    pacific.wraps_at = family_of_axes(&job_inputs_of(map->work)->names) == AXES_SKY ? 0 : 180;
    return pacific;
}

/* Centres an axis in as many pixels as it needs at that scale, and returns how many. */
static int fit_axis(chart_axis *axis, double per_pixel)
{
    double pixels =
        fmax(ceil((axis->high - axis->low) / per_pixel), SHORTEST_SIDE) + 4 * LARGEST_DOT;
    double middle = axis->low / 2 + axis->high / 2;
    axis->low = middle - per_pixel * pixels / 2;
    axis->high = middle + per_pixel * pixels / 2;
    return (int)pixels + 1;
}

/* On the globe, shapes are true at the middle latitude. */
static void lay_frame(cluster_map *map)
{
    chart *frame = &map->frame;
    frame->x = map->on_globe ? extent_of_longitudes(map) : extent_along(map, 0);
    frame->y = extent_along(map, 1);
    double squeeze =
        map->on_globe ? fmax(cos((frame->y.low + frame->y.high) * M_PI / 360), 0.05) : 1;
    double longest = fmax((frame->x.high - frame->x.low) * squeeze, frame->y.high - frame->y.low);
    double offset = fmax(fabs(frame->x.low), fabs(frame->y.low));
    /* A pixel must be wider than the rounding of the coordinates. */
    double per_pixel = fmax((longest > 1e-300 ? longest : 1) / LONG_SIDE, offset * 1e-15);
    frame->width = fit_axis(&frame->x, per_pixel / squeeze);
    frame->height = fit_axis(&frame->y, per_pixel);
    frame->left = CHART_LEFT + (frame->width < NARROWEST ? (NARROWEST - frame->width) / 2 : 0);
    frame->top = CHART_TOP;
}

/* ---- Colours ---- */

static int larger_first(const void *one, const void *other)
{
    const cluster_size *a = one;
    const cluster_size *b = other;
    if (a->points != b->points)
        return a->points > b->points ? -1 : 1;
    return (a->cluster > b->cluster) - (a->cluster < b->cluster);
}

/* The first colours differ most, so they go to the largest clusters. */
static bool choose_colours(cluster_map *map, failure *why)
{
    pool *memory = map->work->memory;
    for (size_t point = 0; point < map->points.rows; point++)
        if (label_of(map, point) >= (int64_t)map->cluster_limit)
            map->cluster_limit = (size_t)label_of(map, point) + 1;
    map->colours = pool_allocate(memory, map->cluster_limit, sizeof *map->colours, why);
    cluster_size *sizes = pool_allocate(memory, map->cluster_limit, sizeof *sizes, why);
    if (!map->colours || !sizes)
        return false;
    for (size_t i = 0; i < map->cluster_limit; i++)
        sizes[i].cluster = (int64_t)i;
    for (size_t point = 0; point < map->points.rows; point++) {
        if (!shows(map, point))
            continue;
        map->shown++;
        if (label_of(map, point) < 0)
            map->noise++;
        else
            map->clusters += sizes[label_of(map, point)].points++ == 0;
    }
    qsort(sizes, map->cluster_limit, sizeof *sizes, larger_first);
    for (size_t rank = 0; rank < map->clusters; rank++)
        map->colours[sizes[rank].cluster] = distinct_colour(rank);
    pool_free(memory, sizes);
    return true;
}

/* ---- Points ---- */

/* With a third coordinate, a pixel shows the highest point that covers it. */
static void draw_member(const cluster_map *map, size_t point, int x, int y, int radius)
{
    const chart *frame = &map->frame;
    colour paint = map->colours[label_of(map, point)];
    if (!map->heights) {
        fill_disc(frame->picture, x, y, radius, paint);
        return;
    }
    const rf_index_info *all = rf_index_describe(map->work->index);
    double share = (array_at(map->points, point, 2) - all->low[2]) / (all->high[2] - all->low[2]);
    float height = (float)(1 + fmin(fmax(share, 0), 1));
    for (int down = -radius; down <= radius; down++)
        for (int across = -radius; across <= radius; across++) {
            size_t at = (size_t)(y + down) * (size_t)frame->picture->width + (size_t)(x + across);
            if (is_in_disc(across, down, radius) && height >= map->heights[at]) {
                map->heights[at] = height;
                frame->picture->pixels[at] = paint;
            }
        }
}

/* Noise goes first, so that it hides no cluster. Dots shrink as the points grow in number. */
static void draw_points(const cluster_map *map)
{
    const chart *frame = &map->frame;
    double room = (double)frame->width * frame->height / (double)(map->shown + 1);
    int radius = (int)fmin(sqrt(room) / 6 + 1, LARGEST_DOT);
    for (int members = 0; members < 2; members++)
        for (size_t point = 0; point < map->points.rows; point++) {
            if ((label_of(map, point) >= 0) != members || !shows(map, point))
                continue;
            int x = chart_x(frame, coordinate(map, point, 0));
            int y = chart_y(frame, coordinate(map, point, 1));
            if (members)
                draw_member(map, point, x, y, radius);
            else
                fill_disc(frame->picture, x, y, radius, noise_colour);
        }
}

bool draw_clusters(const job *work, const result_table *results, canvas *picture, failure *why)
{
    const job_inputs *inputs = job_inputs_of(work);
    cluster_map map = {.work = work,
                       .points = inputs->points.data.coordinates,
                       .labels = results->columns,
                       .tested = tested_result(work, results),
                       .on_globe = inputs->space.sphere_radius > 0,
                       .frame.picture = picture};
    lay_frame(&map);
    int width = CHART_LEFT + (int)fmax(map.frame.width, NARROWEST) + CHART_RIGHT;
    int height = CHART_TOP + map.frame.height + CHART_BOTTOM;
    if (!choose_colours(&map, why) || !make_canvas(work, width, height, picture, why))
        return false;
    if (map.points.columns > 2) {
        map.heights =
            pool_allocate(work->memory, (size_t)width * (size_t)height, sizeof(float), why);
        if (!map.heights)
            return false;
    }
    char title[256];
    span radius = work->given->radii.labels[0];
    (void)snprintf(title, sizeof title,
                   "%zu cluster%s at radius %.*s, and in grey %zu of %zu points as noise",
                   map.clusters, map.clusters == 1 ? "" : "s", (int)(span_length(radius) % 64),
                   radius.begin, map.noise, map.shown);
    draw_chart(&map.frame, title, false);
    draw_points(&map);
    return true;
}
