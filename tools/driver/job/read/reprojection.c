/* Moves a job's ranges into the system of its points. What was read from the file stays as it is.
 */
#include "driver/job/read/steps.h"
#include "io/converter/systems.h"
#include "io/crs.h"
#include "io/meaning/axes.h"

/* How far from upright the sides of a reprojected box may be, as a part of its size. */
#define BOX_TOLERANCE 1e-7

enum { BOX_SAMPLES = 3 }; /* along each side */

typedef struct move {
    job_inputs *inputs;
    const char *from, *to;
    size_t from_x, to_x; /* 1 where the latitude or the northing is the first axis */
    double accuracy;
} move;

static bool move_pairs(move *m, double *pairs, size_t count, failure *why)
{
    const char *name = m->inputs->queries.contents.file.name;
    return reproject(name, m->from, m->to, pairs, count, &m->accuracy, why);
}

static bool is_finite_pair(const double *pair)
{
    return isfinite(pair[0]) && isfinite(pair[1]);
}

static bool refuse_row(const move *m, size_t place, const char *what, const char *advice,
                       failure *why)
{
    failure cause;
    failure_set(&cause, 0, "%s when it is reprojected from %s to the points' %s%s", what,
                crs_summarise(m->from).name, crs_summarise(m->to).name, advice);
    const input_file *queries = &m->inputs->queries;
    table_blame(&queries->contents, selected_row(&queries->kept, place), NO_COLUMN, cause.message,
                why);
    return false;
}

static size_t row_of_vertex(const polygon_set *all, size_t vertex)
{
    size_t row = 0;
    while ((size_t)all->ring_ends.offsets[all->part_ends.offsets[all->row_ends.offsets[row + 1]]] <=
           vertex)
        row++;
    return row;
}

static bool move_polygons(move *m, failure *why)
{
    polygon_set *all = &m->inputs->outlines;
    const double *before = all->vertices.data;
    double *pairs = pool_allocate(m->inputs->memory, all->vertices.count, 2 * sizeof *pairs, why);
    if (!pairs)
        return false;
    if (all->vertices.count)
        memcpy(pairs, before, all->vertices.count * 2 * sizeof *pairs);
    if (!move_pairs(m, pairs, all->vertices.count, why))
        return false;
    for (size_t i = 0; i < all->vertices.count; i++) {
        double *pair = pairs + 2 * i;
        if (!is_finite_pair(pair) && is_finite_pair(before + 2 * i))
            return refuse_row(m, row_of_vertex(all, i), "a vertex is off the map", "", why);
        memcpy(pair, (double[]){pair[m->to_x], pair[1 - m->to_x]}, 2 * sizeof *pair);
    }
    all->vertices.data = pairs;
    return true;
}

/* Makes the ranges' rows a copy that may be changed. */
static double *copy_rows(job_inputs *inputs, failure *why)
{
    rf_array rows = inputs->ranges.rows;
    double *all = pool_allocate(inputs->memory, rows.rows, rows.columns * sizeof *all, why);
    for (size_t i = 0; all && i < rows.rows * rows.columns; i++)
        all[i] = array_at(rows, i / rows.columns, i % rows.columns);
    inputs->ranges.rows = rf_doubles(all, rows.rows, rows.columns);
    return all;
}

/* For centres, and the vertices of simplices. The library reports a number that was never valid. */
static bool move_places(move *m, double *rows, failure *why)
{
    size_t axes = range_dimensions(m->inputs);
    size_t per_row = m->inputs->ranges.rows.columns / axes;
    size_t count = m->inputs->ranges.rows.rows * per_row;
    double *pairs = pool_allocate(m->inputs->memory, count, 2 * sizeof *pairs, why);
    for (size_t i = 0; pairs && i < 2 * count; i++)
        pairs[i] = rows[i / 2 * axes + (i % 2 ^ m->from_x)];
    if (!pairs || !move_pairs(m, pairs, count, why))
        return false;
    for (size_t i = 0; i < count; i++) {
        double *place = rows + i * axes;
        if (!is_finite_pair(place))
            continue;
        if (!is_finite_pair(pairs + 2 * i))
            return refuse_row(m, i / per_row, "its position is off the map", "", why);
        place[m->to_x] = pairs[2 * i];
        place[1 - m->to_x] = pairs[2 * i + 1];
    }
    pool_free(m->inputs->memory, pairs);
    return true;
}

/* Whether a lattice over a box has kept its columns upright and its rows level. */
static bool is_upright(double (*lattice)[BOX_SAMPLES][2])
{
    const double *low = lattice[0][0];
    const double *high = lattice[BOX_SAMPLES - 1][BOX_SAMPLES - 1];
    double slack = BOX_TOLERANCE * fmax(fabs(high[0] - low[0]), fabs(high[1] - low[1]));
    for (size_t x = 0; x < BOX_SAMPLES; x++)
        for (size_t y = 0; y < BOX_SAMPLES; y++)
            if (!(fabs(lattice[x][y][0] - lattice[x][0][0]) <= slack &&
                  fabs(lattice[x][y][1] - lattice[0][y][1]) <= slack))
                return false;
    return true;
}

