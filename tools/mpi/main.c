#include "ranks.h"

#include "driver/job/progress.h"
#include "driver/options/paths.h"
#include "driver/program.h"

#include <unistd.h>

static team ours;
static int ranks_on_node;

/* Ranks that were not bound to cores share the machine's, unless --threads says otherwise. */
static void join_team(const char *name, const settings *given)
{
    ours.fold = rf_fold_named(name);
    ours.given = *given;
    ours.files = given->operand_count - (ours.fold && !given->grid.width);
    long share = sysconf(_SC_NPROCESSORS_ONLN) / ranks_on_node;
    if (given->tables.threads == rf_default_threads() && share < given->tables.threads)
        ours.given.tables.threads = share > 1 ? (int)share : 1;
}

/* ---- The root ---- */

/* By name where the first file has names, so that the others may order their columns otherwise. */
static bool list_columns(const job_inputs *inputs, char *text, failure *why)
{
    size_t used = 0;
    for (size_t i = 0; i < inputs->axes.count && used < COLUMN_NAMES_BYTES; i++) {
        size_t position = inputs->axes.positions[i];
        const char *name = inputs->points.contents.columns[position].name;
        bool by_name = *name && !strchr(name, '"') && ours.files > 1;
        used += (size_t)(by_name ? snprintf(text + used, COLUMN_NAMES_BYTES - used, "%s\"%s\"",
                                            i ? "," : "", name)
                                 : snprintf(text + used, COLUMN_NAMES_BYTES - used, "%s%zu",
                                            i ? "," : "", position + 1));
    }
    return used < COLUMN_NAMES_BYTES || FAIL(why, "the names of the columns are too long");
}

/* The root's own index is empty, so the points' bounding box is made of the units'. */
static rf_index_info describe_all_points(rf_index_info all)
{
    for (size_t i = 0; i < ours.rounds * (size_t)ours.size; i++) {
        const unit_outline *part = &ours.outlines[i];
        for (int axis = 0; part->points > 0 && axis < all.dimensions; axis++) {
            all.low[axis] = all.points ? fmin(all.low[axis], part->low[axis]) : part->low[axis];
            all.high[axis] = all.points ? fmax(all.high[axis], part->high[axis]) : part->high[axis];
        }
        all.points += part->points;
    }
    return all;
}

static bool order_load(job *work, failure *why)
{
    const job_inputs *inputs = job_inputs_of(work);
    if (inputs->saved)
        return FAIL(why, "%s: is saved already; the rangefold program answers from it",
                    inputs->points.contents.file.name);
    briefing *brief = &ours.brief;
    *brief = (briefing){.space = inputs->space,
                        .shape = inputs->ranges.shape,
                        .numbers = inputs->ranges.rows.columns,
                        .has_radius = inputs->ranges.radii.columns && !work->given->radii.count,
                        .map_unit = inputs->map_unit};
    if (crs_of(&inputs->points))
        (void)snprintf(brief->crs, sizeof brief->crs, "%s", crs_of(&inputs->points));
    if (!list_columns(inputs, brief->columns, why))
        return false;
    double start = seconds_now();
    pass_order(ORDER_LOAD);
    bool done = load_units(&ours, why);
    if (inputs->weight_source)
        inputs->weight_source->data.values->type = ours.integers ? COLUMN_INTEGER : COLUMN_REAL;
    work->stats->seconds.build = seconds_now() - start;
    if (!done)
        return false;
    rf_index_info points =
        describe_all_points((rf_index_info){.dimensions = (int)inputs->axes.count});
    return align_with_shares((job_inputs *)inputs, &points, why);
}

static bool order_answers(job *work, const rf_results *out, failure *why)
{
    double start = seconds_now();
    pass_order(ORDER_ANSWER);
    bool done = answer_together(&ours, work, out, why);
    work->stats->seconds.query += seconds_now() - start;
    rf_index_info points = describe_all_points(*rf_index_describe(work->index));
    if (done)
        note_misplaced(job_inputs_of(work), work->index, &points);
    return done;
}

static bool check_files(const settings *given, failure *why)
{
    if (ours.files == 0)
        return FAIL_USAGE(why, "%s needs POINTS and QUERIES, or --grid",
                          ours.fold ? ours.fold->name : sketch_verb.name);
    if (given->grid.width && !given->domain.count)
        return FAIL_USAGE(why, "--grid needs --domain here");
    if (given->weights && ours.files > 1)
        return FAIL_USAGE(why, "--weights goes with one file of points; give --weight COLUMN");
    for (size_t file = 0; file < ours.files; file++)
        if (strcmp(given->operands[file], "-") == 0)
            return FAIL_USAGE(
                why, "each rank reads its own points, so they cannot come from standard input");
    return check_paths(given, why);
}

