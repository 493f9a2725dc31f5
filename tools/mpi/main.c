/* rangefold-mpi. Every rank runs the driver's own verb, on its share of the inputs. */
#include "driver/options/paths.h"
#include "driver/program.h"
#include "driver/verbs/folds.h"
#include "mpi/cores.h"
#include "mpi/sketches.h"
#include "mpi/twins.h"
#include "mpi/world.h"

#include <fcntl.h>
#include <omp.h>
#include <unistd.h>

static const peers *ranks;
static bool allows_threads;

/* These follow the verbs of the folds. */
static const verb *const verbs[] = {&summary_verb, &list_verb,    &tag_verb,
                                    &nearest_verb, &kth_verb,     &pairs_verb,
                                    &cluster_verb, &density_verb, &sketch_verb};

/* The verb as the rangefold program has it. */
static bool plain_verb_at(size_t number, verb *found)
{
    for (size_t i = 0; rf_fold_at(i); i++)
        if (number-- == 0) {
            *found = fold_verb(rf_fold_at(i));
            return true;
        }
    if (number >= sizeof verbs / sizeof verbs[0])
        return false;
    *found = *verbs[number];
    return true;
}

static verb plain_verb_named(const char *name)
{
    verb found = {0};
    for (size_t i = 0; plain_verb_at(i, &found) && strcmp(found.name, name) != 0; i++)
        continue;
    return found;
}

static bool check_threads(const settings *given, failure *why)
{
    if (allows_threads)
        return true;
    if (given->tables.threads > 1)
        return FAIL(why, "this MPI library allows no threads, so --threads must be 1");
    tell_user(
        "this MPI library allows no threads, so each rank runs one; start a rank on each core");
    return true;
}

static bool run_sketch(const verb *self, const settings *given, pool *memory, failure *why)
{
    (void)self;
    (void)memory;
    return check_threads(given, why) && sketch_together(ranks, given, why);
}

/* The last of several operands is QUERIES, if the job can have any, and the others are POINTS. */
static bool run_job(const verb *self, const settings *given, pool *memory, failure *why)
{
    verb plain = plain_verb_named(self->name);
    bool has_queries = given->operand_count > 1 && plain.most_operands > 1 && !given->grid.width;
    index_calls calls = calls_for(ranks->count);
    settings own = *given;
    own.calls = &calls;
    if (ranks->count > 1)
        own.tables.share = (table_share){ranks->own, ranks->count, ranks};
    if (!check_threads(given, why) || !check_paths(&own, why))
        return false;
    const char *operands[] = {given->operands[0], given->operands[given->operand_count - 1]};
    own.point_paths = given->operands;
    own.point_path_count = given->operand_count - has_queries;
    own.operands = operands;
    own.operand_count = 1 + (size_t)has_queries;
    return plain.run(&plain, &own, memory, why);
}

static bool verb_at(size_t number, verb *found)
{
    if (!plain_verb_at(number, found))
        return false;
    bool is_sketch = found->run == sketch_verb.run;
    found->operands = is_sketch                    ? "POINTS... -o SKETCH"
                      : found->most_operands == 1  ? "POINTS..."
                      : found->run == tag_verb.run ? "POINTS... QUERIES"
                                                   : "POINTS... [QUERIES]";
    found->most_operands = SIZE_MAX;
    found->run = is_sketch ? run_sketch : run_job;
    return true;
}

static const program rangefold_mpi = {
    .name = "rangefold-mpi",
    .purpose = "Answers range and neighbour queries over points that are spread across MPI ranks.\n"
               "The verbs are those of the rangefold program. The last of several operands is\n"
               "QUERIES, so without QUERIES give several files as a folder or a quoted pattern.",
    .examples =
        "  mpirun -n 8 rangefold-mpi count points.npy centres.npy --radius 0.5 -o counts.npy\n"
        "  mpirun -n 8 rangefold-mpi max tiles/*.las plots.csv --shape box --weight z\n"
        "  mpirun -n 8 rangefold-mpi nearest 'tiles/*.las' -k 8 --exclude-self -o graph.npy\n",
    .verb_at = verb_at,
    .other_verbs = "any other, such as build or info, needs the rangefold program",
    .conclude = world_conclude,
};

/* The library's threads never call MPI, but an MPI below this level forbids them altogether. */
static void start_mpi(int *argc, char ***argv)
{
    int level = MPI_THREAD_SINGLE;
    MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &level);
    ranks = world_join();
    allows_threads = level >= MPI_THREAD_FUNNELED;
    int threads = share_of_cores();
    /* The library's default follows OpenMP's, and so does that of --threads. */
    if (!allows_threads || threads < omp_get_max_threads())
        omp_set_num_threads(allows_threads ? threads : 1);
}

/* All ranks come to --help and --version, and one is enough to print them. */
static void silence_standard_output(void)
{
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (nowhere < 0 || nowhere == STDOUT_FILENO)
        return;
    dup2(nowhere, STDOUT_FILENO);
    close(nowhere);
}

int main(int argc, char **argv)
{
    start_mpi(&argc, &argv);
    if (ranks->own > 0)
        silence_standard_output();
    int status = program_run(&rangefold_mpi, argc, argv);
    MPI_Finalize();
    return status;
}
