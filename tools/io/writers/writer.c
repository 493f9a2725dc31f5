#include "io/writers/writer.h"

#include "io/threads.h"
#include "io/writers/parts.h"

#include <strings.h>
#include <sys/stat.h>

static const struct {
    const char *extension;
    const writer_format *format;
} formats[] = {
    {".csv", &csv_writer},         {".txt", &csv_writer},         {".tsv", &tsv_writer},
    {".npy", &npy_writer},         {".png", &png_writer},         {".geojson", &geojson_writer},
    {".parquet", &parquet_writer}, {".gpkg", &geopackage_writer}, {".xlsx", &xlsx_writer},
    {".tif", &geotiff_writer},     {".tiff", &geotiff_writer},    {".las", &las_writer},
    {".laz", &laz_writer}};
enum { FORMATS = sizeof formats / sizeof *formats };

const writer_format *writer_format_for(const char *path, failure *why)
{
    const char *extension = path ? strrchr(path, '.') : NULL;
    if (!extension || strchr(extension, '/'))
        return &csv_writer;
    for (size_t i = 0; i < FORMATS; i++)
        if (strcasecmp(extension, formats[i].extension) == 0)
            return formats[i].format;
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return &csv_writer;
    failure_set(why, EXIT_BAD_USAGE, "%s: cannot write %s files; use", path, extension);
    for (size_t i = 0; i < FORMATS; i++)
        failure_append(why, "%s %s", i > 0 ? "," : "", formats[i].extension);
    return NULL;
}

/* ---- The writer's own file ---- */

bool open_format(writer *sink, const char *path, failure *why)
{
    return output_open(&sink->file, path, why) &&
           (!sink->format->open || sink->format->open(sink, why));
}

static bool check_rows(const writer *sink, size_t rows, failure *why)
{
    return !sink->format->most_rows || rows <= sink->format->most_rows ||
           FAIL(why,
                "%s: %s holds %zu rows below its header, and the results have more; write "
                "CSV or Parquet instead, or fewer rows with --only",
                sink->file.name, sink->format->name, sink->format->most_rows);
}

bool begin_format(writer *sink, const result_table *layout, failure *why)
{
    return (sink->options.is_filtered || check_rows(sink, layout->rows, why)) &&
           sink->format->begin(sink, layout, why);
}

bool append_format(writer *sink, const result_table *piece, failure *why)
{
    bool done =
        check_rows(sink, sink->rows + piece->rows, why) && sink->format->append(sink, piece, why);
    sink->rows += piece->rows;
    threads_rest();
    return done;
}

bool finish_format(writer *sink, const result_table *layout, failure *why)
{
    return !sink->format->finish || sink->format->finish(sink, layout, why);
}

/* ---- Alone or with peers ---- */

bool writer_open(writer *sink, const char *path, writer_options options, failure *why)
{
    *sink = (writer){.format = writer_format_for(path, why), .options = options};
    return sink->format && (options.peers ? parts_open : open_format)(sink, path, why);
}

bool writer_begin(writer *sink, const result_table *layout, failure *why)
{
    return (sink->part ? parts_begin : begin_format)(sink, layout, why);
}

bool writer_append(writer *sink, const result_table *piece, failure *why)
{
    return (sink->part ? parts_append : append_format)(sink, piece, why);
}

bool writer_finish(writer *sink, const result_table *layout, failure *why)
{
    return sink->part ? parts_finish(sink, why) : finish_format(sink, layout, why);
}

void writer_close(writer *sink)
{
    converter_stop(&sink->process);
    parts_close(sink);
    output_close(&sink->spool);
    output_close(&sink->file);
}
