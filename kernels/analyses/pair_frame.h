/* The centres of one leaf and the points near them, as floats in the leaf's own frame.
 *
 * The frame's origin is the middle of the leaf, and its unit a power of two. If the centres are
 * within h of the origin, rounding a centre and a point at the distance d moves them by at most
 * 2^-24 (2h + d) together, and the arithmetic adds at most 2^-24 (dimensions + 4) d. So from
 * d = h / 128 on a distance is within RF_LEVEL_ERROR, whatever the coordinates' offset. */
#ifndef RF_KERNELS_ANALYSES_PAIR_FRAME_H
#define RF_KERNELS_ANALYSES_PAIR_FRAME_H

#include "kernels/analyses/pairs.h"
#include "kernels/vector/isa.h"

/* Far beyond every radius in a frame, and yet no square overflows. */
#define FARTHEST_OFFSET 0x1p40F
/* No square underflows from here on. */
#define NEAREST_DISTANCE 0x1p-40

typedef struct pair_frame {
    uint32_t first, count; /* the centres that are tested */
    uint32_t copies;       /* that each of them stands for */
    double origin[RF_AXES];
    double scale;
    bool wraps;   /* the image of a point that is nearest the origin does not serve every centre */
    double error; /* of a float distance in the frame, beside the part that grows with it */
    float floor2; /* smaller squares have no level */
    float cut2;   /* larger ones are in the last bin, and need no visit */
    bool skims;   /* the outermost bin is so wide that its pairs are counted without the table */
    float skim_from2, skim_to2;
    int32_t level_base;
    float halves[RF_AXES], periods[RF_AXES];
    double weights[RF_LEAF_POINTS];
    _Alignas(64) float centres[RF_AXES][RF_LEAF_POINTS];
} pair_frame;

/* Takes each coordinate's image nearest the origin. */
static void frame_far_axis(const double *source, size_t count, double origin, double period,
                           double scale, float *row)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double offset = source[i] - origin;
        offset -= fabs(offset) > period / 2 ? copysign(period, offset) : 0;
        float framed = (float)(offset * scale);
        framed = framed < FARTHEST_OFFSET ? framed : FARTHEST_OFFSET;
        row[i] = framed > -FARTHEST_OFFSET ? framed : -FARTHEST_OFFSET;
    }
}

/* Writes the first `count` points of a cell, and after them anything. */
static void put_in_frame(const pair_frame *f, const rf_pair_space *space, const rf_pair_side *side,
                         uint32_t cell, uint32_t count, float (*target)[RF_LEAF_POINTS])
{
    size_t padded = ((size_t)count + 7) / 8 * 8;
    double scale = f->scale;
    const double *box = rf_pair_box(space, side, cell);
    const double *source = side->axes + side->cells[cell].first;
    int dims = space->dimensions;
    for (int axis = 0; axis < dims; axis++, source += side->tree->points.stride) {
        double origin = f->origin[axis];
        double farthest = rf_greater(box[dims + axis] - origin, origin - box[axis]);
        float *row = target[axis];
        if (farthest > space->periods[axis] / 2 || farthest * scale > FARTHEST_OFFSET) {
            frame_far_axis(source, padded, origin, space->periods[axis], scale, row);
            continue;
        }
#pragma omp simd simdlen(8)
        for (size_t i = 0; i < padded; i++)
            row[i] = (float)((source[i] - origin) * scale);
    }
}

/* `floor` is the least distance in the frame that has a level. */
static void frame_thresholds(pair_frame *f, const rf_pair_job *job, double floor)
{
    const rf_pair_bins *bins = &job->bins;
    size_t outermost = bins->last - 1;
    double margin = 1 + 2 * RF_LEVEL_ERROR;
    double cut = rf_greater(bins->top * f->scale, floor) * margin;
    double inner =
        outermost ? rf_greater(bins->reach[outermost - 1], bins->exact[outermost - 1]) : 0;
    double from = rf_greater(inner * f->scale, floor) * margin;
    double to = rf_lesser(bins->take[outermost], bins->exact[outermost]) * f->scale / margin;
    f->floor2 = (float)(floor * floor);
    f->cut2 = bins->sums_last ? INFINITY : (float)(cut * cut);
    f->skims = !job->weighted && from < 0.9 * to;
    f->skim_from2 = (float)(from * from);
    f->skim_to2 = (float)(to * to);
}

