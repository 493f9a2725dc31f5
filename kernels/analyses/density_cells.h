/* What a whole cell gives to a vector of lanes; a part of density.c.
 *
 * A point's squared distance is that of the cell's middle plus an excess x, and the moments give
 * the sums of w x and w x^2 for any centre. That is all of a polynomial kernel, and three terms of
 * the Taylor series of any other. */
#ifndef RF_KERNELS_ANALYSES_DENSITY_CELLS_H
#define RF_KERNELS_ANALYSES_DENSITY_CELLS_H

#include "kernels/analyses/density_values.h"

/* A cell as the lanes from `first` on see it. */
typedef struct cell_view {
    int first;
    vd square;     /* of the distance to its middle */
    vd_bits whole; /* the offsets lead to the nearest image of all its points */
    vd offsets[RF_AXES];
} cell_view;

RF_INLINE void view_cell(cell_view *view, const rf_density_sink *own, const rf_cell_moments *cell,
                         int first, rf_norm norm, int dims)
{
    const double *middle = rf_row_of(cell, RF_MIDDLE, dims);
    const double *half = rf_row_of(cell, RF_HALF_SIDE, dims);
    vd total = {0};
    view->first = first;
    view->whole = ~(vd_bits){0};
    for (int axis = 0; axis < dims; axis++) {
        double period = own->tree->periods[axis];
        vd offset =
            offset_between(vd_all(middle[axis]), vd_load(own->centres[axis] + first), period);
        if (period > 0)
            view->whole &= vd_at_most(vd_abs(offset) + half[axis], vd_all(period / 2));
        total = add_offset(norm, total, offset);
        view->offsets[axis] = offset;
    }
    view->square = square_of_total(norm, total);
}

typedef struct excess_sums {
    vd first, second;
} excess_sums;

/* The sums of w x and w x^2, with x multiplied by `scale`. */
RF_INLINE excess_sums sum_excess(const cell_view *view, const rf_cell_moments *cell, vd scale,
                                 int dims)
{
    const double *products = rf_row_of(cell, RF_PRODUCTS, dims);
    vd first = {0};
    vd third = {0};
    vd form = {0}; /* half the quadratic form of the products */
    vd slope = scale * (2 * cell->unit);
    for (int a = 0; a < dims; products += ++a) {
        vd row = view->offsets[a] * (products[a] / 2);
        for (int b = 0; b < a; b++)
            row = vd_fma(view->offsets[b], vd_all(products[b]), row);
        vd along = view->offsets[a] * slope;
        form = vd_fma(along, row * slope, form);
        first = vd_fma(along, vd_all(rf_row_of(cell, RF_FIRST_MOMENT, dims)[a]), first);
        third = vd_fma(along, vd_all(rf_row_of(cell, RF_THIRD_MOMENT, dims)[a]), third);
    }
    vd size = scale * (cell->unit * cell->unit);
    return (excess_sums){
        vd_fma(size, vd_all(cell->second), first),
        vd_fma(size, vd_fma(size, vd_all(cell->fourth), third + third), form + form)};
}

RF_INLINE void add_where(double *totals, int first, uint32_t lanes, vd more)
{
    vd_store(totals + first, vd_load(totals + first) + vd_where(lanes, first, more));
}

/* ---- Exactly ---- */

/* Where a polynomial leaves less than this of its first term, the points are read instead. */
#define LEAST_UNCANCELLED 0x1p-8

/* Returns the lanes that have taken the cell. */
RF_INLINE uint32_t take_polynomial(rf_density_sink *own, uint32_t node, int slot, uint32_t lanes,
                                   int dims)
{
    const rf_cell_moments *box = rf_moments_at(own->tables[0], node, slot, dims);
    bool quartic = own->profile == RF_PROFILE_QUARTIC;
    uint32_t taken = 0;
    for (uint32_t rest = lanes; rest;) {
        int first = rf_lowest(rest) & -VD_LANES;
        rest &= ~((uint32_t)VD_ALL << first);
        cell_view view;
        view_cell(&view, own, box, first, RF_NORM_EUCLIDEAN, dims);
        vd scale = vd_load(own->scale + first);
        vd middle = short_of_one(view.square, scale);
        vd values[RF_KERNEL_SUMS];
        for (int i = 0; i < own->sum_count; i++) {
            const rf_cell_moments *cell = rf_moments_at(own->tables[i], node, slot, dims);
            excess_sums x = sum_excess(&view, cell, scale, dims);
            vd leading = middle * cell->weight;
            values[i] = leading - x.first;
            if (quartic) {
                values[i] = vd_fma(middle, values[i] - x.first, x.second);
                leading *= middle;
            }
            view.whole &= vd_at_most(vd_abs(leading) * LEAST_UNCANCELLED, vd_abs(values[i]));
        }
        taken |= lanes & vd_mask(view.whole) << first;
        for (int i = 0; i < own->sum_count; i++)
            add_where(own->sums[i].in_cells, first, taken, values[i]);
    }
    return taken;
}

