#include "io/geometry/json.h"

#include "io/encoding.h"

#include <endian.h>

/* ---- Scanning ---- */

static const uint64_t each_byte = 0x0101010101010101;

/* Eight at a time, since a loop over single digits mispredicts the end of every number. */
static inline const char *skip_digits(const char *at, const char *end)
{
    for (; end - at >= 8; at += 8) {
        uint64_t word = 0;
        memcpy(&word, at, sizeof word);
        word = le64toh(word) ^ each_byte * '0';
        uint64_t others = (word | (word + each_byte * (0x80 - 10))) & each_byte * 0x80;
        if (others)
            return at + __builtin_ctzll(others) / 8;
    }
    while (at < end && is_ascii_digit(*at))
        at++;
    return at;
}

static inline bool skip_number(json *in)
{
    const char *end = in->end;
    const char *digits = in->at + (*in->at == '-');
    const char *at = skip_digits(digits, end);
    bool valid = at > digits && (*digits != '0' || at == digits + 1);
    if (at < end && *at == '.') {
        digits = at + 1;
        at = skip_digits(digits, end);
        valid &= at > digits;
    }
    if (at < end && (*at | 0x20) == 'e') {
        digits = at + 1 + (end - at > 1 && (at[1] == '+' || at[1] == '-'));
        at = skip_digits(digits, end);
        valid &= at > digits;
    }
    in->at = valid ? at : in->at;
    return valid || json_fail(in, "a number is malformed");
}

/* The code of the \uXXXX that the text starts with; above 0xffff if it starts otherwise. */
static uint32_t escaped_code(span text)
{
    if (span_length(text) < 6 || !span_starts_with(text, "\\u"))
        return UINT32_MAX;
    uint32_t code = 0;
    for (int i = 2; i < 6; i++) {
        if (hex_value(text.begin[i]) > 15)
            return UINT32_MAX;
        code = code << 4 | hex_value(text.begin[i]);
    }
    return code;
}

static const char escape_letters[] = "\"\\/bfnrt";
static const char escaped_bytes[] = "\"\\/\b\f\n\r\t";

static bool skip_string(json *in)
{
    const char *at = in->at + 1;
    const char *fault = NULL;
    for (; !fault && at < in->end && *at != '"'; at++) {
        if ((unsigned char)*at < ' ')
            fault = "a string has a line end or another control character";
        else if (*at != '\\')
            continue;
        else if (in->end - at > 1 && at[1] && strchr(escape_letters, at[1]))
            at++;
        else if (escaped_code((span){at, in->end}) > 0xffff)
            fault = "a string has a backslash that starts no escape";
    }
    if (fault || at == in->end)
        return json_fail(in, fault ? fault : "a string is not closed");
    in->at = at + 1;
    return true;
}

static bool skip_word(json *in, const char *word)
{
    bool found = span_starts_with((span){in->at, in->end}, word);
    in->at += found ? strlen(word) : 0;
    return found;
}

bool json_next_member(json *in, span *key)
{
    if (!json_next(in, '}'))
        return false;
    if (json_peek(in) != '"')
        return json_fail(in, "a name in double quotes should come next");
    key->begin = in->at + 1;
    if (!skip_string(in))
        return false;
    key->end = in->at - 1;
    if (json_peek(in) != ':')
        return json_fail(in, "a colon should come next");
    in->at++;
    return true;
}

static void skip_value(json *in)
{
    char first = json_peek(in);
    if (json_enter(in, '[')) {
        while (json_next_element(in)) {
            if (json_starts_number(json_peek(in))) /* nearly every value is a coordinate */
                skip_number(in);
            else
                skip_value(in);
        }
    } else if (json_enter(in, '{')) {
        for (span key; json_next_member(in, &key);)
            skip_value(in);
    } else if (first == '"') {
        skip_string(in);
    } else if (json_starts_number(first)) {
        skip_number(in);
    } else if (!skip_word(in, "null") && !skip_word(in, "true") && !skip_word(in, "false")) {
        json_fail(in, "a value should come next");
    }
}

span json_value(json *in)
{
    json_peek(in);
    const char *begin = in->at;
    skip_value(in);
    return (span){begin, in->fault ? begin : in->at};
}

span json_find(span object, const char *name)
{
    span found = {0};
    json in = json_over(object);
    if (!json_enter(&in, '{'))
        return found;
    for (span key; json_next_member(&in, &key);) {
        span value = json_value(&in);
        found = json_equals(key, name) ? value : found;
    }
    return found;
}

/* ---- Strings ---- */

/* Moves one byte, or the character of one escape, to `out`. */
static char *take_unit(span *content, char *out)
{
    if (*content->begin != '\\') {
        *out = *content->begin++;
        return out + 1;
    }
    uint32_t code = escaped_code(*content);
    if (code > 0xffff) {
        const char *letter = strchr(escape_letters, content->begin[1]);
        *out = letter ? escaped_bytes[letter - escape_letters] : '?';
        content->begin += 2;
        return out + 1;
    }
    content->begin += 6;
    uint32_t low = escaped_code(*content);
    if (code >> 10 == 0xd800 >> 10 && low >> 10 == 0xdc00 >> 10) {
        code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        content->begin += 6;
    }
    return put_utf8(out, code);
}

char *json_unescape(span content, char *out)
{
    while (content.begin < content.end)
        out = take_unit(&content, out);
    return out;
}

typedef struct unescaper {
    span rest;
    char unit[4];
    int used, length;
} unescaper;

/* -1 at the end. */
static inline int next_byte(unescaper *text)
{
    if (text->used == text->length) {
        if (text->rest.begin >= text->rest.end)
            return -1;
        if (*text->rest.begin != '\\')
            return (unsigned char)*text->rest.begin++;
        text->used = 0;
        text->length = (int)(take_unit(&text->rest, text->unit) - text->unit);
    }
    return (unsigned char)text->unit[text->used++];
}

bool json_equals(span content, const char *word)
{
    unescaper text = {.rest = content};
    while (*word && next_byte(&text) == *word)
        word++;
    return !*word && next_byte(&text) < 0;
}

bool json_same(span first, span second)
{
    size_t length = span_length(first);
    if (length == span_length(second) && memcmp(first.begin, second.begin, length) == 0)
        return true;
    unescaper a = {.rest = first};
    unescaper b = {.rest = second};
    for (int byte = 0; byte >= 0;) {
        byte = next_byte(&a);
        if (byte != next_byte(&b))
            return false;
    }
    return true;
}

/* FNV-1a. */
size_t json_hash(span content)
{
    unescaper text = {.rest = content};
    uint32_t hash = 2166136261U;
    for (int byte; (byte = next_byte(&text)) >= 0;)
        hash = (hash ^ (uint32_t)byte) * 16777619U;
    return hash;
}

char *json_compact(span value, char *out)
{
    for (json in = json_over(value); json_peek(&in) && !in.fault;) {
        const char *token = in.at;
        if (*token == '"')
            skip_string(&in);
        else
            in.at++;
        out = mempcpy(out, token, (size_t)(in.at - token));
    }
    return out;
}
