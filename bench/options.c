#include "options.h"

#include <getopt.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>

static const char help[] =
    "Usage: bench/run [OPTION]...\n"
    "       bench/run all [SUITE]... [--trial]           writes the tables of docs/performance.md\n"
    "       bench/run files [--points N] [--repeats N]   the program, against Python's libraries\n"
    "       bench/run sedona [--points N] [--repeats N]  GeoParquet to Parquet, against SedonaDB\n"
    "       bench/run paper FILE.png                     Arya and Mount's experiment\n"
    "       bench/run trie [POINTS]                      Nickerson and Shi's experiment\n"
    "       bench/run stream [--points N]                the memory of sketching a pipe\n"
    "       bench/run gamma FILE.png [OPTION]...         the tradeoff suite, with its plot\n"
    "       bench/run versus COMMIT                      this checkout against that commit\n"
    "       bench/run ranks [--points N]                 how rangefold-mpi scales up to 8 ranks\n"
    "       bench/run python [--points N]                the Python package, against SciPy\n"
    "       bench/run answers [--points N]               summaries, distances, tags and lines\n"
    "       bench/run scipy [--points N...]              KDTree beside SciPy's\n"
    "       bench/run analyses [--table NAME]            pairs, clusters and densities\n"
    "Times Rangefold and its peers, checks their answers, and prints a Markdown table.\n"
    "\n"
    "  --suite NAME           standard (the default), sorted, cliffs, lidar, folds, polygons,\n"
    "                         scaling, orthogonal, updates, sketches or tradeoff\n"
    "  --input FILE           your own points, in place of a suite, with --radius R and --eps E\n"
    "  --centres FILE         their queries (the points themselves)\n"
    "  --data FOLDER          where the real data lies (../shared/data)\n"
    "  --workloads REGEX      only the rows that match, such as 2d/small or 3d/build\n"
    "  --engines REGEX        only those that match: Rangefold, nanoflann, CGAL, CGAL-med, Boost\n"
    "  --points N             points in each data set (4000000); the radii stay the same\n"
    "  --queries N            ranges in each batch (1000000)\n"
    "  --threads N            for every engine (all usable cores)\n"
    "  --isa NAME             Rangefold's kernels: auto, scalar, avx2, avx512 or neon\n"
    "  --leaf-size LIST       Rangefold's leaf sizes, such as 32,64 (0, its default)\n"
    "  --peer-leaf-size LIST  the peers' leaf sizes, in place of those below\n"
    "  --repeats N            rounds of timing (3)\n"
    "  --slice MS             time for a peer's sample of a batch (200)\n"
    "  --budget MS            no further round for a side that has spent this on a row (10000)\n"
    "  --check                time nothing; check whole batches\n"
    "  --verbose              print every timing, with its leaf size and sample, on stderr\n"
    "\n"
    "Method\n"
    "  Times are wall times from Google Benchmark. In each round every engine runs once, in\n"
    "  turn, and the table shows each one's best round. A build starts from an array of doubles\n"
    "  and includes any copy. Centres come in random order. Rangefold answers the whole batch,\n"
    "  and its time includes ordering it. A peer answers 64 evenly spread blocks of it, as long\n"
    "  as fit the slice, under a dynamic OpenMP loop, and counts without storing results. The\n"
    "  fastest peer gets every round, whatever the budget. Every list is 64-bit offsets and\n"
    "  ascending ids; CGAL and Boost get a second tree, with ids, for it. Peers are compiled with\n"
    "  -O3 -march=native, and all engines allocate from jemalloc. Each peer builds an index for\n"
    "  each of its leaf sizes, and every row shows the fastest:\n"
    "    nanoflann  leaves of 12, 32 and 128; serial build; with slack, counts in the inner ball\n"
    "    CGAL       Kd_tree, sliding midpoint, buckets of 16, 64 and 512; built with TBB;\n"
    "               Fuzzy_sphere, with the slack as its epsilon\n"
    "    CGAL-med   the same with median splits; buckets of 64, 128 and 512\n"
    "    Boost      packed R-tree, nodes of 16 and 128; serial build; filters the ball's bounding\n"
    "               box; with slack, counts in the inner ball\n"
    "\n"
    "Checks\n"
    "  Exact answers must be equal wherever two engines both answered. Approximate ones must lie\n"
    "  between the exact counts for the inner and the outer radius, over 10000 ranges of\n"
    "  Rangefold's and 500 of a peer's. A scan of all points confirms the first 16 ranges.\n"
    "  --check bounds whole batches, and compares the ids of lists and their order too.\n"
    "  Neighbours must lie at the same distances, to within rounding.\n"
    "  The exit status is 1 if a check or an engine fails, and 2 for a bad command line.\n"
    "\n"
    "Examples\n"
    "  bench/run\n"
    "  bench/run --input scan.las --radius 0.5 --threads 8\n"
    "  bench/run --engines rangefold --workloads 'small|medium' --leaf-size 32,64 --verbose\n";