static double between(double low, double high, size_t step)
{
    return step == 0 ? low : step == BOX_SAMPLES - 1 ? high : (low + high) / 2;
}

/* A box stays one only where each axis maps to an axis, as from degrees to Mercator. */
static bool move_boxes(move *m, double *rows, failure *why)
{
    size_t axes = range_dimensions(m->inputs);
    size_t count = m->inputs->ranges.rows.rows;
    double(*lattices)[BOX_SAMPLES][BOX_SAMPLES][2] =
        pool_allocate(m->inputs->memory, count, sizeof *lattices, why);
    for (size_t row = 0; lattices && row < count; row++) {
        const double *x = rows + 2 * axes * row + m->from_x;
        const double *y = rows + 2 * axes * row + 1 - m->from_x;
        for (size_t i = 0; i < BOX_SAMPLES; i++)
            for (size_t j = 0; j < BOX_SAMPLES; j++) {
                lattices[row][i][j][0] = between(x[0], x[axes], i);
                lattices[row][i][j][1] = between(y[0], y[axes], j);
            }
    }
    if (!lattices || !move_pairs(m, (double *)lattices, count * BOX_SAMPLES * BOX_SAMPLES, why))
        return false;
    for (size_t row = 0; row < count; row++) {
        if (!is_upright(lattices[row]))
            return refuse_row(m, row, "the box is no box",
                              "; give it as a polygon, or in the points' system", why);
        for (size_t axis = 0; axis < 2; axis++) {
            double *side = rows + 2 * axes * row + (axis ^ m->to_x);
            side[0] = lattices[row][0][0][axis];
            side[axes] = lattices[row][BOX_SAMPLES - 1][BOX_SAMPLES - 1][axis];
        }
    }
    pool_free(m->inputs->memory, (void *)lattices);
    return true;
}

static bool move_rows(move *m, failure *why)
{
    job_inputs *inputs = m->inputs;
    rf_row_form form = inputs->form.shape->form;
    if (form != RF_ROW_CENTRE && form != RF_ROW_VERTICES && form != RF_ROW_CORNERS)
        return FAIL(why, "%s: is in %s, and a %s cannot be reprojected to the points' %s",
                    inputs->queries.contents.file.name, crs_summarise(m->from).name,
                    inputs->form.shape->name, crs_summarise(m->to).name);
    double *rows = copy_rows(inputs, why);
    return rows && (form == RF_ROW_CORNERS ? move_boxes : move_places)(m, rows, why);
}

static void tell_of_move(const move *m)
{
    const job_inputs *inputs = m->inputs;
    failure note;
    failure_set(&note, 0, "%s is reprojected from %s to %s, which %s is in",
                inputs->queries.contents.file.name, crs_summarise(m->from).name,
                crs_summarise(m->to).name, inputs->points.contents.file.name);
    if (m->accuracy < 0)
        failure_append(&note, "; no shift between their datums is known, so none is made");
    else if (m->accuracy > 0)
        failure_append(&note, "; the change of datum is good to about %g m", m->accuracy);
    if (has_outlines(inputs->form.shape))
        failure_append(&note, "; edges are %s between the moved vertices",
                       inputs->form.shape->has_radius && expects_globe(inputs) ? "arcs"
                                                                               : "straight");
    else if (range_dimensions(inputs) > 2)
        failure_append(&note, "; heights stay as they are");
    if (inputs->form.shape->has_radius && !expects_globe(inputs) && !inputs->map_unit &&
        (inputs->given->radii.count || inputs->ranges.radii.columns))
        failure_append(&note, "; a radius is in the unit of the points");
    tell_user("%s", note.message);
}

static size_t place_of_x(const input_file *input, column_list chosen)
{
    axis_names pair = {.count = chosen.count < 2 ? 0 : 2};
    for (size_t i = 0; i < pair.count; i++)
        pair.names[i] = input->contents.columns[chosen.positions[i]].name;
    int directions[RF_MAX_DIMENSIONS] = {0};
    find_directions(&pair, directions);
    return directions[0] == 1;
}

size_t place_of_longitude(const job_inputs *inputs, const input_file *input)
{
    return place_of_x(input, input == &inputs->points ? inputs->axes : input->request.coordinates);
}

bool reproject_ranges(job_inputs *inputs, const char *from, const char *to, failure *why)
{
    move m = {inputs,
              from,
              to,
              place_of_longitude(inputs, &inputs->queries),
              place_of_longitude(inputs, &inputs->points),
              0};
    if (!(has_outlines(inputs->form.shape) ? move_polygons : move_rows)(&m, why))
        return false;
    /* The note gives the worst of all ranks, and an unknown accuracy is the worst of all. */
    double worst = m.accuracy < 0 ? INFINITY : m.accuracy;
    if (!peers_most(peers_of(inputs->given), &worst, 1, why))
        return false;
    m.accuracy = isinf(worst) ? -1 : worst;
    tell_of_move(&m);
    return true;
}