static void frame_centres(pair_frame *f, const rf_pair_job *job, uint32_t index)
{
    const rf_pair_space *space = &job->space;
    const rf_pair_bins *bins = &job->bins;
    const rf_pair_cell *cell = &job->centres.cells[index];
    const double *box = rf_pair_box(space, &job->centres, index);
    int dims = space->dimensions;
    double halves[RF_AXES];
    double extent = 0;
    double room = INFINITY;
    for (int axis = 0; axis < dims; axis++) {
        double origin = f->origin[axis] = (box[axis] + box[dims + axis]) / 2;
        halves[axis] = rf_greater(box[dims + axis] - origin, origin - box[axis]);
        extent = rf_pair_norm_add(space->norm, extent, halves[axis]);
        room = rf_lesser(room, space->periods[axis] / 2 - halves[axis]);
    }
    extent = rf_pair_norm_finish(space->norm, extent);
    double top = bins->top;
    /* Wrapping in floats also rounds the period, which is then at most 2 (h + d). */
    f->wraps = room < 1.001 * top + 4 * space->error;
    double rounding = extent * (f->wraps ? 0x1p-20 : 0x1p-23);
    double floor = rf_greater(rounding * 0x1p16, space->error * 0x1p17);
    int exponent = 0;
    frexp(rf_greater(rf_greater(extent, floor), bins->exact[bins->last - 1]), &exponent);
    f->scale = ldexp(1, -exponent);
    f->error = (2 * rounding + space->error) * f->scale + NEAREST_DISTANCE;
    frame_thresholds(f, job, rf_greater(floor * f->scale, NEAREST_DISTANCE));
    f->level_base = bins->level_base + (bins->exponent - exponent) * (2 << RF_LEVEL_BITS);
    for (int axis = 0; axis < dims; axis++) {
        f->halves[axis] = (float)(halves[axis] * f->scale);
        f->periods[axis] = (float)(space->periods[axis] * f->scale);
    }
    f->first = cell->first;
    f->count = cell->one_place ? 1 : cell->count;
    f->copies = cell->one_place ? cell->count : 1;
    put_in_frame(f, space, &job->centres, index, f->count, f->centres);
    for (uint32_t i = 0; job->weighted && i < f->count; i++)
        f->weights[i] = cell->one_place ? cell->weight : job->centres.weights[f->first + i];
}

/* How distances are taken. Its members are literals in the inner loops. */
typedef struct pair_form {
    rf_pair_norm norm;
    bool wraps;
    int dimensions;
} pair_form;

RF_INLINE vf magnitude_of(vf offset)
{
    return vf_max(offset, vf_sub(vf_all(0), offset));
}

RF_INLINE vf add_offset(vf total, vf offset, int axis, pair_form form)
{
    if (form.norm == RF_PAIR_EUCLIDEAN)
        return axis ? vf_fma(offset, offset, total) : vf_mul(offset, offset);
    return form.norm == RF_PAIR_MANHATTAN ? vf_add(total, offset) : vf_max(total, offset);
}

RF_INLINE vf square_of(vf total, pair_form form)
{
    return form.norm == RF_PAIR_EUCLIDEAN ? total : vf_mul(total, total);
}

/* The squared distances from a centre to 16 points. */
RF_INLINE vf squares_from(const pair_frame *f, const float *centre, const float *points,
                          size_t stride, pair_form form)
{
    vf total = vf_all(0);
    for (int axis = 0; axis < form.dimensions; axis++) {
        vf offset = vf_sub(vf_all(centre[axis]), vf_load(points + (size_t)axis * stride));
        if (form.wraps || form.norm != RF_PAIR_EUCLIDEAN)
            offset = magnitude_of(offset);
        if (form.wraps)
            offset = vf_min(offset, vf_sub(vf_all(f->periods[axis]), offset));
        total = add_offset(total, offset, axis, form);
    }
    return square_of(total, form);
}

/* The same from the box of the centres. */
RF_INLINE vf squares_from_box(const pair_frame *f, const float *points, pair_form form)
{
    vf total = vf_all(0);
    for (int axis = 0; axis < form.dimensions; axis++) {
        vf offset = magnitude_of(vf_load(points + (size_t)axis * RF_LEAF_POINTS));
        vf gap = vf_max(vf_sub(offset, vf_all(f->halves[axis])), vf_all(0));
        total = add_offset(total, gap, axis, form);
    }
    return square_of(total, form);
}

RF_INLINE void read_centre(const pair_frame *f, uint32_t number, float *centre, pair_form form)
{
    for (int axis = 0; axis < form.dimensions; axis++)
        centre[axis] = f->centres[axis][number];
}

#endif
