#include "kernels/geometry/polytope.h"

#include "kernels/doubles.h"

#define TOLERANCE 1e-12

/* A linear program over the polytope's part in a box, in coordinates that make the box [-1, 1]^d.
 */
typedef struct program {
    const rf_polytope *polytope;
    bool directions; /* takes every b as 0 */
    double centre[RF_AXES], half[RF_AXES];
} program;

/* A corner that is best for some d of the constraints, and the edge that leaves each of them. */
typedef struct corner {
    double at[RF_AXES];
    double edges[RF_AXES][RF_AXES];
} corner;

static double dot(const double *a, const double *b, int dims)
{
    double sum = 0;
    for (int axis = 0; axis < dims; axis++)
        sum += a[axis] * b[axis];
    return sum;
}

/* Divides by the sum of the magnitudes, and returns it. */
static double normalise(double *v, int dims)
{
    double norm = 0;
    for (int axis = 0; axis < dims; axis++)
        norm += fabs(v[axis]);
    for (int axis = 0; axis < dims && norm > 0; axis++)
        v[axis] /= norm;
    return norm;
}

/* How far `at` is beyond the constraint that it breaks most, whose normal is then in `normal`. */
static double worst_breach(const program *lp, const double *at, double *normal)
{
    int d = lp->polytope->dims;
    int widest = 0;
    for (int axis = 0; axis < d; axis++)
        widest = fabs(at[axis]) > fabs(at[widest]) ? axis : widest;
    for (int axis = 0; axis < d; axis++)
        normal[axis] = axis == widest ? copysign(1, at[axis]) : 0;
    double worst = fabs(at[widest]) - 1;
    for (size_t i = 0; i < lp->polytope->planes; i++) {
        const double *row = lp->polytope->rows + i * (size_t)(d + 1);
        double scaled[RF_AXES];
        for (int axis = 0; axis < d; axis++)
            scaled[axis] = row[axis] * lp->half[axis];
        double norm = normalise(scaled, d);
        if (norm == 0 || row[d] == INFINITY)
            continue;
        double offset = lp->directions ? 0 : (row[d] - dot(row, lp->centre, d)) / norm;
        double breach = dot(scaled, at, d) - offset;
        if (breach > worst) {
            worst = breach;
            memcpy(normal, scaled, (size_t)d * sizeof *normal);
        }
    }
    return worst;
}

/* Moves to the broken constraint along the edge that loses least. False if none leads there. */
static bool pivot(corner *c, const double *goal, const double *normal, double breach, int d)
{
    double slopes[RF_AXES];
    int best = -1;
    double least = INFINITY;
    for (int i = 0; i < d; i++) {
        slopes[i] = dot(normal, c->edges[i], d);
        double loss = dot(goal, c->edges[i], d) / slopes[i];
        if (slopes[i] < -TOLERANCE / 64 && loss < least) {
            least = loss;
            best = i;
        }
    }
    for (int i = 0; i < d && best >= 0; i++) {
        double *moved = i == best ? c->at : c->edges[i];
        double step = (i == best ? breach : slopes[i]) / slopes[best];
        for (int axis = 0; axis < d; axis++)
            moved[axis] -= step * c->edges[best][axis];
        if (i != best)
            normalise(moved, d);
    }
    return best >= 0;
}

/* The dual simplex method: the point that is farthest along an axis, either way. */
static bool find_extreme(const program *lp, int axis, double sign, corner *c)
{
    int d = lp->polytope->dims;
    double goal[RF_AXES];
    for (int i = 0; i < d; i++) {
        goal[i] = i == axis ? sign : 1e-4 / sqrt(i + 2); /* breaks ties, so that it cannot cycle */
        c->at[i] = copysign(1, goal[i]);
        for (int j = 0; j < d; j++)
            c->edges[i][j] = j == i ? -c->at[i] : 0;
    }
    for (int step = 0; step < 64 + 16 * d; step++) {
        double normal[RF_AXES];
        double breach = worst_breach(lp, c->at, normal);
        if (breach <= TOLERANCE)
            return true;
        if (!pivot(c, goal, normal, breach, d))
            break;
    }
    return false;
}

bool rf_polytope_is_unbounded(const rf_polytope *p)
{
    if (p->planes <= (size_t)p->dims)
        return true;
    program lp = {.polytope = p, .directions = true};
    for (int axis = 0; axis < p->dims; axis++) {
        double steepest = 1e-150;
        for (size_t i = 0; i < p->planes; i++)
            steepest = rf_greater(steepest, fabs(p->rows[i * (size_t)(p->dims + 1) + axis]));
        lp.half[axis] = 1 / steepest;
    }
    corner c = {0};
    for (int i = 0; i < 2 * p->dims; i++)
        if (find_extreme(&lp, i / 2, i % 2 ? 1 : -1, &c) && fabs(c.at[i / 2]) > 0.5)
            return true;
    return false;
}

static bool surely_inside(const rf_polytope *p, const double *point)
{
    for (size_t i = 0; i < p->planes; i++) {
        const double *row = p->rows + i * (size_t)(p->dims + 1);
        double magnitude = 0;
        for (int axis = 0; axis < p->dims; axis++)
            magnitude += fabs(row[axis] * point[axis]) + (row[axis] != 0 ? 0x1p-1000 : 0);
        if (!(dot(row, point, p->dims) + magnitude * 0x1p-45 <= row[p->dims]))
            return false;
    }
    return true;
}

/* The program only proposes the chord's ends. They count if the halfspaces themselves hold them. */
double rf_polytope_chord(const rf_polytope *p, const double *box)
{
    int d = p->dims;
    program lp = {.polytope = p};
    corner c = {0};
    double reach = rf_distance_below(box, box + d, d);
    for (int axis = 0; axis < d; axis++) {
        lp.centre[axis] = (box[axis] + box[d + axis]) / 2;
        lp.half[axis] = reach;
    }
    double ends[2 * RF_AXES][RF_AXES];
    memset(ends, 0, 2 * (size_t)d * sizeof *ends);
    double middle[RF_AXES] = {0};
    for (int i = 0; i < 2 * d; i++) {
        if (!find_extreme(&lp, i / 2, i % 2 ? 1 : -1, &c))
            return 0;
        for (int axis = 0; axis < d; axis++) {
            ends[i][axis] = c.at[axis];
            middle[axis] += c.at[axis] / (2 * d);
        }
    }
    double chord = 0;
    for (int i = 0; i < 2 * d; i++) {
        for (int axis = 0; axis < d; axis++)
            ends[i][axis] = lp.centre[axis] + reach * (0.95 * ends[i][axis] + 0.05 * middle[axis]);
        if (i % 2 && surely_inside(p, ends[i]) && surely_inside(p, ends[i - 1]))
            chord = rf_greater(chord, rf_distance_below(ends[i], ends[i - 1], d));
    }
    return chord;
}
