/* The sketch verb. */
#include "driver/job/sketcher.h"
#include "driver/options/paths.h"
#include "driver/verbs/verbs.h"

static bool run_sketch(const verb *self, const settings *given, pool *memory, failure *why)
{
    (void)self;
    (void)memory;
    sketcher s;
    const char *path = given->operands[0];
    bool done = sketch_begin(&s, given, why) && check_paths(given, why) &&
                (given->domain.count || sketch_measure(&s, path, (table_share){0}, why)) &&
                sketch_create(&s, true, why) && sketch_feed(&s, path, (table_share){0}, why) &&
                sketch_save(&s, why);
    sketch_end(&s);
    return done;
}

const verb sketch_verb = {
    .name = "sketch",
    .operands = "POINTS -o SKETCH",
    .least_operands = 1,
    .most_operands = 1,
    .option_groups =
        OPTIONS_SKETCH | OPTIONS_WEIGHTS | OPTIONS_TEXT | OPTIONS_THREADS | OPTIONS_OUTPUT,
    .summary = "summarise any number of points in fixed memory",
    .details =
        "Summarises POINTS, which may be a stream of any length, for the shape of --for. The\n"
        "verbs that --folds lists take the sketch in place of POINTS, and are right for every\n"
        "point that is farther than --abs-eps from a range's boundary.\n",
    .examples = "  rangefold sketch trips.csv --for box --abs-eps 50 --weight fare -o trips.rf\n"
                "  rangefold sketch - --for ball --abs-eps 0.01 --domain 0,0,1,1 -o live.rf\n"
                "  rangefold sum trips.rf zones.csv\n",
    .run = run_sketch,
};
