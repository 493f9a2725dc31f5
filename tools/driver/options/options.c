#include "driver/options/options.h"

#include "driver/options/shapes.h"
#include "driver/options/values.h"

#include <ctype.h>
#include <math.h>

const char *const numa_names[] = {[RF_NUMA_AUTO] = "auto",
                                  [RF_NUMA_REPLICATE] = "replicate",
                                  [RF_NUMA_INTERLEAVE] = "interleave",
                                  [RF_NUMA_OFF] = "off",
                                  NULL};
static const char *const side_names[] = {
    [RF_SIDE_BOTH] = "both", [RF_SIDE_INNER] = "inner", [RF_SIDE_OUTER] = "outer", NULL};
static const char *const scale_names[] = {
    [SCALE_AUTO] = "auto", [SCALE_LINEAR] = "linear", [SCALE_LOG] = "log", NULL};

const char *sketch_fold_choice(size_t number)
{
    for (size_t i = 0; rf_fold_at(i); i++)
        if (rf_fold_at(i)->keep && number-- == 0)
            return rf_fold_at(i)->name;
    return NULL;
}

/* A sketch is made by a verb of its own. */
static const char *kind_choice(size_t number)
{
    return rf_kind_name((rf_kind)(number + (number >= RF_KIND_SKETCH)));
}

static bool parse_kind(const option *self, const char *text, void *field, failure *why)
{
    if (!parse_choice(self, text, field, why))
        return false;
    *(int *)field += *(int *)field >= RF_KIND_SKETCH;
    return true;
}

static const char *isa_choice(size_t number)
{
    return rf_isa_name((rf_isa)number);
}

static const char *kernel_choice_at(size_t number)
{
    return rf_kernel_name((rf_kernel_form)number);
}

#define FIELD(name) .field = offsetof(settings, name)