static bool run_root(const verb *self, const settings *given, pool *memory, failure *why)
{
    if (given->keep_point)
        return FAIL_USAGE(why, "--keep-point needs all points in one process; give --ids for their "
                               "rows, or use the rangefold program");
    if (given->by)
        return FAIL_USAGE(why, "--by needs all points in one process; use the rangefold program");
    join_team(self->name, given);
    /* A sketch shares out the files of a folder by itself. */
    if (ours.fold && ours.files > 0) {
        pass_order(ORDER_LIST);
        if (!list_together(&ours, why))
            return false;
        given = &ours.given;
    }
    if (!check_files(given, why))
        return false;
    if (!ours.fold) {
        pass_order(ORDER_SKETCH);
        return sketch_together(&ours, why);
    }
    settings own = ours.given;
    own.operands = (const char *[]){given->operands[0], given->operands[given->operand_count - 1]};
    own.operand_count = given->grid.width ? 1 : 2;
    own.tables.share = (table_share){1, 1, NULL};
    return run_fold(ours.fold, &own, &(partners){order_load, order_answers}, memory, why);
}

/* The folds whose results merge, and then the sketch. */
static bool verb_at(size_t number, verb *found)
{
    const rf_fold_info *fold = NULL;
    for (size_t i = 0; (fold = rf_fold_at(i)) != NULL; i++)
        if (fold->merges && number-- == 0)
            break;
    if (!fold && number > 0)
        return false;
    *found = fold ? fold_verb(fold) : sketch_verb;
    found->operands = fold ? "POINTS... QUERIES" : "POINTS... -o SKETCH";
    found->most_operands = SIZE_MAX;
    found->details =
        "As the verb of the rangefold program, with each rank holding a share of the points: a\n"
        "slice of a binary file, such as .npy, LAS, LAZ or Parquet, or some of several files.\n"
        "--by and --keep-point need all points in one process, and are refused.\n";
    found->explain = NULL;
    found->examples = NULL;
    found->run = run_root;
    return true;
}

static int lead(int argc, char **argv)
{
    program self = {
        "rangefold-mpi", "Answers range queries over points that are spread across MPI ranks.",
        "  mpirun -n 8 rangefold-mpi count points.npy centres.npy --radius 0.5 -o counts.npy\n"
        "  mpirun -n 8 rangefold-mpi max tiles/*.las plots.csv --shape box --weight z\n",
        verb_at,
        "any other, such as mean, summary, list, tag, pairs, cluster or density, needs the "
        "rangefold program"};
    int status = program_run(&self, argc, argv);
    pass_order(ORDER_STOP);
    return status;
}

/* ---- The others ---- */

/* An option such as --radius is not read alike by all verbs. */
static unsigned groups_of(const char *name)
{
    verb each;
    for (size_t i = 0; verb_at(i, &each); i++)
        if (strcmp(name, each.name) == 0)
            return each.option_groups;
    return 0;
}

/* An order comes only if the root took the same command line, and the root reports any failure. */
static void follow(int argc, char **argv)
{
    failure why = {0};
    settings given;
    order next = pass_order(ORDER_STOP);
    if (next == ORDER_STOP)
        return;
    if (argc < 2 || !parse_options(&given, argv[1], groups_of(argv[1]), argc - 2, argv + 2,
                                   &ours.memory, &why)) {
        MPI_Abort(MPI_COMM_WORLD, EXIT_BAD_USAGE);
        return;
    }
    join_team(argv[1], &given);
    for (; next != ORDER_STOP; next = pass_order(ORDER_STOP)) {
        if (next == ORDER_LIST)
            list_together(&ours, &why);
        else if (next == ORDER_LOAD)
            load_units(&ours, &why);
        else if (next == ORDER_ANSWER)
            answer_together(&ours, NULL, NULL, &why);
        else
            sketch_together(&ours, &why);
    }
}

int main(int argc, char **argv)
{
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &(int){0});
    MPI_Comm_rank(MPI_COMM_WORLD, &ours.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ours.size);
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &ranks_on_node);
    MPI_Comm_free(&node);
    int status = 0;
    if (ours.rank == ROOT)
        status = lead(argc, argv);
    else
        follow(argc, argv);
    free_units(&ours);
    pool_release(&ours.memory);
    MPI_Finalize();
    return status;
}
