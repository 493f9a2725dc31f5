/* The table of halfspaces of a quadtree box (section 3.1 of the paper).
 *
 * The cells are accumulated along the height, and then each other axis is swept away: the row for a
 * slope combines the rows along that axis, each shifted by the slope times its distance from the
 * middle. The paper recurses by halves, and its error grows with the levels. One sweep, or two,
 * keep it constant. Nothing is subtracted, so this serves any semigroup; but sums take the
 * halfspaces that face downward as complements. */
#include "engine/base/parallel.h"
#include "engine/kinds/sketch/tables.h"

enum { SLOPES_TOGETHER = 8, BOXES_PER_WORKER = 8 };

static size_t slopes_of(uint32_t steps)
{
    return 2 * (size_t)steps + 1;
}

static uint32_t strips_of(const rf_halfbox_form *form, int axis)
{
    return (form->extent[axis] + form->strip[axis] - 1) / form->strip[axis];
}

/* The entries of a face's table, and in *largest the most that it has on the way there. */
static size_t face_size(const rf_halfbox_form *form, int dims, int height, size_t *largest)
{
    size_t rows = 1;
    size_t length = form->extent[height] + 1;
    for (int axis = 0; axis < dims; axis++)
        rows *= axis == height ? 1 : form->extent[axis];
    for (int axis = 0; axis < dims; axis++) {
        if (axis == height)
            continue;
        *largest = rf_most(*largest, rows * length);
        rows /= form->extent[axis];
        if (form->strip[axis])
            *largest =
                rf_most(*largest, rows * strips_of(form, axis) * slopes_of(form->strip[axis]) *
                                      (length + form->strip[axis]));
        rows *= slopes_of(form->steps[axis]);
        length += 2 * (size_t)form->margin[axis];
    }
    return rows * length;
}

/* The two buffers between which the sweeps go. The first form is the largest. */
static size_t scratch_of(const rf_sketch_plan *plan, int level)
{
    size_t largest = 0;
    for (int height = 0; height < plan->dims; height++)
        face_size(plan->levels[level].forms, plan->dims, height, &largest);
    return 2 * largest;
}

void rf_plan_halfboxes(rf_sketch_plan *plan, int level)
{
    rf_sketch_level *own = &plan->levels[level];
    own->has_tables = true;
    for (unsigned edges = 0; edges < 1U << plan->dims; edges++) {
        rf_halfbox_form *form = &own->forms[edges];
        size_t boxes = 1;
        for (int axis = 0; axis < plan->dims; axis++) {
            uint32_t before = own->boxes[axis] - 1;
            bool last = edges >> axis & 1;
            uint32_t extent =
                last || !before ? plan->levels[0].boxes[axis] - (before << level) : 1U << level;
            boxes *= last ? 1 : before;
            form->extent[axis] = extent;
            form->steps[axis] = (extent + 3) / 4;
            form->strip[axis] =
                extent > RF_MOST_IN_ONE_SWEEP ? 2 * (uint32_t)(sqrt(extent) / 2) : 0;
            form->margin[axis] = (extent + 1) / 2 + form->strip[axis];
        }
        for (int height = 0; height < plan->dims; height++)
            form->face_start[height + 1] =
                form->face_start[height] + face_size(form, plan->dims, height, &(size_t){0});
        form->first = plan->halfboxes;
        plan->halfboxes += boxes * form->face_start[plan->dims];
    }
    plan->scratch =
        rf_most(plan->scratch, scratch_of(plan, level) * rf_most(own->count / BOXES_PER_WORKER, 1));
}

/* The box's table for halfspaces that face upward; those that face downward follow all of these. */
static rf_number *table_of(const rf_reading *r, const rf_quadtree_box *box,
                           const rf_halfbox_form **form)
{
    const rf_sketch_level *level = &r->plan->levels[box->level];
    unsigned edges = 0;
    size_t number = 0;
    for (int axis = 0; axis < r->plan->dims; axis++) {
        bool last = box->at[axis] + 1 == level->boxes[axis];
        edges |= (unsigned)last << axis;
        number = last ? number : number * (level->boxes[axis] - 1) + box->at[axis];
    }
    *form = &level->forms[edges];
    return r->tables + r->plan->totals_end + (*form)->first +
           number * (*form)->face_start[r->plan->dims];
}