/* Two rows may have one name, if no verb takes the groups of both. */
static const option options[] = {
    {"neighbours", "K", "how many neighbours, or which one, counting from 1", parse_whole, FIELD(k),
     .group = OPTIONS_SEARCH, .letter = 'k', .least = 1, .most = RF_MAX_ROWS, .section = "Ranges"},
    {"shape", "NAME", "", parse_shape, FIELD(shape), .choice_at = shape_choice,
     .group = OPTIONS_SHAPES},
    {"radius", "R[,R2...]", "the radius of every ball, or half the side of every box",
     parse_distances, FIELD(radii), .group = OPTIONS_RADIUS, .letter = 'r', .most = MAX_LENGTHS},
    {"radius", "R,R2...", "where the bins end; or lin:LOW:HIGH:BINS, or log:LOW:HIGH:BINS",
     parse_text, FIELD(bins), .group = OPTIONS_PAIRS, .letter = 'r'},
    {"min-points", "M", "how many in a ball make its centre a core point (default: 1)", parse_whole,
     FIELD(min_points), .group = OPTIONS_CLUSTER, .least = 1, .most = RF_MAX_ROWS},
    {"kernel", "NAME", "", parse_kernel, FIELD(kernel), .choice_at = kernel_choice_at,
     .group = OPTIONS_KERNEL},
    {"bandwidth", "H", "the standard deviation of a Gaussian (default: a sixth of the radius)",
     parse_distances, FIELD(bandwidth), .group = OPTIONS_KERNEL, .most = 1},
    {"metric", "NAME", ": the distance of balls and neighbours", parse_choice, FIELD(metric),
     .choice_at = rf_metric_name, .group = OPTIONS_RANGES},
    {"open", NULL, "leave out points on the boundary", NULL, FIELD(open), .group = OPTIONS_RANGES},
    {"half-open", NULL, "give a shared edge to one box or polygon only", NULL, FIELD(half_open),
     .group = OPTIONS_SHAPES},
    {"exclude-self", NULL, "without QUERIES: leave out each query's own point", NULL,
     FIELD(exclude_self), .group = OPTIONS_SELF},
    {"grid", "WxH", "query a raster over the points, row by row from the top left", parse_grid,
     FIELD(grid), .group = OPTIONS_GRID, .most = MAX_GRID_SIDE},
    {"cell", "SIZE", "the same, by the side of its pixels", parse_distances, FIELD(cell),
     .group = OPTIONS_GRID, .most = 1},
    {"for", "SHAPE", ": what it answers fastest", parse_shape, FIELD(shape),
     .choice_at = sketch_shape_choice, .group = OPTIONS_SKETCH, .section = "The sketch"},
    {"folds", "A,B", " (default: all that the input allows)", parse_folds, FIELD(folds),
     .choice_at = sketch_fold_choice, .group = OPTIONS_SKETCH},
    {"table-radius", "R", "for balls: keep a table of those up to radius R", parse_real,
     FIELD(table_radius), .group = OPTIONS_SKETCH, .most = RF_MAX_COORDINATE},
    {"domain", "LO...,HI...", "what the grid or sketch covers (default: the points' box)",
     parse_numbers, FIELD(domain), .group = OPTIONS_GRID | OPTIONS_SKETCH,
     .least = -RF_MAX_COORDINATE, .section = "Extent and slack"},
    {"eps", "E", "points within E x the radius of the boundary may go either way", parse_real,
     FIELD(eps), .group = OPTIONS_SLACK | OPTIONS_TRADEOFF, .most = 1},
    {"eps", "E", "the relative error that a result may have", parse_real, FIELD(eps),
     .group = OPTIONS_DENSITY, .most = 1},
    {"abs-eps", "A", "points within distance A of the boundary may go either way", parse_distances,
     FIELD(abs_eps), .group = OPTIONS_SLACK | OPTIONS_SKETCH, .most = 1},
    {"side", "inner|outer|both", "slack may only leave points out, only let them in, or both",
     parse_choice, FIELD(side), .choices = side_names, .group = OPTIONS_SHAPES | OPTIONS_PAIRS},
    {"bounds", NULL, "add a lower and an upper bound on the exact answer", NULL, FIELD(bounds),
     .group = OPTIONS_BOUNDS},
    {"columns", "A,B", "the coordinates in POINTS, by name or position from 1", parse_text,
     FIELD(columns), .group = OPTIONS_COLUMNS | OPTIONS_SKETCH, .section = "Input"},
    {"query-columns", "A,B", "the numbers of a range in QUERIES", parse_text, FIELD(query_columns),
     .group = OPTIONS_QUERY_FILE},
    {"weight", "COLUMN", "the column of POINTS that holds the weights", parse_text, FIELD(weight),
     .group = OPTIONS_WEIGHTS},
    {"weights", "FILE", "a file with one weight for each point", parse_text, FIELD(weights),
     .group = OPTIONS_WEIGHTS},
    {"query-weight", "COLUMN", "the column of QUERIES that holds their weights", parse_text,
     FIELD(query_weight), .group = OPTIONS_PAIRS},
    {"boxes", NULL, "POINTS holds boxes, lows then highs; a range finds those it meets", NULL,
     FIELD(boxes), .group = OPTIONS_BOXES},
    {"lonlat", NULL, "great-circle distances; lengths take a unit, as in 20km", NULL, FIELD(lonlat),
     .group = OPTIONS_COLUMNS},
    {"periodic", "L[,L2...]", "wrap the axes around at these lengths; 0 for one that does not",
     parse_numbers, FIELD(periods), .group = OPTIONS_COLUMNS},
    {"skip-invalid", NULL, "leave out rows with an empty or NaN coordinate or weight", NULL,
     FIELD(skip_invalid), .group = OPTIONS_COLUMNS | OPTIONS_SKETCH},
    {"layer", "NAME", "the layer or sheet to read from a file that has several", parse_text,
     FIELD(tables.layer), .group = OPTIONS_TEXT},
    {"query-layer", "NAME", "the same for QUERIES alone", parse_text, FIELD(tables.query_layer),
     .group = OPTIONS_QUERY_FILE},
    {"delimiter", "NAME", "comma, semicolon, tab, space or bar (default: detected)",
     parse_delimiter, FIELD(tables.delimiter), .group = OPTIONS_TEXT},
    {"decimal", "point|comma", "the decimal mark of text input (default: detected)", parse_decimal,
     FIELD(tables.decimal), .group = OPTIONS_TEXT},
    {"header", "yes|no", "whether text input names its columns (default: detected)", parse_header,
     FIELD(tables.header), .group = OPTIONS_TEXT},
    {"quotes", "yes|no", "whether \" encloses fields of text input (default: detected)",
     parse_quotes, FIELD(tables), .group = OPTIONS_TEXT},
    {"points", "N", "how many points (default: 1000)", parse_whole, FIELD(points),
     .group = OPTIONS_GENERATE, .letter = 'n', .most = RF_MAX_ROWS, .section = "The points"},
    {"dimensions", "D", "coordinates in a point (default: 2)", parse_whole, FIELD(dimensions),
     .group = OPTIONS_GENERATE, .letter = 'd', .least = 1, .most = RF_MAX_DIMENSIONS},
    {"seed", "S", "fixes the clusters and the points (default: 1)", parse_whole, FIELD(seed),
     .group = OPTIONS_GENERATE, .most = INFINITY},
    {"set", "K", "which independent sample of that seed to draw (default: 0)", parse_whole,
     FIELD(set), .group = OPTIONS_GENERATE, .most = INFINITY},
    {"output", "FILE", "in the format that its extension names (default: CSV on standard output)",
     parse_text, FIELD(output), .group = OPTIONS_OUTPUT, .letter = 'o', .section = "Output"},
    {"keep", "A,B", "copy these columns of the queries to the output", parse_text, FIELD(keep),
     .group = OPTIONS_KEEP},
    {"keep-point", "A,B", "copy these columns of the matched point to the output", parse_text,
     FIELD(keep_point), .group = OPTIONS_MATCHES | OPTIONS_SEARCH},
    {"of", "FOLD:COLUMN,...", "what to report, such as count,mean:price,std:price", parse_text,
     FIELD(of), .group = OPTIONS_SUMMARY},
    {"by", "COLUMN", "give each result once for each value of this column of POINTS", parse_text,
     FIELD(by), .group = OPTIONS_CATEGORIES},
    {"distances", NULL, "add the distance of each pair", NULL, FIELD(distances),
     .group = OPTIONS_LIST},
    {"once", NULL, "without QUERIES: each pair of distinct points once, with query < point", NULL,
     FIELD(once), .group = OPTIONS_LIST},
    {"unordered", NULL, "leave the points of a range in any order, which is faster", NULL,
     FIELD(unordered), .group = OPTIONS_LIST},
    {"only", "TEST", "write only the rows that pass a comparison, such as 'count>=5'",
     parse_comparison, FIELD(only), .group = OPTIONS_RANGES},
    {"ids", NULL, "add the row, from 0, of the point that has the value", NULL, FIELD(ids),
     .group = OPTIONS_IDS},
    {"no-formula-guard", NULL, "put no ' before kept text that a spreadsheet would run", NULL,
     FIELD(raw_text), .group = OPTIONS_KEEP},
    {"scale", "auto|linear|log", "the scale of the values in a picture", parse_choice, FIELD(scale),
     .choices = scale_names, .group = OPTIONS_PICTURE},
    {"stats", "FILE", "write timings and sizes as JSON", parse_text, FIELD(stats),
     .group = OPTIONS_INDEX | OPTIONS_SKETCH},
    {"index", "KIND", " (default: by the job)", parse_kind, FIELD(index), .choice_at = kind_choice,
     .group = OPTIONS_INDEX, .section = "Running"},
    {"gamma", "G", "for tradeoff: 2 to 1/E, larger is faster (default: what fits)", parse_real,
     FIELD(gamma), .group = OPTIONS_TRADEOFF, .least = 2, .most = 1000},
    {"radius-range", "LO,HI", "for tradeoff: the radii to cover (default: the job's)",
     parse_numbers, FIELD(radius_range), .group = OPTIONS_TRADEOFF, .least = 1e-100},
    {"cover", "R", "for extremes in halfspaces: the radius of a cover; 0: the usual", parse_real,
     FIELD(cover), .group = OPTIONS_SKETCH | OPTIONS_IDS, .most = RF_MAX_COORDINATE},
    {"max-memory", "SIZE", "refuse a run that needs more, such as 512M or 8G", parse_size,
     FIELD(max_memory), .group = OPTIONS_INDEX | OPTIONS_SKETCH, .least = 1},
    {"threads", "N", "how many threads (default: one for each allowed core)", parse_int,
     FIELD(tables.threads), .group = OPTIONS_THREADS, .least = 1, .most = RF_MAX_THREADS},
    {"isa", "NAME", " (default: the best available)", parse_choice, FIELD(tables.isa),
     .choice_at = isa_choice, .group = OPTIONS_INDEX},
    {"numa", "NAME", "auto, replicate, interleave or off: where the index lies", parse_choice,
     FIELD(tables.numa), .choices = numa_names, .group = OPTIONS_INDEX},
    {"help", NULL, "show this help", NULL, FIELD(help), .group = ~0U, .letter = 'h'},
};
enum { OPTION_COUNT = sizeof options / sizeof *options };

