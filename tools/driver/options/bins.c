#include "driver/options/bins.h"

#include "io/fields.h"
#include "io/meaning/meaning.h"
#include "io/numbers.h"

#include <stdio.h>

enum { LABEL_BYTES = NUMBER_MAX_TEXT + 8 };

/* Takes the text up to the next separator, and moves past that. */
static span next_item(const char **at, char separator)
{
    span item = {*at, strchrnul(*at, separator)};
    *at = item.end + (*item.end != '\0');
    return trimmed(item);
}

static bool make_edges(bin_edges *edges, size_t count, pool *memory, failure *why)
{
    edges->count = count;
    edges->values = pool_allocate(memory, count, sizeof *edges->values, why);
    edges->labels = pool_allocate(memory, count, sizeof *edges->labels, why);
    return edges->values && edges->labels;
}

static bool list_edges(const char *text, bin_edges *edges, pool *memory, failure *why)
{
    size_t count = 1;
    for (const char *at = text; *at; at++)
        count += *at == ',';
    if (count > MAX_BINS)
        return FAIL_USAGE(why, "--radius lists %zu radii, and may list %d", count, MAX_BINS);
    if (!make_edges(edges, count, memory, why))
        return false;
    for (size_t i = 0; i < count; i++)
        edges->labels[i] = next_item(&text, ',');
    return true;
}

/* ---- The short form ---- */

typedef struct spacing {
    bool logarithmic;
    span ends[2];
    double low, high; /* in `unit` */
    const char *unit; /* or NULL */
    int64_t bins;
} spacing;

static bool read_spacing(const char *text, spacing *s)
{
    s->logarithmic = strncmp(text, "log:", 4) == 0;
    if (!s->logarithmic && strncmp(text, "lin:", 4) != 0)
        return false;
    text += 4;
    double values[2];
    const char *units[2];
    for (int i = 0; i < 2; i++) {
        s->ends[i] = next_item(&text, ':');
        if (!parse_length(s->ends[i], &values[i]))
            return false;
        units[i] = unit_of_length(s->ends[i]);
    }
    const char *end = text + strlen(text);
    if (parse_int64(text, end, &s->bins) != end || s->bins < 1 || s->bins >= MAX_BINS ||
        (!units[0] != !units[1] && values[0] != 0))
        return false;
    s->unit = units[1];
    s->low = values[0] / (s->unit ? in_metres(1, span_of(s->unit)) : 1);
    parse_double(s->ends[1].begin, s->ends[1].end, &s->high);
    return (s->logarithmic ? s->low > 0 : s->low >= 0) && s->low < s->high && isfinite(s->high);
}

/* Fifteen digits make an edge such as 0.3 or 100 the number that it would be if it were typed. */
static span label_edge(const spacing *s, size_t edge, char *text)
{
    if (edge == 0 || edge == (size_t)s->bins)
        return s->ends[edge > 0];
    long double share = (long double)edge / (long double)s->bins;
    long double value = s->logarithmic ? s->low * powl((long double)s->high / s->low, share)
                                       : s->low + ((long double)s->high - s->low) * share;
    (void)snprintf(text, LABEL_BYTES, "%.15Lg%s", value, s->unit ? s->unit : "");
    return span_of(text);
}

static bool space_edges(const char *text, bin_edges *edges, pool *memory, failure *why)
{
    spacing s;
    if (!read_spacing(text, &s))
        return FAIL_USAGE(why,
                          "--radius: \"%.200s\" is not valid; expected lin:LOW:HIGH:BINS or "
                          "log:LOW:HIGH:BINS, such as log:0.1:25:20, with LOW below HIGH and for "
                          "log above 0, a unit on both or neither, and 1 to %d bins",
                          text, MAX_BINS - 1);
    /* The first row starts at 0 in any case. */
    size_t first = s.low == 0;
    size_t count = (size_t)s.bins + 1 - first;
    char *labels = pool_allocate(memory, count, LABEL_BYTES, why);
    if (!labels || !make_edges(edges, count, memory, why))
        return false;
    for (size_t i = 0; i < count; i++)
        edges->labels[i] = label_edge(&s, first + i, labels + i * LABEL_BYTES);
    return true;
}

/* ---- Either form ---- */

static bool read_edge(bin_edges *edges, size_t i, failure *why)
{
    span label = edges->labels[i];
    if (!parse_length(label, &edges->values[i]) || edges->values[i] < 0)
        return FAIL_USAGE(why,
                          "--radius: \"%.*s\" is not valid; expected numbers, 0 or more, between "
                          "commas and with any unit, or bins such as lin:0:25:40 or log:0.1:25:20",
                          (int)span_length(label), label.begin);
    return true;
}

bool check_ascending(const bin_edges *edges, failure *why)
{
    for (size_t i = 1; i < edges->count; i++)
        if (edges->values[i] < edges->values[i - 1])
            return FAIL_USAGE(why, "the radii must ascend, but %.*s follows %.*s",
                              (int)span_length(edges->labels[i]), edges->labels[i].begin,
                              (int)span_length(edges->labels[i - 1]), edges->labels[i - 1].begin);
    return true;
}

bool parse_bins(const char *text, bin_edges *edges, length_list *typical, pool *memory,
                failure *why)
{
    if (!(strchr(text, ':') ? space_edges : list_edges)(text, edges, memory, why))
        return false;
    *typical = (length_list){.count = 1};
    for (size_t i = 0; i < edges->count; i++) {
        if (!read_edge(edges, i, why))
            return false;
        double value = edges->values[i];
        const char *unit = unit_of_length(edges->labels[i]);
        /* The first unit of the sky is that of the output, so it stays. */
        if (!typical->has_unit || (unit && !is_sky_unit(unit_of_length(typical->labels[0])))) {
            typical->values[0] = value;
            typical->labels[0] = edges->labels[i];
        }
        typical->has_unit |= unit != NULL;
        typical->has_bare |= !unit && value != 0 && isfinite(value);
    }
    return true;
}