/* ---- Within a tolerance ---- */

/* The share of a lane's credit that one cell may spend. Equal errors are about the cheapest. */
#define CREDIT_SHARE (1.0 / 64)

/* The kernel over a cell. */
typedef struct kernel_span {
    vd most, least;
    /* Its series in the excess times `scale`. The remainder is at most `remainder` times x^2, and
     * |x| at most `widest`. */
    vd scale, terms[3], remainder, widest;
    vd blur; /* more error, for each unit of |w| */
} kernel_span;

RF_INLINE vd kernel_in_lanes(const rf_density_sink *own, int first, vd square)
{
    return kernel_at(own, own->profile, square, vd_load(own->scale + first),
                     vd_load(own->shift + first));
}

/* The third derivative of each kernel is greatest at the least distance, `near`. */
RF_INLINE void expand_kernel(kernel_span *span, const rf_density_sink *own, const cell_view *view,
                             vd near, vd far)
{
    vd value = span->terms[0] = kernel_in_lanes(own, view->first, view->square);
    vd third = span->most * (1.0 / 6);
    if (own->profile == RF_PROFILE_GAUSSIAN) {
        span->scale = vd_load(own->scale + view->first);
        span->terms[1] = -value;
        span->terms[2] = value / 2;
    } else if (own->profile <= RF_PROFILE_QUARTIC) {
        bool quartic = own->profile == RF_PROFILE_QUARTIC;
        span->scale = vd_load(own->scale + view->first);
        span->terms[1] = quartic ? 2 * (view->square * span->scale - 1) : vd_all(-1);
        span->terms[2] = vd_all(quartic);
        third = vd_all(0);
    } else {
        /* The other two are a power of the square, or 1 less such a power. */
        bool linear = own->profile == RF_PROFILE_LINEAR;
        double power = linear ? 0.5 : -own->half_power;
        vd ratio = view->square / (near * near);
        span->scale = 1 / view->square;
        span->terms[1] = (linear ? value - 1 : value) * power;
        span->terms[2] = span->terms[1] * ((power - 1) / 2);
        third = linear ? (1 - value) * (1.0 / 6) / vd_sqrt(ratio) : third;
        third *= ratio * ratio * ratio * fabs(power * (power - 1) * (power - 2));
    }
    span->widest = (far * far - view->square) * span->scale;
    span->remainder = third * span->widest;
}

/* Up to this angle, the squared arc's second and third Taylor coefficients in the squared chord are
 * below 1 / 4 and 1 / 16, and the first is below 1 plus a quarter of the angle's square. */
#define WIDEST_ANGLE 1.5

/* Turns a series in the excess of the squared arc into one in that of the squared chord, which is
 * the smaller of the two and is what the moments give. */
RF_INLINE void follow_chords(kernel_span *span, cell_view *view, vd distance, vd far, double sphere)
{
    vd angle = vd_max(distance / sphere, vd_all(0x1p-100));
    vd slope = angle / vd_sin(angle);
    /* The second coefficient is constant below this angle, where its formula would cancel. */
    angle = vd_max(angle, vd_all(1e-4));
    vd sine = vd_sin(angle);
    vd flatness = 1 / (span->scale * sphere * sphere);
    vd bend = (sine - angle * vd_sin(M_PI_2 - angle)) / (4 * sine * sine * sine) * flatness;
    vd steepest = 1 + (far / sphere) * (far / sphere) / 4;
    view->whole = vd_at_most(far, vd_all(WIDEST_ANGLE * sphere));
    span->remainder =
        span->remainder * steepest * steepest +
        (vd_abs(span->terms[1]) * flatness / 16 + vd_abs(span->terms[2]) * steepest / 2) *
            flatness * span->widest;
    span->terms[2] = span->terms[2] * slope * slope + span->terms[1] * bend;
    span->terms[1] *= slope;
    vd doubt = (far + RF_PLACE_ERROR * sphere) * span->scale * (4 * RF_PLACE_ERROR * sphere);
    span->blur = doubt * (vd_abs(span->terms[1]) +
                          (vd_abs(span->terms[2]) + span->remainder) * (2 * span->widest + doubt));
}

typedef struct estimate {
    vd value, error;
    vd least; /* at most the sum of |w| times the kernel */
} estimate;

