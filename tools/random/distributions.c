#include "distributions.h"

#include <math.h>
#include <string.h>

enum { CLUSTERS = 10 };
static const double cluster_deviation = 0.05;
static const double correlation = 0.9;
static const uint64_t golden_gamma = 0x9e3779b97f4a7c15U;

static uint64_t mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

generator generator_seeded(uint64_t seed, uint64_t stream)
{
    return (generator){mix(mix(seed + golden_gamma) + stream * golden_gamma)};
}

uint64_t generator_bits(generator *random)
{
    random->state += golden_gamma;
    return mix(random->state);
}

double generator_uniform(generator *random)
{
    return (double)(generator_bits(random) >> 11) * 0x1p-53;
}

static double exponential(generator *random)
{
    return -log(1 - generator_uniform(random));
}

double generator_gaussian(generator *random)
{
    double radius = sqrt(2 * exponential(random));
    return radius * cos(2 * M_PI * generator_uniform(random));
}

double generator_laplacian(generator *random)
{
    double magnitude = exponential(random) * M_SQRT1_2;
    return generator_bits(random) & 1 ? magnitude : -magnitude;
}

static void draw_uniform(const distribution *source, generator *random, double *point)
{
    for (int axis = 0; axis < source->dimensions; axis++)
        point[axis] = generator_uniform(random);
}

static void draw_clustered(const distribution *source, generator *random, double *point)
{
    generator centre = generator_seeded(~source->seed, generator_bits(random) % CLUSTERS);
    draw_uniform(source, &centre, point);
    for (int axis = 0; axis < source->dimensions; axis++)
        point[axis] += cluster_deviation * generator_gaussian(random);
}

/* X[n] = rho X[n-1] + W[n] keeps a Laplacian marginal when W is 0 with probability rho^2 and
 * Laplacian otherwise. */
static void draw_laplacian(const distribution *source, generator *random, double *point)
{
    point[0] = generator_laplacian(random);
    for (int axis = 1; axis < source->dimensions; axis++) {
        point[axis] = correlation * point[axis - 1];
        if (generator_uniform(random) >= correlation * correlation)
            point[axis] += generator_laplacian(random);
    }
}

static const struct {
    const char *name;
    void (*draw)(const distribution *source, generator *random, double *point);
} kinds[DISTRIBUTION_KINDS] = {
    [DISTRIBUTION_UNIFORM] = {"uniform", draw_uniform},
    [DISTRIBUTION_CLUSTERED] = {"clustered", draw_clustered},
    [DISTRIBUTION_LAPLACIAN] = {"laplacian", draw_laplacian},
};

const char *distribution_name(distribution_kind kind)
{
    return kinds[kind].name;
}

bool distribution_named(const char *name, distribution_kind *kind)
{
    for (int i = 0; i < DISTRIBUTION_KINDS; i++) {
        if (strcmp(name, kinds[i].name) == 0) {
            *kind = (distribution_kind)i;
            return true;
        }
    }
    return false;
}

void distribution_draw(const distribution *source, uint64_t set, size_t first, size_t count,
                       double *points)
{
    uint64_t set_seed = generator_seeded(source->seed, set).state;
    for (size_t i = 0; i < count; i++) {
        generator random = generator_seeded(set_seed, first + i);
        kinds[source->kind].draw(source, &random, points + i * (size_t)source->dimensions);
    }
}
