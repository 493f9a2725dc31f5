#include "engine/kinds/sketch/quadtree.h"

static void visit(rf_reading *r, const void *range, rf_classifier *classify,
                  const rf_quadtree_box *box, int note)
{
    if (r->operation == RF_KEEP_LEAST && rf_box_total(r, box)->integer >= rf_total_of(r).integer)
        return;
    r->boxes++;
    rf_place place = rf_place_of(r, box);
    note = classify(r, range, &place, note);
    rf_quadtree_box child = {0};
    for (unsigned which = 0; note && box->level > 0 && which < 1U << r->plan->dims; which++)
        if (rf_child_box(r->plan, box, which, &child))
            visit(r, range, classify, &child, note);
}

void rf_walk_quadtree(rf_reading *r, const void *range, rf_classifier *classify, int note)
{
    visit(r, range, classify, &(rf_quadtree_box){r->plan->top, {0}}, note);
}
