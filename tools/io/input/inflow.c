#include "io/input/inflow.h"

#include "io/input/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum { BUFFER_BYTES = 1 << 16 };

/* Reads until `out` is full or the file ends. */
static bool read_raw(inflow *input, char **out, const char *out_end, failure *why)
{
    while (*out < out_end && !input->exhausted) {
        ssize_t got = source_read(input->descriptor, *out, (size_t)(out_end - *out));
        if (got < 0)
            return FAIL(why, "%s: cannot read: %s", input->name, strerror(errno));
        *out += got;
        input->exhausted = got == 0;
    }
    return true;
}

static bool refill(inflow *input, failure *why)
{
    char *end = input->buffer;
    bool done = read_raw(input, &end, input->buffer + BUFFER_BYTES, why);
    input->unused = (span){input->buffer, end};
    return done;
}

bool inflow_open(inflow *input, const char *path, const char *name, failure *why)
{
    int descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    *input = (inflow){.name = name, .is_open = descriptor >= 0, .descriptor = descriptor};
    if (descriptor < 0)
        return FAIL(why, "%s: cannot open: %s", name, strerror(errno));
    input->buffer = malloc(BUFFER_BYTES);
    if (!input->buffer)
        return FAIL(why, "%s: out of memory", name);
    if (!refill(input, why))
        return false;
    if (!is_gzip(input->unused))
        return true;
    input->unpacker = inflater_open(name, why);
    return input->unpacker != NULL;
}

static bool read_plain(inflow *input, char **out, const char *out_end, failure *why)
{
    size_t room = (size_t)(out_end - *out);
    size_t held = span_length(input->unused) < room ? span_length(input->unused) : room;
    *out = mempcpy(*out, input->unused.begin, held);
    input->unused.begin += held;
    return read_raw(input, out, out_end, why);
}

static bool read_packed(inflow *input, char **out, const char *out_end, failure *why)
{
    while (inflater_run(input->unpacker, &input->unused, out, out_end, why)) {
        if (*out == out_end)
            return true;
        if (input->exhausted)
            return inflater_finish(input->unpacker, why);
        if (!refill(input, why))
            break;
    }
    return false;
}

bool inflow_read(inflow *input, char *out, size_t wanted, size_t *got, failure *why)
{
    char *end = out;
    bool done = (input->unpacker ? read_packed : read_plain)(input, &end, out + wanted, why);
    *got = (size_t)(end - out);
    return done;
}

void inflow_close(inflow *input)
{
    if (input->is_open)
        close(input->descriptor);
    inflater_close(input->unpacker);
    free(input->buffer);
    *input = (inflow){0};
}