void rf_take_halfbox(rf_reading *r, const rf_quadtree_box *box, const rf_plane *plane)
{
    const rf_sketch_plan *plan = r->plan;
    const rf_halfbox_form *form = NULL;
    const rf_number *table = table_of(r, box, &form);
    int height = rf_steepest_axis(plane, plan->dims);
    double scale = 1 / plane->normal[height];
    bool flipped = scale < 0 && r->operation == RF_KEEP_LEAST;
    double intercept = plane->offset / plan->side * scale - (box->at[height] << box->level);
    size_t row = 0;
    size_t margin = 0;
    for (int axis = 0; axis < plan->dims; axis++) {
        if (axis == height)
            continue;
        double slope = -plane->normal[axis] * scale;
        size_t slopes = slopes_of(form->steps[axis]);
        intercept += slope * ((box->at[axis] << box->level) + form->extent[axis] / 2.0);
        row = row * slopes +
              rf_nearest_index(((flipped ? -slope : slope) + 1) * form->steps[axis], slopes - 1);
        margin += form->margin[axis];
    }
    size_t last = form->extent[height] + 2 * margin;
    intercept = flipped ? form->extent[height] - intercept : intercept;
    const rf_number *below =
        &table[(flipped ? plan->halfboxes : 0) + form->face_start[height] + row * (last + 1) +
               rf_nearest_index(intercept + (double)margin, last)];
    bool complement = scale < 0 && !flipped;
    rf_take(r, below, complement);
    if (complement)
        rf_take(r, rf_box_total(r, box), false);
}

/* ---- Building ---- */

/* From in[outer][places][slopes][inner][length] to out[outer][groups][slopes][inner][length]. */
typedef struct sweep {
    rf_operation operation;
    rf_run_combiner *combine;
    const rf_number *in;
    rf_number *out;
    size_t outer, inner, length;
    size_t places, together; /* a group is that many places */
    uint32_t width;          /* of a place, in cells */
    double middle;           /* of a group */
    uint32_t steps_in, steps_out, margin;
} sweep;

static size_t groups_of(const sweep *s)
{
    return (s->places + s->together - 1) / s->together;
}

static size_t slope_runs_of(const sweep *s)
{
    return (slopes_of(s->steps_out) + SLOPES_TOGETHER - 1) / SLOPES_TOGETHER;
}

/* A few slopes at a time, so that they share the rows that they read. */
static void sweep_part(void *context, size_t item, int worker)
{
    (void)worker;
    const sweep *s = context;
    size_t first = item % slope_runs_of(s) * SLOPES_TOGETHER;
    size_t end = rf_least(first + SLOPES_TOGETHER, slopes_of(s->steps_out));
    item /= slope_runs_of(s);
    size_t inner = item % s->inner;
    size_t group = item / s->inner % groups_of(s);
    size_t outer = item / s->inner / groups_of(s);
    size_t length = s->length + 2 * (size_t)s->margin;
    for (size_t i = 0; i < rf_least(s->together, s->places - group * s->together); i++) {
        size_t place = outer * s->places + group * s->together + i;
        for (size_t k = first; k < end; k++) {
            rf_number *out =
                s->out +
                ((item / s->inner * slopes_of(s->steps_out) + k) * s->inner + inner) * length;
            for (size_t j = 0; i == 0 && j < length; j++)
                out[j] = rf_identity(s->operation);
            double slope = (double)k / s->steps_out - 1;
            size_t nearest =
                rf_nearest_index((slope + 1) * s->steps_in, slopes_of(s->steps_in) - 1);
            const rf_number *in =
                s->in + ((place * slopes_of(s->steps_in) + nearest) * s->inner + inner) * s->length;
            size_t shift =
                rf_nearest_index(s->margin - slope * (((double)i + 0.5) * s->width - s->middle),
                                 2 * (size_t)s->margin);
            s->combine(s->operation, out + shift, in, false, s->length);
            s->combine(s->operation, out + shift + s->length, in + s->length - 1, true,
                       length - shift - s->length);
        }
    }
}

static void run_sweep(sweep *s, rf_number *out, int threads)
{
    s->out = out;
    size_t items = s->outer * groups_of(s) * s->inner * slope_runs_of(s);
    rf_parallel_for(rf_threads_for(threads, items, 4), items, sweep_part, s);
    s->in = out;
    s->length += 2 * (size_t)s->margin;
}

