#include "driver/job/stats.h"

#include "driver/options/options.h"

static bool write_ranks(output *file, const rank_stats *ranks, failure *why)
{
    size_t peak = 0;
    for (size_t rank = 0; rank < ranks->count; rank++)
        peak = ranks->each[rank].peak_bytes > peak ? ranks->each[rank].peak_bytes : peak;
    char text[512];
    int length =
        snprintf(text, sizeof text,
                 ",\n  \"ranks\": %zu,\n  \"rank_peak_bytes\": %zu,\n  \"sent_share\": %.6f,\n"
                 "  \"ranks_per_query\": %.6f,\n  \"by_rank\": [\n",
                 ranks->count, peak, ranks->visits / (double)ranks->count, ranks->visits);
    bool done = output_write(file, text, (size_t)length, why);
    for (size_t rank = 0; done && rank < ranks->count; rank++) {
        const rank_report *own = &ranks->each[rank];
        length = snprintf(
            text, sizeof text,
            "    {\"points\": %zu, \"peak_bytes\": %zu, \"sent_bytes\": %zu, "
            "\"received_bytes\": %zu, \"query_cpu_seconds\": %.6f, \"threads\": %d}%s",
            own->points, own->peak_bytes, own->sent_bytes, own->received_bytes,
            own->query_cpu_seconds, own->threads, rank + 1 < ranks->count ? ",\n" : "\n  ]");
        done = output_write(file, text, (size_t)length, why);
    }
    return done;
}

static bool save_stats(const char *path, const run_stats *run, failure *why)
{
    const rf_index_info *index = rf_index_describe(run->index);
    char more[128] = "";
    const rank_stats *ranks = &run->ranks;
    if (index->kind == RF_KIND_TRADEOFF)
        (void)snprintf(more, sizeof more, "  \"gamma\": %g,\n  \"fallback_share\": %.6f,\n",
                       index->gamma,
                       run->answers ? 1 - (double)run->tabled / (double)run->answers : 0);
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
                 "  \"threads\": %d",
                 run->seconds.read, run->seconds.build, run->seconds.query, run->seconds.write,
                 ranks->count ? ranks->points : index->points, index->dimensions, run->queries,
                 ranks->count ? ranks->index_bytes : index->bytes, index->depth,
                 rf_kind_name(index->kind), more, rf_isa_name(index->isa), numa_names[index->numa],
                 index->numa_nodes, rf_refused_bindings(run->index), run->threads);
    output file = {0};
    bool done = output_open(&file, path, why) && output_write(&file, text, (size_t)length, why) &&
                (!ranks->count || write_ranks(&file, ranks, why)) &&
                output_write(&file, "\n}\n", 3, why) && output_commit(&file, why);
    output_close(&file);
    return done;
}

bool commit_with_stats(output *results, const char *path, const run_stats *run, failure *why)
{
    return (!path || save_stats(path, run, why)) && output_commit(results, why);
}
