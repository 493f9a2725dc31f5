/* A scanner of JSON (RFC 8259) that validates what it steps over, and allocates nothing. The text
 * must be valid UTF-8. A value is handed on as its text, so no number is too large for it. */
#ifndef RANGEFOLD_GEOMETRY_JSON_H
#define RANGEFOLD_GEOMETRY_JSON_H

#include "io/geometry/scan.h"

enum { JSON_MAX_DEPTH = 2048 };

typedef struct json {
    const char *at, *end;
    int depth;
    bool at_first;     /* just inside an array or object */
    const char *fault; /* what is wrong at `at`, or NULL */
} json;

static inline json json_over(span text)
{
    return (json){.at = text.begin, .end = text.end};
}

/* Steps over white space, and gives the next character, or 0 at the end. */
static inline char json_peek(json *in)
{
    for (; in->at < in->end; in->at++) {
        char c = *in->at;
        if (c > ' ' || (c != ' ' && c != '\n' && c != '\r' && c != '\t'))
            return c;
    }
    return 0;
}

static inline bool json_starts_number(char c)
{
    return is_ascii_digit(c) || c == '-';
}

/* Keeps the first fault, and returns false. */
static inline bool json_fail(json *in, const char *fault)
{
    in->fault = in->fault ? in->fault : fault;
    return false;
}

/* Steps into the next value if it opens with this bracket or brace. */
static inline bool json_enter(json *in, char opening)
{
    if (json_peek(in) != opening)
        return false;
    if (in->depth == JSON_MAX_DEPTH)
        return json_fail(in, "the depth of its nesting passes the limit of 2,048");
    in->at++;
    in->depth++;
    in->at_first = true;
    return true;
}

/* Steps to the next item, which the caller must step over; or past `closing`, and returns false. */
static inline bool json_next(json *in, char closing)
{
    if (in->fault)
        return false;
    char next = json_peek(in);
    bool first = in->at_first;
    in->at_first = false;
    if (next == closing) {
        in->at++;
        in->depth--;
        return false;
    }
    if (!first && next != ',')
        return json_fail(in, closing == ']' ? "a comma or ] should come next"
                                            : "a comma or } should come next");
    in->at += !first;
    return true;
}

static inline bool json_next_element(json *in)
{
    return json_next(in, ']');
}

/* The key comes without its quotes, and with its escapes as they are written. */
bool json_next_member(json *in, span *key);

/* Steps over one value, and gives its text, which is empty after a fault. */
span json_value(json *in);

/* ---- For values and keys that the scanner has given ---- */

static inline bool json_is(span value, char first)
{
    return value.begin < value.end && *value.begin == first;
}

static inline bool json_is_number(span value)
{
    return value.begin < value.end && json_starts_number(*value.begin);
}

/* A string without its quotes; empty for any other value. */
static inline span json_content(span value)
{
    return json_is(value, '"') ? (span){value.begin + 1, value.end - 1} : (span){0};
}

/* Resolves the escapes of a key or a string's content, which never lengthens it, and returns where
 * the text stops. Half of a surrogate pair becomes U+FFFD. */
char *json_unescape(span content, char *out);

/* Whether the content, with its escapes resolved, is a word of ASCII. */
bool json_equals(span content, const char *word);

/* Whether two contents are the same once their escapes are resolved, and a hash to match. */
bool json_same(span first, span second);
size_t json_hash(span content);

/* The value of an object's last member of that name; empty if there is none, or no object. */
span json_find(span object, const char *name);

/* Copies a value without the white space between its tokens, and returns where it stops. */
char *json_compact(span value, char *out);

#endif
