#include "ranks.h"

static double as_real(int64_t bits)
{
    return *(double *)memcpy(&(double){0}, &bits, sizeof bits);
}

/* `away` is the direction in which a bound on a sum of reals is to be rounded, or 0. */
static bool add(column_type type, int64_t *whole, int64_t part, double away)
{
    if (type == COLUMN_INTEGER)
        return !__builtin_add_overflow(*whole, part, whole);
    double sum = as_real(*whole) + as_real(part);
    if (as_real(*whole) != 0 && as_real(part) != 0)
        sum += away * fabs(sum) * 0x1p-51;
    memcpy(whole, &sum, sizeof sum);
    return isfinite(sum);
}

/* NaN is no value. */
static bool beats(column_type type, int64_t a, int64_t b, bool most)
{
    if (type == COLUMN_INTEGER)
        return most ? a > b : a < b;
    return isnan(as_real(b)) || (most ? as_real(a) > as_real(b) : as_real(a) < as_real(b));
}

static void keep_best(folded *whole, size_t to, const folded *part, size_t from, bool most)
{
    int64_t *value = &whole->values[to];
    bool better =
        beats(whole->type, part->values[from], *value, most) ||
        (!beats(whole->type, *value, part->values[from], most) && part->ids[from] < whole->ids[to]);
    if (part->ids[from] >= 0 && (whole->ids[to] < 0 || better)) {
        *value = part->values[from];
        whole->ids[to] = part->ids[from];
    }
    if (whole->lower && beats(whole->type, part->lower[from], whole->lower[to], most))
        whole->lower[to] = part->lower[from];
    if (whole->upper && beats(whole->type, part->upper[from], whole->upper[to], most))
        whole->upper[to] = part->upper[from];
}

bool reduce_result(const fold *kind, folded *whole, size_t to, const folded *part, size_t from)
{
    if (kind->has_ids) {
        keep_best(whole, to, part, from, kind == max_verb.context);
        return true;
    }
    int64_t *wholes[] = {whole->values, whole->lower, whole->upper};
    const int64_t *parts[] = {part->values, part->lower, part->upper};
    static const double away[] = {0, -1, 1};
    bool fits = true;
    for (int i = 0; i < 3 && wholes[i]; i++) {
        if (whole->type == COLUMN_TRUTH)
            ((bool *)wholes[i])[to] |= ((const bool *)parts[i])[from];
        else
            fits &= add(whole->type, &wholes[i][to], parts[i][from], away[i]);
    }
    return fits;
}