/* Also gives the value that is attached to the word, as in --eps=0.1 and -n5, or NULL.
 * Abbreviations are not taken: every new option would break some. */
static const option *find_option(const char *word, unsigned groups, const char **value)
{
    for (const option *entry = options; entry < options + OPTION_COUNT; entry++) {
        if (!(entry->group & groups))
            continue;
        size_t length = strlen(entry->name);
        if (word[1] == entry->letter && !isalpha((unsigned char)word[2])) {
            *value = word[2] ? word + 2 : NULL;
            return entry;
        }
        if (word[1] == '-' && strcspn(word + 2, "=") == length &&
            strncmp(word + 2, entry->name, length) == 0) {
            *value = word[2 + length] ? word + 3 + length : NULL;
            return entry;
        }
    }
    return NULL;
}

static bool apply_option(settings *given, const option *entry, const char *value, failure *why)
{
    void *field = (char *)given + entry->field;
    if (!entry->value) {
        *(bool *)field = true;
        return !value || FAIL_USAGE(why, "--%s takes no value", entry->name);
    }
    if (!value)
        return FAIL_USAGE(why, "--%s needs a value: %s", entry->name, entry->value);
    failure_set(why, EXIT_BAD_USAGE, "--%s: \"%s\" is not valid; expected ", entry->name, value);
    return entry->parse(entry, value, field, why);
}

