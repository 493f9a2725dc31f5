#include "io/geometry/scan.h"

#include "io/numbers.h"

#include <math.h>

const unsigned char hex_values_plus_one[256] = {
    ['0'] = 1, 2,  3,  4,  5,  6,          7,  8,  9,  10, ['A'] = 11,
    12,        13, 14, 15, 16, ['a'] = 11, 12, 13, 14, 15, 16};

size_t count_byte(span text, char byte)
{
    size_t count = 0;
    /* A block's count fits in a byte, which makes the vector loop eight times as wide. */
    for (; span_length(text) >= 128; text.begin += 128) {
        unsigned char found = 0;
#pragma omp simd reduction(+ : found)
        for (int i = 0; i < 128; i++)
            found += text.begin[i] == byte;
        count += found;
    }
    for (; text.begin < text.end; text.begin++)
        count += *text.begin == byte;
    return count;
}

/* Whether a number beyond the range of doubles is large or small shows in its power of ten. */
static const char *parse_extreme(const char *begin, const char *end, double *value)
{
    const char *at = begin + (begin < end && (*begin == '-' || *begin == '+'));
    double power = 0;
    bool significant = false;
    for (bool fraction = false; at < end && (is_ascii_digit(*at) || (*at == '.' && !fraction));
         at++) {
        fraction |= *at == '.';
        significant |= *at >= '1';
        power += (significant && !fraction) - (!significant && fraction);
    }
    if (!significant)
        return NULL;
    if (end - at > 1 && (*at | 0x20) == 'e') {
        double sign = at[1] == '-' ? -1 : 1;
        double exponent = 0;
        for (at += 1 + (at[1] == '-' || at[1] == '+'); at < end && is_ascii_digit(*at); at++)
            exponent = fmin(10 * exponent + (*at - '0'), 1e18);
        power += sign * exponent;
    }
    *value = copysign(power > 0 ? INFINITY : 0, *begin == '-' ? -1 : 1);
    return at;
}

/* Most coordinates have at most 15 digits and no exponent. Those digits and their power of ten are
 * both exact as doubles, so one division rounds correctly. NULL for any other number. */
static const char *parse_short(const char *begin, const char *end, double *value)
{
    enum { MOST_DIGITS = 15 };
    static const double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    bool negative = begin < end && *begin == '-';
    const char *first = begin + negative;
    const char *at = first;
    uint64_t digits = 0; /* it may wrap around in a number that is too long */
    while (at < end && is_ascii_digit(*at))
        digits = 10 * digits + (uint64_t)(*at++ - '0');
    ptrdiff_t whole = at - first;
    const char *fraction = at += at < end && *at == '.';
    while (at < end && is_ascii_digit(*at))
        digits = 10 * digits + (uint64_t)(*at++ - '0');
    if (whole == 0 || whole + (at - fraction) > MOST_DIGITS || (at < end && (*at | 0x20) == 'e'))
        return NULL;
    double magnitude = (double)(int64_t)digits / powers[at - fraction];
    *value = negative ? -magnitude : magnitude;
    return at;
}

const char *parse_any_double(const char *begin, const char *end, double *value)
{
    const char *stop = parse_short(begin, end, value);
    stop = stop ? stop : parse_double(begin, end, value);
    return stop ? stop : parse_extreme(begin, end, value);
}

int excerpt_length(span text)
{
    int length = 0;
    while ((size_t)length < span_length(text) && (unsigned char)text.begin[length] >= ' ' &&
           (length < 24 || (text.begin[length] & 0xc0) == 0x80))
        length++;
    return length;
}