static const struct option known_options[] = {
    {"suite", required_argument, NULL, 's'},
    {"data", required_argument, NULL, 'D'},
    {"input", required_argument, NULL, 'I'},
    {"centres", required_argument, NULL, 'C'},
    {"radius", required_argument, NULL, 'R'},
    {"eps", required_argument, NULL, 'E'},
    {"workloads", required_argument, NULL, 'w'},
    {"engines", required_argument, NULL, 'e'},
    {"points", required_argument, NULL, 'n'},
    {"queries", required_argument, NULL, 'm'},
    {"threads", required_argument, NULL, 't'},
    {"isa", required_argument, NULL, 'i'},
    {"leaf-size", required_argument, NULL, 'l'},
    {"peer-leaf-size", required_argument, NULL, 'p'},
    {"repeats", required_argument, NULL, 'r'},
    {"slice", required_argument, NULL, 'S'},
    {"budget", required_argument, NULL, 'B'},
    {"check", no_argument, NULL, 'c'},
    {"verbose", no_argument, NULL, 'v'},
    {"help", no_argument, NULL, 'h'},
    {NULL, 0, NULL, 0},
};

static workload own_workloads[] = {{"count", .radius = -1}, {0}};
static const data_set own_data[] = {{"input", .workloads = own_workloads, .file = ""}, {0}};
static const suite own_suite = {"input", .data_sets = own_data};

static _Noreturn void reject(const char *text, const char *cause)
{
    (void)fprintf(stderr, "'%s' %s; see --help\n", text, cause);
    exit(2);
}

static long long parse_integer(const char *text, long long low, long long high)
{
    char *end = NULL;
    long long value = strtoll(text, &end, 10);
    if (end == text || *end != '\0' || value < low || value > high) {
        char cause[96];
        (void)snprintf(cause, sizeof cause, "is not a whole number from %lld to %lld", low, high);
        reject(text, cause);
    }
    return value;
}

static double parse_real(const char *text)
{
    char *end = NULL;
    double value = strtod(text, &end);
    if (end == text || *end != '\0' || !(value >= 0)) {
        reject(text, "is not a number of 0 or more");
    }
    return value;
}

static leaf_sizes parse_leaf_sizes(char *list, int low, int high)
{
    leaf_sizes sizes = {0};
    while (list) {
        if (sizes.count == MAX_LEAF_SIZES) {
            reject(list, "makes the list of leaf sizes too long");
        }
        sizes.values[sizes.count++] = (int)parse_integer(strsep(&list, ","), low, high);
    }
    return sizes;
}

static rf_isa parse_isa(const char *name)
{
    for (rf_isa isa = RF_ISA_AUTO; rf_isa_name(isa); isa++) {
        if (strcmp(name, rf_isa_name(isa)) == 0 && (isa == RF_ISA_AUTO || rf_isa_available(isa))) {
            return isa;
        }
    }
    reject(name, "is not an instruction set that runs here");
}

static const suite *parse_suite(const char *name)
{
    for (const suite *candidate = suites; candidate->name; candidate++) {
        if (strcmp(name, candidate->name) == 0) {
            return candidate;
        }
    }
    reject(name, "is not a suite");
}

