#include "driver/job/stats.h"

#include "driver/options/options.h"

static bool save_stats(const char *path, const run_stats *run, failure *why)
{
    const rf_index_info *index = rf_index_describe(run->index);
    char more[128] = "";
    const rank_stats *ranks = &run->ranks;
    if (ranks->count)
        (void)snprintf(more, sizeof more,
                       "  \"ranks\": %zu,\n  \"rank_peak_bytes\": %zu,\n  \"sent_share\": %.6f,\n",
                       ranks->count, ranks->peak_bytes, ranks->sent_share);
    else if (index->kind == RF_KIND_TRADEOFF)
        (void)snprintf(more, sizeof more, "  \"gamma\": %g,\n  \"fallback_share\": %.6f,\n",
                       index->gamma, run->queries ? 1 - run->tabled : 0);
    char text[1024];
    int length =
        snprintf(text, sizeof text,
                 "{\n"
                 "  \"read_seconds\": %.6f,\n"
                 "  \"build_seconds\": %.6f,\n"
                 "  \"query_seconds\": %.6f,\n"
                 "  \"write_seconds\": %.6f,\n"
                 "  \"points\": %zu,\n"
                 "  \"dimensions\": %d,\n"
                 "  \"queries\": %zu,\n"
                 "  \"index_bytes\": %zu,\n"
                 "  \"depth\": %d,\n"
                 "  \"index\": \"%s\",\n%s"
                 "  \"isa\": \"%s\",\n"
                 "  \"numa\": \"%s\",\n"
                 "  \"numa_nodes\": %d,\n"
                 "  \"refused_bindings\": %zu,\n"
                 "  \"threads\": %d\n"
                 "}\n",
                 run->seconds.read, run->seconds.build, run->seconds.query, run->seconds.write,
                 index->points + ranks->points, index->dimensions, run->queries,
                 index->bytes + ranks->index_bytes, index->depth, rf_kind_name(index->kind), more,
                 rf_isa_name(index->isa), numa_names[index->numa], index->numa_nodes,
                 rf_refused_bindings(run->index), run->threads);
    output file = {0};
    bool done = output_open(&file, path, why) && output_write(&file, text, (size_t)length, why) &&
                output_commit(&file, why);
    output_close(&file);
    return done;
}

bool commit_with_stats(output *results, const char *path, const run_stats *run, failure *why)
{
    return (!path || save_stats(path, run, why)) && output_commit(results, why);
}
