#include "io/numbers.h"

#include <charconv>
#include <cmath>

namespace
{

template <typename Number> const char *parse(const char *begin, const char *end, Number &value)
{
    if (end - begin > 1 && begin[0] == '+' && begin[1] != '-')
        begin++;
    const auto result = std::from_chars(begin, end, value);
    return result.ec == std::errc() ? result.ptr : nullptr;
}

} // namespace

const char *parse_double(const char *begin, const char *end, double *value)
{
    return parse(begin, end, *value);
}

const char *parse_int64(const char *begin, const char *end, int64_t *value)
{
    return parse(begin, end, *value);
}

char *format_double(char *text, double value)
{
    // The shortest form of 100000 is 1e+05, which nobody expects in a table.
    const double magnitude = std::fabs(value);
    if (magnitude >= 1e-4 && magnitude < 1e16)
        return std::to_chars(text, text + NUMBER_MAX_TEXT, value, std::chars_format::fixed).ptr;
    return std::to_chars(text, text + NUMBER_MAX_TEXT, value).ptr;
}

char *format_int64(char *text, int64_t value)
{
    return std::to_chars(text, text + NUMBER_MAX_TEXT, value).ptr;
}
