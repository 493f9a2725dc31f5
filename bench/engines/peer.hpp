// What the C++ peers share: the engine functions, and the OpenMP loop over a batch.
#ifndef BENCH_PEER_HPP
#define BENCH_PEER_HPP

#include "engine.h"

#include <algorithm>
#include <cstdio>
#include <exception>
#include <stdexcept>

namespace peer
{

class Index
{
  public:
    virtual ~Index() = default;
    virtual void count(const batch &ranges, int64_t *results) const = 0;
    virtual void nearest(const batch &ranges) const = 0;
    virtual void list(const batch & /*ranges*/, int64_t * /*results*/) const
    {
    }
};

// Calls answer(centre, row) for each range.
template <class Answer> void for_each(const batch &ranges, Answer answer)
{
    const point_set centres = ranges.centres;
    // Short prefixes of slow queries need small chunks to keep every thread busy to the end.
    const size_t chunk = std::clamp<size_t>(centres.rows / 128 / ranges.threads, 1, 256);
#pragma omp parallel for schedule(dynamic, chunk) num_threads(ranges.threads) if (centres.rows > 1)
    for (size_t row = 0; row < centres.rows; row++) {
        answer(centres.coordinates + row * centres.dimensions, row);
    }
}

// Stores answer(centre, radius) for each range.
template <class Answer> void answer_each(const batch &ranges, int64_t *results, Answer answer)
{
    for_each(ranges, [&](const double *centre, size_t row) {
        results[row] = answer(centre, radius_of(&ranges, row));
    });
}

// The smallest ball whose count is legal: how a library without slack profits from it.
inline double inner_radius(const batch &ranges, double radius)
{
    return radius * (1 - ranges.eps);
}

template <class Tree, class... Others>
Index *new_index(point_set points, const build_settings &settings)
{
    if (points.dimensions == Tree::dimensions) {
        return new Tree(points, settings);
    }
    if constexpr (sizeof...(Others) > 0) {
        return new_index<Others...>(points, settings);
    } else {
        throw std::invalid_argument("it is not compiled for this number of dimensions");
    }
}

template <class... Trees> void *build(point_set points, const build_settings *settings)
{
    try {
        return new_index<Trees...>(points, *settings);
    } catch (const std::exception &error) {
        (void)std::fprintf(stderr, "cannot build a peer's index: %s\n", error.what());
        return nullptr;
    }
}

inline void release(void *index)
{
    delete static_cast<Index *>(index);
}

inline bool count(const void *index, const batch *ranges, int64_t *results)
{
    static_cast<const Index *>(index)->count(*ranges, results);
    return true;
}

inline bool list(const void *index, const batch *ranges, int64_t *results)
{
    static_cast<const Index *>(index)->list(*ranges, results);
    return true;
}

inline bool nearest(const void *index, const batch *ranges, int64_t * /*results*/)
{
    static_cast<const Index *>(index)->nearest(*ranges);
    return true;
}

// Trees are the peer's Index classes, one for each number of dimensions. They are passed as types
// because gcc 12 gives external linkage to instances over a template from an unnamed namespace:
// the linker would then merge the peers into one.
template <class... Trees>
constexpr engine describe(const char *name, const char *(*version)(), leaf_sizes leaves,
                          bool lists = false) noexcept
{
    return {name,
            version,
            true,
            leaves,
            build<Trees...>,
            release,
            {count, lists ? list : nullptr, nearest},
            nullptr,
            ((uint64_t{1} << Trees::dimensions) | ...)};
}

} // namespace peer

#endif
