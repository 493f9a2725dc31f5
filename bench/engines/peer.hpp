// What the C++ peers share: the engine functions, and the OpenMP loop over a batch.
#ifndef BENCH_PEER_HPP
#define BENCH_PEER_HPP

#include "engine.h"

#include <algorithm>
#include <cstdio>
#include <exception>
#include <memory>
#include <numeric>
#include <omp.h>
#include <stdexcept>
#include <vector>

namespace peer
{

class Index
{
  public:
    virtual ~Index() = default;
    virtual void count(const batch &ranges, int64_t *results) const = 0;
    virtual void nearest(const batch &ranges) const = 0;
    virtual void list(const batch &ranges, int64_t *results) const = 0;
};

// Calls answer(centre, row) for each range.
template <class Answer> void for_each(const batch &ranges, Answer answer)
{
    const point_set centres = ranges.centres;
    // Small samples of slow queries need small chunks to keep every thread busy to the end.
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

// Makes the list that Rangefold makes. Each thread gathers 32-bit ids in a vector that keeps its
// room between batches, and sorts each range's while they are in its cache.
class Lists
{
  public:
    using Ids = std::vector<uint32_t>;

    // find(centre, ids) appends the ids in one ball.
    template <class Find> void make(const batch &ranges, int64_t *results, Find find)
    {
        const size_t rows = ranges.centres.rows;
        places.resize(rows);
        // NOLINTBEGIN(*-avoid-c-arrays): a vector would clear its memory first
        const std::unique_ptr<int64_t[]> offsets(new int64_t[rows + 1]);
        for_each(ranges, [&](const double *centre, size_t row) {
            Ids &own = gathered[omp_get_thread_num()].ids;
            const size_t start = own.size();
            find(centre, own);
            std::sort(own.data() + start, own.data() + own.size());
            places[row] = {&own, start};
            offsets[row + 1] = static_cast<int64_t>(own.size() - start);
        });
        offsets[0] = 0;
        std::partial_sum(offsets.get(), offsets.get() + rows + 1, offsets.get());
        const std::unique_ptr<int64_t[]> ids(new int64_t[offsets[rows]]);
        // NOLINTEND(*-avoid-c-arrays)
        for_each(ranges, [&](const double * /*centre*/, size_t row) {
            std::copy_n(places[row].ids->data() + places[row].start,
                        offsets[row + 1] - offsets[row], ids.get() + offsets[row]);
        });
        read_members(&ranges, offsets.get(), ids.get(), results);
        for (int thread = 0; thread < ranges.threads; thread++) {
            gathered[thread].ids.clear();
        }
    }

  private:
    struct alignas(64) Gathered {
        Ids ids;
    };
    struct Place {
        const Ids *ids;
        size_t start;
    };
    std::vector<Gathered> gathered{RF_MAX_THREADS};
    std::vector<Place> places;
};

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
constexpr engine describe(const char *name, const char *(*version)(), leaf_sizes leaves) noexcept
{
    return {name,
            version,
            true,
            leaves,
            build<Trees...>,
            release,
            {count, list, nearest},
            nullptr,
            ((uint64_t{1} << Trees::dimensions) | ...)};
}

} // namespace peer

#endif