typedef struct builder {
    const rf_reading *reading;
    int level;
    rf_run_combiner *combine;
    rf_number *scratch;
    size_t scratch_size; /* of a worker */
    int threads;         /* within a box */
} builder;

/* Entry b of a row is its b lowest cells, or if `flipped` its highest. Returns the rows. */
static size_t accumulate(const rf_reading *r, const rf_quadtree_box *box,
                         const rf_halfbox_form *form, int height, bool flipped, rf_number *out)
{
    const rf_sketch_plan *plan = r->plan;
    size_t rows = 1;
    size_t stride = 1;
    for (int axis = 0; axis < plan->dims; axis++) {
        rows *= axis == height ? 1 : form->extent[axis];
        stride *= axis > height ? plan->levels[0].boxes[axis] : 1;
    }
    uint32_t cells = form->extent[height];
    for (size_t row = 0; row < rows; row++) {
        rf_quadtree_box foot = {0};
        size_t rest = row;
        for (int axis = plan->dims - 1; axis >= 0; axis--) {
            size_t extent = axis == height ? 1 : form->extent[axis];
            foot.at[axis] = (box->at[axis] << box->level) + (uint32_t)(rest % extent);
            rest /= extent;
        }
        const rf_number *column = r->cells + rf_box_number(plan, &foot);
        rf_number total = *out++ = rf_identity(r->operation);
        for (size_t i = 0; i < cells; i++)
            total = *out++ =
                rf_combine(r->operation, total, column[(flipped ? cells - 1 - i : i) * stride]);
    }
    return rows;
}

static void build_face(const builder *b, const rf_quadtree_box *box, int height, bool flipped,
                       rf_number *scratch)
{
    const rf_reading *r = b->reading;
    int dims = r->plan->dims;
    const rf_halfbox_form *form = NULL;
    rf_number *table = table_of(r, box, &form) + (flipped ? r->plan->halfboxes : 0);
    table += form->face_start[height];
    rf_number *buffers[] = {scratch, scratch + b->scratch_size / 2};
    sweep s = {r->operation, b->combine, scratch, .outer = 1, .length = form->extent[height] + 1};
    s.inner = accumulate(r, box, form, height, flipped, dims > 1 ? scratch : table);
    for (int axis = 0, left = dims - 1; left > 0; axis++) {
        if (axis == height)
            continue;
        uint32_t strip = form->strip[axis];
        s.inner /= form->extent[axis];
        s.places = form->extent[axis];
        s.width = 1;
        s.steps_in = 0;
        if (strip) {
            s.together = s.steps_out = strip;
            uint32_t half = strip / 2;
            s.middle = s.margin = half;
            run_sweep(&s, buffers[s.in == scratch], b->threads);
            s.places = strips_of(form, axis);
            s.width = s.steps_in = strip;
        }
        s.together = s.places;
        s.middle = form->extent[axis] / 2.0;
        s.steps_out = form->steps[axis];
        s.margin = form->margin[axis] - strip / 2;
        run_sweep(&s, --left ? buffers[s.in == scratch] : table, b->threads);
        s.outer *= slopes_of(s.steps_out);
    }
}

static void build_box(void *context, size_t number, int worker)
{
    const builder *b = context;
    rf_quadtree_box box = rf_numbered_box(b->reading->plan, b->level, number);
    for (int height = 0; height < b->reading->plan->dims; height++)
        for (int flipped = 0; flipped <= (b->reading->operation == RF_KEEP_LEAST); flipped++)
            build_face(b, &box, height, flipped, b->scratch + (size_t)worker * b->scratch_size);
}

/* The threads share the boxes if those are many, and otherwise each sweep. */
void rf_build_halfboxes(const rf_reading *r, int level, rf_run_combiner *combine,
                        rf_number *scratch, int threads)
{
    size_t boxes = r->plan->levels[level].count;
    int across = rf_threads_for(threads, boxes, BOXES_PER_WORKER);
    builder b = {r, level, combine, scratch, scratch_of(r->plan, level), across > 1 ? 1 : threads};
    rf_parallel_for(across, boxes, build_box, &b);
}
