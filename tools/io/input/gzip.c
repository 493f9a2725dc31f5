#include "io/input/gzip.h"

#include "io/input/file.h"
#include "io/input/preview.h"

#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

enum { STEP_BYTES = 1 << 30, GZIP_WINDOW = 16 + MAX_WBITS };

/* The first preview comes no later than this, however large the file. */
enum { FIRST_ROOM = 80 << 20 };

struct inflater {
    z_stream stream;
    const char *name;
    enum { IN_MEMBER, AFTER_MEMBER, IN_PADDING } place;
};

inflater *inflater_open(const char *name, failure *why)
{
    inflater *state = calloc(1, sizeof *state);
    if (state && inflateInit2(&state->stream, GZIP_WINDOW) == Z_OK) {
        state->name = name;
        return state;
    }
    free(state);
    failure_set(why, EXIT_BAD_RUN, "%s: out of memory", name);
    return NULL;
}

void inflater_close(inflater *state)
{
    if (state)
        inflateEnd(&state->stream);
    free(state);
}

static uInt step_of(ptrdiff_t bytes)
{
    return bytes < STEP_BYTES ? (uInt)bytes : STEP_BYTES;
}

/* Takes the zeros after a member, or starts the next. False if something else follows. */
static bool pass_gap(inflater *state, span *packed)
{
    for (; packed->begin < packed->end && *packed->begin == 0; packed->begin++)
        state->place = IN_PADDING;
    if (packed->begin == packed->end)
        return true;
    if (state->place == IN_PADDING || *packed->begin != '\x1f')
        return false;
    state->place = IN_MEMBER;
    return inflateReset(&state->stream) == Z_OK;
}

bool inflater_run(inflater *state, span *packed, char **out, const char *out_end, failure *why)
{
    z_stream *stream = &state->stream;
    while (*out < out_end) {
        if (state->place != IN_MEMBER && !pass_gap(state, packed))
            return FAIL(why, "%s: the gzip file is damaged: what follows a member is not gzip",
                        state->name);
        if (state->place != IN_MEMBER)
            break;
        stream->next_in = (const Bytef *)packed->begin;
        stream->avail_in = step_of(packed->end - packed->begin);
        stream->next_out = (Bytef *)*out;
        stream->avail_out = step_of(out_end - *out);
        int status = inflate(stream, Z_NO_FLUSH);
        packed->begin = (const char *)stream->next_in;
        *out = (char *)stream->next_out;
        if (status == Z_BUF_ERROR) /* it needs more input */
            break;
        if (status == Z_MEM_ERROR)
            return FAIL(why, "%s: out of memory", state->name);
        if (status != Z_OK && status != Z_STREAM_END)
            return FAIL(why, "%s: the gzip file is damaged", state->name);
        state->place = status == Z_OK ? IN_MEMBER : AFTER_MEMBER;
    }
    return true;
}

bool inflater_finish(const inflater *state, failure *why)
{
    return state->place != IN_MEMBER || FAIL(why, "%s: the gzip file is truncated", state->name);
}

static bool inflate_all(inflater *state, const source *file, pool *memory, span *content,
                        failure *why)
{
    span rest = file->bytes;
    size_t room = span_length(rest) < FIRST_ROOM / 2 ? 2 * span_length(rest) + 4096 : FIRST_ROOM;
    size_t size = 0;
    char *data = pool_allocate(memory, room, 1, why);
    while (data) {
        char *out = data + size;
        if (!inflater_run(state, &rest, &out, data + room, why))
            return false;
        size = (size_t)(out - data);
        if (size < room)
            break;
        if (!preview_passes(file, (span){data, out}, why))
            return false;
        room += room / 2;
        data = pool_resize_latest(memory, room, why);
    }
    data = data && inflater_finish(state, why) ? pool_resize_latest(memory, size, why) : NULL;
    if (data)
        *content = (span){data, data + size};
    return data != NULL;
}

bool gunzip(source *file, pool *memory, failure *why)
{
    if (!is_gzip(file->bytes))
        return true;
    inflater *state = inflater_open(file->name, why);
    span content;
    bool done = state && inflate_all(state, file, memory, &content, why);
    inflater_close(state);
    if (done) {
        source_close(file);
        pool_free(memory, (void *)file->bytes.begin);
        file->bytes = content;
    }
    return done;
}
