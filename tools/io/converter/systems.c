#include "io/converter/systems.h"

#include "io/converter/process.h"
#include "io/crs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PAIRS_PER_FRAME = 1 << 18, WEB_MERCATOR = 3857 };

static converter process;

static void stop(void)
{
    converter_stop(&process);
}

/* A converter that has failed is of no use for the next question. */
static bool end_question(bool done)
{
    if (!done) {
        stop();
        process = (converter){0};
    }
    return done;
}

/* PROJ knows fewer spellings of a code than files have. */
static bool send_system(const char *crs, failure *why)
{
    long code = strpbrk(crs, "[({") ? 0 : crs_summarise(crs).code;
    char text[32];
    (void)snprintf(text, sizeof text, "EPSG:%ld", code);
    return converter_send_text(&process, code ? text : crs, why);
}

static bool ask(const char *question, const char *crs, const char *subject, const char *purpose,
                failure *why)
{
    static bool stops_at_exit;
    stops_at_exit = stops_at_exit || atexit(stop) == 0;
    process.subject = subject;
    return (process.is_open ||
            converter_start(&process, (const char *[]){"systems", NULL}, subject, purpose, why)) &&
           converter_send_text(&process, question, why) && send_system(crs, why);
}

static bool receive_reals(double *numbers, size_t count, failure *why)
{
    return converter_receive_into(&process, FRAME_REALS, numbers, count, why);
}

bool find_linear_unit(const char *subject, const char *crs, double *metres, failure *why)
{
    *metres = crs_summarise(crs).unit;
    return *metres > 0 ||
           end_question(ask("unit", crs, subject, "finding the unit of its CRS", why) &&
                        receive_reals(metres, 1, why));
}

bool compare_systems(const char *subject, const char *first, const char *second, bool *same,
                     failure *why)
{
    *same = crs_compare(first, second) == CRS_SAME;
    return *same || end_question(ask("compare", first, subject, "reprojecting", why) &&
                                 send_system(second, why) &&
                                 converter_receive_into(&process, FRAME_TRUTHS, same, 1, why));
}

bool check_one_system(const char *first_name, const char *first, const char *second_name,
                      const char *second, failure *why)
{
    crs_summary ours = crs_summarise(first);
    crs_summary theirs = crs_summarise(second);
    bool same = false;
    failure unknown;
    if (crs_compare(first, second) != CRS_DIFFERENT &&
        !compare_systems(second_name, first, second, &same, &unknown)) {
        tell_user("%s is in %s, and %s in %s, which are taken to be one system (%s)", first_name,
                  ours.name, second_name, theirs.name, unknown.message);
        return true;
    }
    return same || FAIL(why, "%s is in %s, but %s is in %s; reproject one of them", first_name,
                        ours.name, second_name, theirs.name);
}

bool reproject(const char *subject, const char *from, const char *to, double *pairs, size_t count,
               double *accuracy, failure *why)
{
    bool done = ask("reproject", from, subject, "reprojecting", why) && send_system(to, why);
    for (size_t at = 0; done && at < count; at += PAIRS_PER_FRAME) {
        size_t numbers = 2 * (count - at < PAIRS_PER_FRAME ? count - at : PAIRS_PER_FRAME);
        done = converter_send(&process, FRAME_REALS, pairs + 2 * at, numbers, why) &&
               receive_reals(pairs + 2 * at, numbers, why);
    }
    return end_question(done && converter_send(&process, FRAME_REALS, pairs, 0, why) &&
                        receive_reals(accuracy, 1, why));
}

bool find_scales(const char *crs, const double box[4], double scales[2])
{
    crs_summary summary = crs_summarise(crs);
    if (summary.code == WEB_MERCATOR) {
        const double radius = 6378137;
        double nearest = fmax(0, fmax(box[1], -box[3]));
        scales[0] = cosh(nearest / radius);
        scales[1] = cosh(fmax(fabs(box[1]), fabs(box[3])) / radius);
        return true;
    }
    /* A transverse Mercator is within 1% up to 900 km from its meridian, and so across 1,000 km
     * that are near it. Grids in feet cover a state at most. */
    bool is_local = (summary.is_transverse && (box[2] - box[0]) * summary.unit < 1e6) ||
                    (summary.unit > 0.3 && summary.unit < 0.31);
    failure ignored;
    return !is_local && end_question(ask("scales", crs, "", "", &ignored) &&
                                     converter_send(&process, FRAME_REALS, box, 4, &ignored) &&
                                     receive_reals(scales, 2, &ignored));
}