/* Replaces an estimate by the series where that is better. */
RF_INLINE void improve(estimate *e, const kernel_span *span, const cell_view *view,
                       const rf_cell_moments *cell, int dims)
{
    excess_sums x = sum_excess(view, cell, span->scale, dims);
    bool one_sign = fabs(cell->weight) == cell->magnitude;
    vd error = span->remainder *
                   (one_sign ? vd_abs(x.second) : span->widest * span->widest * cell->magnitude) +
               span->blur * cell->magnitude;
    vd value = vd_fma(span->terms[2], x.second,
                      vd_fma(span->terms[1], x.first, span->terms[0] * cell->weight));
    vd_bits better = view->whole & vd_at_most(error, e->error) &
                     vd_at_most(vd_abs(value), span->most * (2 * cell->magnitude));
    e->value = vd_choose(better, value, e->value);
    e->error = vd_choose(better, error, e->error);
    e->least = vd_max(vd_abs(e->value) - e->error, e->least);
}

/* Adds the estimates for those of the lanes that can afford them, and returns those. */
RF_INLINE uint32_t afford(rf_density_sink *own, const estimate *estimates, int first,
                          uint32_t lanes)
{
    vd gains[RF_KERNEL_SUMS];
    for (int i = 0; i < own->sum_count; i++) {
        gains[i] = estimates[i].least * own->tolerance - estimates[i].error;
        vd spare = vd_load(own->sums[i].credit + first) * CREDIT_SHARE;
        lanes &= vd_mask(vd_at_most(-gains[i], spare)) << first;
    }
    for (int i = 0; i < own->sum_count; i++) {
        add_where(own->sums[i].in_cells, first, lanes, estimates[i].value);
        add_where(own->sums[i].least, first, lanes, estimates[i].least);
        add_where(own->sums[i].credit, first, lanes, gains[i]);
    }
    return lanes;
}

RF_INLINE void view_cell_on_globe(cell_view *view, const rf_density_sink *own,
                                  const rf_cell_moments *cell, int first, uint32_t lanes)
{
    const double *middle = rf_row_of(cell, RF_HALF_SIDE, 3);
    vd centre[3];
    for (int i = 0; i < 3; i++) {
        centre[i] = vd_load(own->centres[i] + first);
        view->offsets[i] =
            rf_row_of(cell, RF_MIDDLE, 3)[i] - vd_load(own->centres[RF_CENTRE_PLACE + i] + first);
    }
    view->first = first;
    view->whole = (vd_bits){0};
    view->square = squared_arcs(vd_all(middle[0]), vd_all(middle[1]), centre, own->tree->sphere,
                                lanes >> first);
}

/* Returns the lanes that have taken an estimate. A cell that is not `inside` may have any of its
 * points in the ball, so the estimate is to leave it out. */
RF_INLINE uint32_t take_estimate(rf_density_sink *own, uint32_t node, int slot, uint32_t lanes,
                                 bool inside, int dims)
{
    const rf_cell_moments *box = rf_moments_at(own->tables[0], node, slot, dims);
    double reach = box->reach[own->norm];
    bool on_globe = dims == 3 && own->tree->space == RF_GLOBE;
    bool has_series = inside && reach > 0 && own->norm == RF_NORM_EUCLIDEAN;
    uint32_t taken = 0;
    for (uint32_t rest = lanes; rest;) {
        int first = rf_lowest(rest) & -VD_LANES;
        rest &= ~((uint32_t)VD_ALL << first);
        cell_view view;
        if (on_globe)
            view_cell_on_globe(&view, own, box, first, lanes);
        else
            view_cell(&view, own, box, first, own->norm, dims);
        vd distance = vd_sqrt(view.square);
        vd near = vd_max(distance - reach, vd_all(0));
        vd far = distance + reach;
        kernel_span span = {.most = kernel_in_lanes(own, first, near * near)};
        if (inside)
            span.least = kernel_in_lanes(own, first, far * far);
        if (has_series)
            expand_kernel(&span, own, &view, near, far);
        if (has_series && on_globe)
            follow_chords(&span, &view, distance, far, own->tree->sphere);
        vd doubt = inside ? (span.most - span.least) / 2 : span.most;
        estimate estimates[RF_KERNEL_SUMS];
        for (int i = 0; i < own->sum_count; i++) {
            const rf_cell_moments *cell = rf_moments_at(own->tables[i], node, slot, dims);
            estimates[i] = (estimate){(span.most - doubt) * cell->weight, doubt * cell->magnitude,
                                      span.least * cell->magnitude};
            if (has_series)
                improve(&estimates[i], &span, &view, cell, dims);
        }
        taken |= afford(own, estimates, first, lanes);
    }
    return taken;
}

#endif