static bool matches(const char *pattern, const char *text)
{
    regex_t compiled;
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0) {
        reject(pattern, "is not a regular expression");
    }
    bool found = regexec(&compiled, text, 0, NULL, 0) == 0;
    regfree(&compiled);
    return found;
}

bool options_select_engine(const options *chosen, const engine *candidate)
{
    return (candidate != &textbook_engine || chosen->suite->with_textbook) &&
           matches(chosen->engines, candidate->name);
}

bool options_select_row(const options *chosen, const data_set *data, const char *row)
{
    row_name name = name_row(data, row);
    return matches(chosen->workloads, name.text);
}

bool options_select_data(const options *chosen, const data_set *data)
{
    for (const workload *work = data->workloads; work->name; work++) {
        if (options_select_row(chosen, data, work->name)) {
            return true;
        }
    }
    return options_select_row(chosen, data, BUILD_ROW);
}

static void require_selection(const options *chosen)
{
    const engine *const *candidate = engines;
    while (*candidate && !options_select_engine(chosen, *candidate)) {
        candidate++;
    }
    if (!*candidate) {
        reject(chosen->engines, "matches no engine in this build");
    }
    const data_set *data = chosen->suite->data_sets;
    while (data->name && !options_select_data(chosen, data)) {
        data++;
    }
    if (!data->name) {
        reject(chosen->workloads, "matches no workload");
    }
}

static void apply(options *chosen, int option, char *value)
{
    switch (option) {
    case 's':
        chosen->suite = parse_suite(value);
        break;
    case 'D':
        chosen->data = value;
        break;
    case 'I':
        chosen->input = value;
        chosen->suite = &own_suite;
        break;
    case 'C':
        chosen->centres = value;
        break;
    case 'R':
    case 'E':
        *(option == 'R' ? &own_workloads->radius : &own_workloads->eps) = parse_real(value);
        break;
    case 'w':
        chosen->workloads = value;
        break;
    case 'e':
        chosen->engines = value;
        break;
    case 'n':
        chosen->points = (size_t)parse_integer(value, 1, RF_MAX_ROWS);
        break;
    case 'm':
        chosen->queries = (size_t)parse_integer(value, 1, RF_MAX_ROWS);
        break;
    case 't':
        chosen->threads = (int)parse_integer(value, 1, RF_MAX_THREADS);
        break;
    case 'i':
        chosen->isa = parse_isa(value);
        break;
    case 'l':
        chosen->leaves = parse_leaf_sizes(value, 0, RF_MAX_LEAF_SIZE);
        break;
    case 'p':
        chosen->peer_leaves = parse_leaf_sizes(value, 2, 4096);
        break;
    case 'r':
        chosen->repeats = (int)parse_integer(value, 1, 1000);
        break;
    case 'S':
        chosen->slice_ms = (int)parse_integer(value, 1, 3600000);
        break;
    case 'B':
        chosen->budget_ms = (int)parse_integer(value, 1, 3600000);
        break;
    case 'c':
        chosen->check_only = true;
        break;
    case 'v':
        chosen->verbose = true;
        break;
    case 'h':
        (void)fputs(help, stdout);
        exit(0);
    default:
        exit(2); /* getopt has said why */
    }
}

options options_parse(int argc, char **argv)
{
    options chosen = {
        .suite = suites,
        .workloads = ".",
        .engines = ".",
        .data = DATA_DIRECTORY,
        .threads = rf_default_threads(),
        .repeats = 3,
        .slice_ms = 200,
        .budget_ms = 10000,
    };
    for (int option; (option = getopt_long(argc, argv, "h", known_options, NULL)) != -1;) {
        apply(&chosen, option, optarg);
    }
    if (optind < argc) {
        reject(argv[optind], "is not an option");
    }
    if (!chosen.input != (own_workloads->radius < 0)) {
        reject("--input", "and --radius go together");
    }
    chosen.points = chosen.points          ? chosen.points
                    : chosen.suite->points ? chosen.suite->points
                                           : 4000000;
    chosen.queries = chosen.queries          ? chosen.queries
                     : chosen.suite->queries ? chosen.suite->queries
                                             : 1000000;
    if (chosen.suite->data_sets) {
        require_selection(&chosen);
    }
    return chosen;
}
