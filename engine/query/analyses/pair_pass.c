/* A task is a cell of centres. Tasks depend on the tree alone, and their sums are added in their
 * order, so no bit of a sum depends on the threads. */
#include "engine/query/analyses/pair_pass.h"

#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/query/analyses/pair_bins.h"
#include "kernels/sets.h"

enum {
    LEAST_TASKS = 256,     /* so that threads finish together, however the points cluster */
    LEAST_PER_TASK = 128,  /* centres */
    MOST_WAITING = 1 << 16 /* sums of finished tasks, unless the threads need more */
};

extern const rf_pair_kernels rf_pair_kernels_scalar, rf_pair_kernels_avx2, rf_pair_kernels_avx512,
    rf_pair_kernels_neon;

static const rf_pair_kernels *kernels_of(const rf_index *index)
{
    static const rf_pair_kernels *const sets[RF_SETS] = {
        &rf_pair_kernels_scalar, RF_IF_AVX2(&rf_pair_kernels_avx2),
        RF_IF_AVX512(&rf_pair_kernels_avx512), RF_IF_NEON(&rf_pair_kernels_neon)};
    return sets[index->kernels->set];
}

typedef struct pass {
    rf_batch *batch;
    const rf_pair_job *job;
    const rf_pair_kernels *kernels;
    size_t bins;
    int threads;
    uint32_t *tasks;
    size_t task_count;
    size_t first_task, round_size; /* the tasks that run before their sums are added */
    double *task_sums;
    char *workers; /* each is followed by its arrays */
    size_t worker_bytes;
} pass;

/* Returns the number of tasks so far, and writes them unless `tasks` is NULL. */
static size_t list_tasks(const rf_pair_cell *cells, uint32_t index, uint32_t *tasks, size_t count)
{
    const rf_pair_cell *cell = &cells[index];
    if (!cell->children || cell->count <= rf_most(cells->count / LEAST_TASKS, LEAST_PER_TASK)) {
        if (tasks)
            tasks[count] = index;
        return count + 1;
    }
    for (uint32_t i = 0; i < cell->children; i++)
        count = list_tasks(cells, cell->first_child + i, tasks, count);
    return count;
}

static size_t whole_lines(size_t bytes)
{
    return (bytes + RF_CACHE_LINE - 1) / RF_CACHE_LINE * RF_CACHE_LINE;
}

static rf_pair_worker *worker_of(const pass *p, int number)
{
    return (rf_pair_worker *)(p->workers + (size_t)number * p->worker_bytes);
}

static bool make_workers(pass *p, rf_heap *heap)
{
    size_t tally_bytes = whole_lines(p->bins * RF_TALLIES * sizeof(uint64_t));
    size_t counts_at = whole_lines(sizeof(rf_pair_worker));
    size_t sums_at = counts_at + tally_bytes;
    size_t scratch_at = sums_at + (p->job->weighted ? tally_bytes : 0);
    size_t lists_at = scratch_at + whole_lines(p->kernels->scratch_bytes);
    size_t levels = (size_t)p->job->centres.tree->levels + 1;
    p->worker_bytes = lists_at + whole_lines(levels * sizeof(rf_pair_lists));
    p->workers = rf_heap_allocate(heap, (size_t)p->threads, p->worker_bytes, RF_PASSING);
    for (int number = 0; p->workers && number < p->threads; number++) {
        char *block = (char *)worker_of(p, number);
        memset(block, 0, lists_at);
        *worker_of(p, number) = (rf_pair_worker){.counts = (uint64_t *)(block + counts_at),
                                                 .sums = (double *)(block + sums_at),
                                                 .scratch = block + scratch_at,
                                                 .lists = (rf_pair_lists *)(block + lists_at)};
    }
    return p->workers != NULL;
}

static bool prepare(pass *p, rf_heap *heap)
{
    const rf_pair_cell *cells = p->job->centres.cells;
    p->round_size = p->task_count = list_tasks(cells, 0, NULL, 0);
    p->threads = rf_threads_for(p->batch->threads, p->task_count, 1);
    p->tasks = rf_heap_allocate(heap, p->task_count, sizeof *p->tasks, RF_PASSING);
    if (!p->tasks || !make_workers(p, heap))
        return false;
    list_tasks(cells, 0, p->tasks, 0);
    if (!p->job->weighted)
        return true;
    p->round_size =
        rf_least(p->task_count, rf_most(MOST_WAITING / p->bins, 8 * (size_t)p->threads));
    p->task_sums = rf_heap_allocate(heap, p->round_size, p->bins * sizeof(double), RF_PASSING);
    return p->task_sums != NULL;
}

