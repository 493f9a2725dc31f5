/* Floating point with error bounds goes first. What it leaves open is decided in integers:
 *
 * Scaled by a power of two for each axis, the coordinates are integers. Their determinant is taken
 * modulo enough primes to fix it, and its sign is that of the leading digit in the mixed radix of
 * those primes. Unlike big integers or expansions this needs no allocation and cannot underflow. */
#include "kernels/geometry/orientation.h"

#include "kernels/doubles.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdatomic.h>

enum {
    PRIME_BITS = 30,  /* every prime is larger than 2^30 */
    AXIS_BITS = 1580, /* from 2^-1074 to 2^499, and the few that a determinant adds */
    MOST_PRIMES = RF_AXES * AXIS_BITS / PRIME_BITS + 2
};

/* The remainder by a modulus that is less than 2^16 below 2^31, without dividing. */
RF_INLINE uint64_t reduce(uint64_t x, uint64_t modulus)
{
    for (int round = 0; round < 3; round++)
        x = (x >> 31) * (0x80000000U - modulus) + (x & 0x7FFFFFFF);
    return x < modulus ? x : x - modulus;
}

static uint64_t power_mod(uint64_t base, uint64_t exponent, uint64_t modulus)
{
    uint64_t result = 1;
    for (; exponent; exponent >>= 1, base = reduce(base * base, modulus))
        if (exponent & 1)
            result = reduce(result * base, modulus);
    return result;
}

static bool is_prime(uint32_t odd)
{
    /* Miller and Rabin's test is exact below 2^32 with these three witnesses. */
    static const uint32_t witnesses[] = {2, 7, 61};
    int twos = __builtin_ctz(odd - 1);
    for (int i = 0; i < 3; i++) {
        uint64_t x = power_mod(witnesses[i], (odd - 1) >> twos, odd);
        bool passes = x == 1;
        for (int j = 0; j < twos && !passes; j++, x = reduce(x * x, odd))
            passes = x == odd - 1;
        if (!passes)
            return false;
    }
    return true;
}

/* The primes below 2^31, from the top. Threads that look for the same one store the same one. */
static uint32_t next_prime(const uint32_t *primes, int found)
{
    static _Atomic uint32_t known[MOST_PRIMES];
    uint32_t odd = known[found];
    if (odd)
        return odd;
    odd = found ? primes[found - 1] - 2 : 0x7FFFFFFF;
    while (!is_prime(odd))
        odd -= 2;
    known[found] = odd;
    return odd;
}

/* |x| is the odd integer returned times 2^place; x is not 0. */
static uint64_t split(double x, int *place)
{
    uint64_t bits = (uint64_t)rf_rank_of(fabs(x));
    int field = (int)(bits >> 52);
    uint64_t mantissa = field ? bits - ((uint64_t)(field - 1) << 52) : bits;
    *place = (field ? field : 1) - 1075 + rf_lowest(mantissa);
    return mantissa >> rf_lowest(mantissa);
}

/* `powers` holds those of 2^31. */
static uint64_t residue(double x, int unit, const uint32_t *powers, uint64_t prime)
{
    if (x == 0)
        return 0;
    int place = 0;
    uint64_t value = reduce(split(x, &place), prime);
    uint64_t shift = (uint64_t)(place - unit);
    value = reduce(value << shift % 31, prime);
    value = reduce(value * powers[shift / 31], prime);
    return x < 0 ? prime - value : value;
}

/* Sets each axis's unit, and returns a bound on the bits of the determinant and its sign. */
static int choose_units(const double *const *vertices, int dims, int *units)
{
    int bits = 1;
    for (int axis = 0; axis < dims; axis++) {
        int top = INT_MIN;
        units[axis] = INT_MAX;
        for (int i = 0; i <= dims; i++) {
            int place = 0;
            uint64_t odd = vertices[i][axis] != 0 ? split(vertices[i][axis], &place) : 0;
            if (odd && place < units[axis])
                units[axis] = place;
            if (odd && place + 64 - __builtin_clzll(odd) > top)
                top = place + 64 - __builtin_clzll(odd);
        }
        /* One bit for the differences, and three for the length of a column in Hadamard's bound. */
        bits += top == INT_MIN ? 0 : top - units[axis] + 4;
    }
    return bits;
}

typedef struct fraction {
    uint64_t above, below;
} fraction;

/* Gaussian elimination that scales rows instead of dividing them. */
static fraction determinant_mod(const double *const *vertices, int dims, const int *units, int bits,
                                uint64_t prime)
{
    uint32_t powers[AXIS_BITS / 31 + 1] = {1};
    for (int i = 1; i * 31 < bits && i * 31 < AXIS_BITS; i++)
        powers[i] = reduce((uint64_t)powers[i - 1] << 31, prime);
    uint32_t storage[RF_AXES][RF_AXES];
    uint32_t *rows[RF_AXES];
    for (int axis = 0; axis < dims; axis++) {
        rows[axis] = storage[axis];
        uint64_t origin = prime - residue(vertices[0][axis], units[axis], powers, prime);
        for (int i = 0; i < dims; i++)
            rows[axis][i] =
                reduce(residue(vertices[i + 1][axis], units[axis], powers, prime) + origin, prime);
    }
    fraction value = {1, 1};
    for (int k = 0; k < dims; k++) {
        int found = k;
        while (found < dims && rows[found][k] == 0)
            found++;
        if (found == dims)
            return (fraction){0, 1};
        uint32_t *pivot = rows[found];
        rows[found] = rows[k];
        value.above = reduce(value.above * (found == k ? pivot[k] : prime - pivot[k]), prime);
        for (int i = k + 1; i < dims; i++) {
            for (int j = k + 1; j < dims; j++)
                rows[i][j] = reduce(
                    (uint64_t)rows[i][j] * pivot[k] + (prime - rows[i][k]) * pivot[j], prime);
            value.below = reduce(value.below * pivot[k], prime);
        }
    }
    return value;
}

