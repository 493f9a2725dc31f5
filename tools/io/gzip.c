#include "io/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

enum { STEP_BYTES = 1 << 30, GZIP_WINDOW = 16 + MAX_WBITS };

static bool is_gzip(span bytes)
{
    return span_starts_with(bytes, "\x1f\x8b");
}

static uInt step_of(size_t bytes)
{
    return bytes < STEP_BYTES ? (uInt)bytes : STEP_BYTES;
}

static bool only_zeros(span bytes)
{
    while (bytes.begin < bytes.end && *bytes.begin == 0)
        bytes.begin++;
    return bytes.begin == bytes.end;
}

/* A file may hold several members, one after the other, as bgzip and `cat` write them. */
static bool inflate_all(z_stream *stream, const source *file, pool *memory, span *content,
                        failure *why)
{
    span rest = file->bytes;
    size_t room = 2 * span_length(rest) + 4096;
    size_t size = 0;
    char *data = pool_allocate(memory, room, 1, why);
    while (data) {
        stream->next_in = (const Bytef *)rest.begin;
        stream->avail_in = step_of(span_length(rest));
        stream->next_out = (Bytef *)data + size;
        stream->avail_out = step_of(room - size);
        int status = inflate(stream, Z_NO_FLUSH);
        rest.begin = (const char *)stream->next_in;
        size = (size_t)((char *)stream->next_out - data);
        if (status == Z_STREAM_END && only_zeros(rest))
            break;
        if (status == Z_STREAM_END)
            status = is_gzip(rest) ? inflateReset(stream) : Z_DATA_ERROR;
        if (status != Z_OK)
            return FAIL(why, "%s: the gzip file is %s", file->name,
                        status == Z_BUF_ERROR ? "truncated" : "damaged");
        if (size == room) {
            room += room / 2;
            data = pool_resize_latest(memory, room, why);
        }
    }
    data = data ? pool_resize_latest(memory, size, why) : NULL;
    if (data)
        *content = (span){data, data + size};
    return data != NULL;
}

bool gunzip(source *file, pool *memory, failure *why)
{
    if (!is_gzip(file->bytes))
        return true;
    z_stream stream = {0};
    if (inflateInit2(&stream, GZIP_WINDOW) != Z_OK)
        return FAIL(why, "%s: out of memory", file->name);
    span content;
    bool done = inflate_all(&stream, file, memory, &content, why);
    inflateEnd(&stream);
    if (done) {
        source_close(file);
        pool_free(memory, (void *)file->bytes.begin);
        file->bytes = content;
    }
    return done;
}