static void report(rf_batch *batch, size_t centres, int worker)
{
    size_t done = (atomic_fetch_add(&batch->done, centres) + centres) / batch->passes;
    if (worker != 0 || done >= batch->source.count)
        return;
    rf_enter_callback();
    if (!batch->options.progress(batch->options.progress_context, done, batch->source.count))
        batch->cancelled = true;
    rf_leave_callback();
}

static void run_task(void *context, size_t item, int number)
{
    const pass *p = context;
    if (p->batch->cancelled)
        return;
    rf_pair_worker *worker = worker_of(p, number);
    uint32_t cell = p->tasks[p->first_task + item];
    p->kernels->add_pairs(p->job, cell, worker);
    for (size_t bin = 0; p->job->weighted && bin < p->bins; bin++) {
        double sum = 0;
        for (size_t i = bin * RF_TALLIES; i < (bin + 1) * RF_TALLIES; i++) {
            sum += worker->sums[i];
            worker->sums[i] = 0;
        }
        p->task_sums[item * p->bins + bin] = sum;
    }
    if (p->batch->options.progress)
        report(p->batch, p->job->centres.cells[cell].count, number);
}

static void run_rounds(pass *p, double *sums)
{
    size_t wanted = p->job->weighted ? rf_least(p->bins, p->batch->source.radii) : 0;
    for (; p->first_task < p->task_count; p->first_task += p->round_size) {
        size_t size = rf_least(p->round_size, p->task_count - p->first_task);
        rf_parallel_for(p->threads, size, run_task, p);
        if (p->batch->cancelled)
            return;
        for (size_t item = 0; item < size; item++)
            for (size_t bin = 0; bin < wanted; bin++)
                sums[bin] += p->task_sums[item * p->bins + bin];
    }
}

static void collect(const pass *p, int64_t *counts)
{
    rf_counters *work = &p->batch->counters;
    for (int number = 0; number < p->threads; number++) {
        const rf_pair_worker *worker = worker_of(p, number);
        for (size_t i = 0; i < p->job->bins.last * RF_TALLIES; i++)
            counts[i / RF_TALLIES] += (int64_t)worker->counts[i];
        work->nodes_visited += worker->nodes_visited;
        work->cells_visited += worker->cells_visited;
        work->leaves_visited += worker->leaves_visited;
        work->points_tested += worker->points_tested;
    }
}

static bool walk_pairs(rf_batch *batch, const rf_pair_job *job, int64_t *counts, double *sums)
{
    const rf_index *index = batch->source.index;
    pass p = {.batch = batch, .job = job, .kernels = kernels_of(index), .bins = job->bins.last + 1};
    bool prepared = prepare(&p, index->heap);
    if (prepared) {
        run_rounds(&p, sums);
        collect(&p, counts);
    }
    rf_heap_release(index->heap, p.tasks);
    rf_heap_release(index->heap, p.workers);
    rf_heap_release(index->heap, p.task_sums);
    return prepared;
}

/* A radius that holds every pair gets those that no smaller one has. */
static void count_the_rest(const rf_pair_job *job, int64_t *counts)
{
    uint64_t centres = job->centres.cells->count;
    uint64_t rest = job->self ? centres * (centres - 1) / 2 : centres * job->points.cells->count;
    for (size_t bin = 0; bin < job->bins.last; bin++)
        rest -= (uint64_t)counts[bin];
    counts[job->bins.last] = (int64_t)rest;
}

rf_status rf_pass_over_pairs(rf_batch *batch, rf_pair_job job, const rf_rule *rule, int64_t *counts,
                             double *sums)
{
    rf_heap *heap = batch->source.index->heap;
    const rf_pair_cell *centres = job.centres.cells;
    bool done = rf_make_pair_bins(&job, &batch->source, rule);
    if (done && job.bins.last > 0)
        done = walk_pairs(batch, &job, counts, sums);
    else if (done && job.weighted)
        sums[0] += job.self ? centres->own_products : centres->weight * job.points.cells->weight;
    if (done && job.bins.last < batch->source.radii)
        count_the_rest(&job, counts);
    rf_release_pair_bins(&job.bins, heap);
    return done ? RF_OK : rf_fail_memory(heap);
}
