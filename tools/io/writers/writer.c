#include "io/writers/writer.h"

#include "io/threads.h"

#include <strings.h>
#include <sys/stat.h>

static const struct {
    const char *extension;
    const writer_format *format;
} formats[] = {
    {".csv", &csv_writer}, {".txt", &csv_writer}, {".npy", &npy_writer}, {".png", &png_writer}};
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

bool writer_open(writer *sink, const char *path, const result_table *layout, writer_options options,
                 failure *why)
{
    *sink = (writer){.format = writer_format_for(path, why), .options = options};
    return sink->format && output_open(&sink->file, path, why) &&
           sink->format->begin(sink, layout, why);
}

bool writer_append(writer *sink, const result_table *piece, failure *why)
{
    bool done = sink->format->append(sink, piece, why);
    threads_rest();
    return done;
}
