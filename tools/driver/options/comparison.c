#include "driver/options/comparison.h"

#include "driver/options/lengths.h"
#include "io/fields.h"
#include "io/numbers.h"

bool read_comparison(const char *text, comparison *test)
{
    static const char *const signs[] = {"<=", ">=", "==", "!=", "<", ">", "=", NULL};
    const char *at = text + strcspn(text, "<>=!");
    const char *const *sign = signs;
    while (*sign && !span_starts_with(span_of(at), *sign))
        sign++;
    length_list number = {0};
    if (!*sign || !parse_lengths(at + strlen(*sign), &number) || number.count != 1)
        return false;
    *test = (comparison){.name = trimmed((span){text, at}),
                         .below = *at == '<' || *at == '!',
                         .equal = *at != '!' && strchr(*sign, '='),
                         .above = *at == '>' || *at == '!',
                         .real = number.values[0],
                         .has_unit = number.has_unit};
    span digits = number.labels[0];
    test->is_integer = parse_int64(digits.begin, digits.end, &test->integer) == digits.end;
    return span_length(test->name) > 0;
}

/* The sign of their difference. A large integer would be rounded if it were converted. */
static int compare_mixed(int64_t integer, double real)
{
    if (real >= 0x1p63 || real < -0x1p63)
        return real > 0 ? -1 : 1;
    int64_t whole = (int64_t)floor(real);
    return integer != whole ? (integer > whole) - (integer < whole) : -(real > floor(real));
}

bool passes(const comparison *test, const column *values, size_t row)
{
    double real = column_real(values, row);
    if (isnan(real))
        return false;
    int order = (real > test->real) - (real < test->real);
    if (column_is_whole(values)) {
        int64_t integer = column_integer(values, row);
        order = test->is_integer ? (integer > test->integer) - (integer < test->integer)
                                 : compare_mixed(integer, test->real);
    }
    return order < 0 ? test->below : order > 0 ? test->above : test->equal;
}