static __attribute__((noinline)) int sign_by_residues(const double *const *vertices, int dims)
{
    int units[RF_AXES];
    int bits = choose_units(vertices, dims, units);
    uint32_t primes[MOST_PRIMES];
    int32_t digits[MOST_PRIMES]; /* each within half its prime of zero */
    int sign = 0;
    for (int k = 0; k <= bits / PRIME_BITS; k++) {
        uint64_t prime = primes[k] = next_prime(primes, k);
        fraction whole = determinant_mod(vertices, dims, units, bits, prime);
        digits[k] = 0;
        if (sign == 0 && whole.above == 0)
            continue;
        uint64_t known = 0;
        uint64_t place = whole.below;
        for (int i = k - 1; i >= 0; i--) {
            known = reduce(known * primes[i] + (uint64_t)((int64_t)prime + digits[i]), prime);
            place = reduce(place * primes[i], prime);
        }
        uint64_t digit = reduce(whole.above + (prime - known) * whole.below, prime);
        if (digit == 0)
            continue;
        digit = reduce(digit * power_mod(place, prime - 2, prime), prime);
        sign = digit > prime / 2 ? -1 : 1;
        digits[k] = (int32_t)((int64_t)digit - (sign < 0 ? (int64_t)prime : 0));
    }
    return sign;
}

/* A number that is within `error` of `value`. */
typedef struct estimate {
    long double value, error;
} estimate;

static estimate less_multiple(estimate a, long double factor, estimate b)
{
    long double product = factor * b.value;
    long double rounding = product != 0 ? (fabsl(a.value) + fabsl(product)) * 2 * LDBL_EPSILON : 0;
    return (estimate){a.value - product,
                      (a.error + fabsl(factor) * b.error + rounding) * (1 + 8 * LDBL_EPSILON) +
                          0x1p-8000L};
}

/* Differences from this vertex lose the least of the others. */
static int nearest_to_zero(const double *const *vertices, int dims)
{
    int nearest = 0;
    double least = INFINITY;
    for (int i = 0; i <= dims; i++) {
        double size = 0;
        for (int axis = 0; axis < dims; axis++)
            size += fabs(vertices[i][axis]);
        nearest = size < least ? i : nearest;
        least = rf_lesser(least, size);
    }
    return nearest;
}

/* Gaussian elimination with a bound on each entry's error; 0 if a pivot's sign is in doubt. */
static __attribute__((noinline)) int sign_by_estimates(const double *const *vertices, int dims)
{
    estimate storage[RF_AXES][RF_AXES];
    estimate *rows[RF_AXES];
    int base = nearest_to_zero(vertices, dims);
    for (int i = 0; i < dims; i++) {
        rows[i] = storage[i];
        for (int axis = 0; axis < dims; axis++) {
            long double edge =
                (long double)vertices[i + 1 == base ? 0 : i + 1][axis] - vertices[base][axis];
            rows[i][axis] = (estimate){edge, fabsl(edge) * LDBL_EPSILON};
        }
    }
    int sign = base ? -1 : 1;
    for (int k = 0; k < dims; k++) {
        int best = k;
        for (int i = k + 1; i < dims; i++)
            best = fabsl(rows[i][k].value) > fabsl(rows[best][k].value) ? i : best;
        estimate *pivot = rows[best];
        rows[best] = rows[k];
        long double least = fabsl(pivot[k].value) - pivot[k].error;
        if (!(least > 0))
            return 0;
        sign = (pivot[k].value < 0) != (best != k) ? -sign : sign;
        for (int i = k + 1; i < dims; i++) {
            long double factor = rows[i][k].value / pivot[k].value;
            /* The true factor, which clears the column, is within `doubt` of that one. */
            long double doubt = (rows[i][k].error + fabsl(factor) * pivot[k].error) / least +
                                fabsl(factor) * LDBL_EPSILON;
            for (int j = k + 1; j < dims; j++) {
                rows[i][j].error += doubt * (fabsl(pivot[j].value) + pivot[j].error);
                rows[i][j] = less_multiple(rows[i][j], factor, pivot[j]);
            }
        }
    }
    return sign;
}

static int sign_of(double x)
{
    return (x > 0) - (x < 0);
}

static int sign_of_volume(const double *const *vertices, int dims)
{
    int sign = sign_by_estimates(vertices, dims);
    return sign ? sign : sign_by_residues(vertices, dims);
}

int rf_orientation(const double *const *vertices, int dims)
{
    if (dims != 2)
        return sign_of_volume(vertices, dims);
    const double *a = vertices[0];
    const double *b = vertices[1];
    const double *c = vertices[2];
    double left = (b[0] - a[0]) * (c[1] - a[1]);
    double right = (b[1] - a[1]) * (c[0] - a[0]);
    if (fabs(left - right) > (fabs(left) + fabs(right)) * 0x1p-50 + 0x1p-1000)
        return sign_of(left - right);
    /* A rounded difference has the right sign, which settles edges along an axis. */
    int left_sign = sign_of(b[0] - a[0]) * sign_of(c[1] - a[1]);
    int right_sign = sign_of(b[1] - a[1]) * sign_of(c[0] - a[0]);
    if (left_sign != right_sign || left_sign == 0 || (b[0] == c[0] && b[1] == c[1]))
        return sign_of(left_sign - right_sign);
    return sign_of_volume(vertices, dims);
}
