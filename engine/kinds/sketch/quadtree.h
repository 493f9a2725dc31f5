/* The walk of a sketch's quadtree, which a range steers. */
#ifndef RF_ENGINE_KINDS_SKETCH_QUADTREE_H
#define RF_ENGINE_KINDS_SKETCH_QUADTREE_H

#include "engine/base/parallel.h"
#include "engine/kinds/sketch/tables.h"

typedef struct rf_place {
    rf_quadtree_box box;
    double middle[RF_SKETCH_AXES], half[RF_SKETCH_AXES];
    double reach2; /* the square of half its diagonal */
    bool is_small; /* the slack spans its diagonal; a cell always is */
    bool has_table;
} rf_place;

/* Takes what the range holds of the place and returns 0, or else returns a note that is not 0, for
 * the calls on its children. It decides a small place. */
typedef int rf_classifier(rf_reading *r, const void *range, const rf_place *place, int note);

static inline rf_place rf_place_of(const rf_reading *r, const rf_quadtree_box *box)
{
    const rf_sketch_plan *plan = r->plan;
    rf_place place = {*box, .has_table = plan->levels[box->level].has_tables};
    for (int axis = 0; axis < plan->dims; axis++) {
        uint32_t first = box->at[axis] << box->level;
        double half =
            (double)(uint32_t)rf_least(1U << box->level, plan->levels[0].boxes[axis] - first) / 2;
        place.middle[axis] = (first + half) * plan->side;
        place.half[axis] = half * plan->side;
        place.reach2 += place.half[axis] * place.half[axis];
    }
    double slack = r->outward + r->inward;
    place.is_small = box->level == 0 || 4 * place.reach2 <= slack * slack;
    return place;
}

static inline void rf_take_place(rf_reading *r, const rf_place *place)
{
    rf_take(r, rf_box_total(r, &place->box), false);
}

void rf_walk_quadtree(rf_reading *r, const void *range, rf_classifier *classify, int note);

#endif
