#include "io/encoding.h"

#include <errno.h>
#include <iconv.h>

enum { PARALLEL_BYTES = 1 << 20 };
const char legacy_encoding[] = "Windows-1252";

static const char *wide_encoding(span bytes)
{
    if (span_length(bytes) >= 4 && memcmp(bytes.begin, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (span_length(bytes) >= 4 && memcmp(bytes.begin, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    if (span_starts_with(bytes, "\xff\xfe"))
        return "UTF-16LE";
    if (span_starts_with(bytes, "\xfe\xff"))
        return "UTF-16BE";

    /* A table is mostly ASCII, which in UTF-16 has a zero in every other byte. */
    size_t sample = span_length(bytes) < 4096 ? span_length(bytes) : 4096;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < sample; i++)
        zeros[i % 2] += bytes.begin[i] == 0;
    if (zeros[1] > sample / 4 && zeros[0] <= sample / 32)
        return "UTF-16LE";
    if (zeros[0] > sample / 4 && zeros[1] <= sample / 32)
        return "UTF-16BE";
    return NULL;
}

/* The length of the well-formed multi-byte sequence at `at`, or 0. */
static size_t sequence_length(const unsigned char *at, size_t available)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = 2U + (at[0] >= 0xe0) + (at[0] >= 0xf0);
    if (at[0] < 0xc0 || at[0] > 0xf4 || length > available)
        return 0;
    uint32_t code = at[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (at[i] & 0x3fU);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= smallest[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

static bool is_utf8(span bytes)
{
    const unsigned char *at = (const unsigned char *)bytes.begin;
    for (size_t left = span_length(bytes); left > 0;) {
        size_t step = *at < 0x80 ? 1 : sequence_length(at, left);
        if (step == 0)
            return false;
        at += step;
        left -= step;
    }
    return true;
}

typedef struct byte_range {
    unsigned char lowest, highest;
} byte_range;

static byte_range range_of(span bytes, int threads)
{
    const unsigned char *data = (const unsigned char *)bytes.begin;
    size_t size = span_length(bytes);
    unsigned char lowest = UINT8_MAX;
    unsigned char highest = 0;
#pragma omp parallel for num_threads(size > PARALLEL_BYTES ? threads : 1) reduction(min       \
                                                                                    : lowest) \
    reduction(max                                                                             \
              : highest)
    for (size_t i = 0; i < size; i++) {
        lowest = data[i] < lowest ? data[i] : lowest;
        highest = data[i] > highest ? data[i] : highest;
    }
    return (byte_range){lowest, highest};
}

static bool transcode(const source *file, const char *encoding, pool *memory, span *text,
                      failure *why)
{
    size_t left = span_length(file->bytes);
    size_t room = encoding == legacy_encoding ? 3 * left : left / 2 * 3;
    char *decoded = pool_allocate(memory, room, 1, why);
    if (!decoded)
        return false;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(why, "%s: cannot decode %s: %s", file->name, encoding, strerror(errno));
    char *in = (char *)file->bytes.begin;
    char *out = decoded;
    iconv(converter, &in, &left, &out, &room);
    iconv_close(converter);
    if (left > 0)
        return FAIL(why, "%s: byte %td is not valid %s; save the file as UTF-8", file->name,
                    in - file->bytes.begin + 1, encoding);
    size_t size = (size_t)(out - decoded);
    decoded = pool_resize_latest(memory, size, why);
    if (decoded)
        *text = (span){decoded, decoded + size};
    return decoded != NULL;
}

/* No character is cut in two. */
static const char *slice_start(span text, size_t part, size_t parts)
{
    const char *at = part == parts ? text.end : text.begin + span_length(text) / parts * part;
    for (int i = 0; part > 0 && i < 3 && at < text.end && (*at & 0xc0) == 0x80; i++)
        at++;
    return at;
}

bool decode_text(const source *file, int threads, const peers *sharers, pool *memory, span *text,
                 const char **encoding, failure *why)
{
    enum { HAS_ZERO = 1, IS_LEGACY = 2 };
    static const char mark[] = "\xef\xbb\xbf";
    *text = file->bytes;
    *encoding = wide_encoding(*text);
    if (*encoding && !transcode(file, *encoding, memory, text, why))
        return false;
    span slice = *text;
    if (sharers)
        slice = (span){slice_start(*text, sharers->own, sharers->count),
                       slice_start(*text, sharers->own + 1, sharers->count)};
    byte_range range = range_of(slice, threads);
    unsigned found = range.lowest == 0 ? HAS_ZERO : 0;
    if (!found && !*encoding && range.highest >= 0x80 && !is_utf8(slice))
        found = IS_LEGACY;
    if (!peers_unite(sharers, &found, why))
        return false;
    if (found & HAS_ZERO)
        return FAIL(
            why, "%s: holds zero bytes, so it is neither text nor a binary format that can be read",
            file->name);
    if (!*encoding) {
        bool legacy = found & IS_LEGACY;
        if (legacy && span_starts_with(*text, mark))
            return FAIL(why, "%s: is marked as UTF-8, but is not valid UTF-8", file->name);
        *encoding = legacy ? legacy_encoding : "UTF-8";
        if (legacy && !transcode(file, *encoding, memory, text, why))
            return false;
    }
    while (span_starts_with(*text, mark))
        text->begin += strlen(mark);
    /* The end-of-file mark of DOS programs. */
    if (text->begin < text->end && text->end[-1] == '\x1a')
        text->end--;
    return true;
}

bool as_utf8(span bytes, pool *memory, span *text, failure *why)
{
    *text = bytes;
    return is_utf8(bytes) || transcode(&(source){.name = "a name or text field", .bytes = bytes},
                                       legacy_encoding, memory, text, why);
}

char *put_utf8(char *out, uint32_t code)
{
    code = code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ? 0xfffd : code;
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(more ? 0xff80U >> more | code >> 6 * more : code);
    while (more-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3f));
    return out;
}
