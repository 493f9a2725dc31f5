#include "kernels/geometry/simplex.h"

#include "kernels/doubles.h"
#include "kernels/geometry/orientation.h"

static const double *vertex(const rf_simplex *s, int i)
{
    return s->vertices + (size_t)i * (size_t)s->dims;
}

/* Gauss-Jordan elimination on the edges from the first vertex. Pivots are chosen among edges, never
 * among axes, whose scales may differ. A singular matrix leaves NaN or infinities. */
static void invert_edges(rf_simplex *s)
{
    int d = s->dims;
    double storage[RF_AXES][2 * RF_AXES];
    double *rows[RF_AXES];
    for (int i = 0; i < d; i++) {
        rows[i] = storage[i];
        for (int axis = 0; axis < d; axis++) {
            rows[i][axis] = vertex(s, i + 1)[axis] - s->vertices[axis];
            rows[i][d + axis] = axis == i;
        }
    }
    for (int k = 0; k < d; k++) {
        int best = k;
        for (int i = k + 1; i < d; i++)
            best = fabs(rows[i][k]) > fabs(rows[best][k]) ? i : best;
        double *pivot = rows[best];
        rows[best] = rows[k];
        rows[k] = pivot;
        double inverse = 1 / pivot[k];
        for (int j = k + 1; j < 2 * d; j++)
            pivot[j] *= inverse;
        for (int i = 0; i < d; i++)
            for (int j = k + 1; i != k && j < 2 * d; j++)
                rows[i][j] -= rows[i][k] * pivot[j];
    }
    for (int axis = 0; axis < d; axis++) {
        s->normals[0][axis] = 0;
        for (int j = 1; j <= d; j++) {
            s->normals[j][axis] = -rows[axis][d + j - 1];
            s->normals[0][axis] -= s->normals[j][axis];
        }
    }
}

/* About the point's barycentric coordinate for vertex `facet`. */
static double depth_below(const rf_simplex *s, int facet, const double *point, size_t stride)
{
    double depth = facet == 0;
    for (int axis = 0; axis < s->dims; axis++)
        depth -= s->normals[facet][axis] * (point[axis * stride] - s->vertices[axis]);
    return depth;
}

/* The most by which a depth is wrong at a vertex, plus its rounding anywhere in the bounding box.
 */
static double plane_error(const rf_simplex *s)
{
    double error = 0;
    for (int facet = 0; facet <= s->dims; facet++) {
        double magnitude = 1;
        for (int axis = 0; axis < s->dims; axis++) {
            if (!(fabs(s->normals[facet][axis]) < 1e150))
                return INFINITY;
            magnitude += fabs(s->normals[facet][axis]) * (s->high[axis] - s->low[axis]);
        }
        for (int i = 0; i <= s->dims; i++)
            error = rf_greater(error, fabs(depth_below(s, facet, vertex(s, i), 1) - (i == facet)) +
                                          (s->dims + 3) * 0x1p-51 * magnitude);
    }
    return error;
}

/* With `point`, if it is not NULL, in place of one vertex. */
static int orientation(const rf_simplex *s, int replaced, const double *point)
{
    const double *vertices[RF_AXES + 1];
    for (int i = 0; i <= s->dims; i++)
        vertices[i] = point && i == replaced ? point : vertex(s, i);
    return rf_orientation(vertices, s->dims);
}

/* Depths are affine, so at a point with barycentric coordinates L they are wrong by at most
 * error x sum |L|. Where no depth is below -fuzz and the error is this small, that sum is under 2.
 */
void rf_simplex_prepare(rf_simplex *s, const double *vertices, int dims)
{
    s->dims = dims;
    s->vertices = vertices;
    for (int axis = 0; axis < dims; axis++) {
        s->low[axis] = s->high[axis] = vertices[axis];
        for (int i = 1; i <= dims; i++) {
            s->low[axis] = rf_lesser(s->low[axis], vertex(s, i)[axis]);
            s->high[axis] = rf_greater(s->high[axis], vertex(s, i)[axis]);
        }
    }
    invert_edges(s);
    double error = plane_error(s);
    s->has_planes = error * (dims + 1) < 1.0 / 32;
    s->fuzz = 4 * error;
    s->sign = s->has_planes ? 0 : orientation(s, 0, NULL);
}

bool rf_simplex_is_flat(const rf_simplex *s)
{
    return !s->has_planes && s->sign == 0;
}

double rf_simplex_diameter(const rf_simplex *s)
{
    double diameter = 0;
    for (int i = 0; i <= s->dims; i++)
        for (int j = 0; j < i; j++)
            diameter = rf_greater(diameter, rf_distance_below(vertex(s, i), vertex(s, j), s->dims));
    return diameter;
}

static bool is_vertex(const rf_simplex *s, const double *point)
{
    for (int i = 0; i <= s->dims; i++) {
        int axis = 0;
        while (axis < s->dims && point[axis] == vertex(s, i)[axis])
            axis++;
        if (axis == s->dims)
            return true;
    }
    return false;
}

bool rf_simplex_contains(const rf_simplex *s, const double *point, size_t stride, bool open)
{
    double own[RF_AXES];
    for (int axis = 0; axis < s->dims; axis++) {
        own[axis] = point[axis * stride];
        if (own[axis] < s->low[axis] || own[axis] > s->high[axis])
            return false;
    }
    uint64_t unsure = 0;
    for (int facet = 0; facet <= s->dims; facet++) {
        double depth = s->has_planes ? depth_below(s, facet, own, 1) : 0;
        if (depth < -s->fuzz)
            return false;
        unsure |= (uint64_t)(depth <= s->fuzz) << facet;
    }
    if (unsure && is_vertex(s, own))
        return !open;
    for (int whole = s->sign; unsure; unsure &= unsure - 1) {
        int part = orientation(s, rf_lowest(unsure), own);
        whole = whole || !part ? whole : orientation(s, 0, NULL);
        if (part ? part != whole : open)
            return false;
    }
    return true;
}
