/* Small steps that the parsers of geometries in text share. */
#ifndef RANGEFOLD_GEOMETRY_SCAN_H
#define RANGEFOLD_GEOMETRY_SCAN_H

#include "io/source.h"

static inline bool is_ascii_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool is_ascii_letter(char c)
{
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

/* Above 15 for what is no hexadecimal digit. */
static inline unsigned hex_value(char c)
{
    extern const unsigned char hex_values_plus_one[256];
    return hex_values_plus_one[(unsigned char)c] - 1U;
}

/* Steps over ASCII's white space and no-break spaces. */
static inline void skip_white_space(span *text)
{
    while (text->begin < text->end) {
        if (*text->begin == ' ' || (*text->begin >= '\t' && *text->begin <= '\r'))
            text->begin++;
        else if (*text->begin == '\xc2' && span_starts_with(*text, "\xc2\xa0"))
            text->begin += 2;
        else
            break;
    }
}

size_t count_byte(span text, char byte);

/* As parse_double, but a number that is too large is infinite and one that is too small is 0. */
const char *parse_any_double(const char *begin, const char *end, double *value);

/* How many bytes of the text a message quotes: a few whole characters of its first line. */
int excerpt_length(span text);

#endif