static bool refuse_option(const char *word, const char *verb, unsigned groups, failure *why)
{
    const char *value = NULL;
    const option *entry = find_option(word, ~0U, &value);
    if (entry)
        failure_set(why, EXIT_BAD_USAGE, "--%s does not apply to %s", entry->name, verb);
    else
        failure_set(why, EXIT_BAD_USAGE, "unknown option %s", word);
    if (groups & OPTIONS_CLUSTER &&
        (strncmp(word, "--eps", 5) == 0 || strncmp(word, "--min", 5) == 0))
        failure_append(why, "; DBSCAN's eps is --radius, and its min_samples is --min-points");
    return false;
}

static settings default_settings(void)
{
    return (settings){.eps = NAN,
                      .cover = NAN,
                      .index = ANY_KIND,
                      .tables.threads = rf_default_threads(),
                      .min_points = 1,
                      .points = 1000,
                      .dimensions = 2,
                      .seed = 1};
}

static bool settle_grid(settings *given, failure *why)
{
    if (!given->cell.count)
        return true;
    if (given->grid.width)
        return FAIL_USAGE(why, "give --grid or --cell, not both");
    if (given->cell.values[0] == 0)
        return FAIL_USAGE(why, "--cell must be more than 0");
    given->grid = (grid_size){1, 1};
    return true;
}

bool parse_options(settings *given, const char *verb, unsigned groups, int count, char **words,
                   pool *memory, failure *why)
{
    *given = default_settings();
    given->operands = pool_allocate(memory, (size_t)count, sizeof *given->operands, why);
    if (!given->operands)
        return false;
    bool seen[OPTION_COUNT] = {false};
    bool only_operands = false;
    for (int i = 0; i < count && !given->help; i++) {
        const char *word = words[i];
        if (only_operands || word[0] != '-' || !word[1]) {
            given->operands[given->operand_count++] = word;
            continue;
        }
        only_operands = strcmp(word, "--") == 0;
        if (only_operands)
            continue;
        const char *value = NULL;
        const option *entry = find_option(word, groups, &value);
        if (!entry)
            return refuse_option(word, verb, groups, why);
        if (seen[entry - options])
            return FAIL_USAGE(why, "--%s is given twice", entry->name);
        seen[entry - options] = true;
        if (entry->value && !value && i + 1 < count && strncmp(words[i + 1], "--", 2) != 0)
            value = words[++i];
        if (!apply_option(given, entry, value, why))
            return false;
    }
    return given->help || settle_grid(given, why);
}

void list_names(const char *(*name_at)(size_t number), const char *last, failure *text)
{
    for (size_t i = 0; name_at(i); i++)
        failure_append(text, "%s%s", i == 0 ? "" : name_at(i + 1) ? ", " : last, name_at(i));
}

void print_options(FILE *stream, unsigned groups)
{
    const char *heading = NULL;
    for (const option *entry = options; entry < options + OPTION_COUNT; entry++) {
        heading = entry->section ? entry->section : heading;
        if (!(entry->group & groups))
            continue;
        if (heading)
            (void)fprintf(stream, "\n%s:\n", heading);
        heading = NULL;
        char letter[] = {'-', entry->letter, ',', '\0'};
        char usage[64];
        (void)snprintf(usage, sizeof usage, "--%s %s", entry->name,
                       entry->value ? entry->value : "");
        failure names = {0};
        if (entry->choice_at)
            list_names(entry->choice_at, " or ", &names);
        (void)fprintf(stream, "  %3s %-23s %s%s\n", entry->letter ? letter : "", usage,
                      names.message, entry->help);
    }
}
