#include "peer.hpp"

#include <CGAL/Fuzzy_sphere.h>
#include <CGAL/Kd_tree.h>
#include <CGAL/Orthogonal_k_neighbor_search.h>
#include <CGAL/Search_traits.h>
#include <CGAL/version.h>
#include <array>
#include <type_traits>

#ifdef CGAL_LINKED_WITH_TBB
#include <tbb/task_arena.h>
#endif

namespace
{

struct Coordinates {
    using result_type = const double *;

    template <size_t D> result_type operator()(const std::array<double, D> &point) const
    {
        return point.data();
    }
    template <size_t D>
    result_type operator()(const std::array<double, D> &point, int /*end*/) const
    {
        return point.data() + D;
    }
};

// An output iterator that holds its count by value, so that the compiler can turn reporting a
// whole leaf into one addition.
struct Counter {
    int64_t hits = 0;

    Counter &operator*()
    {
        return *this;
    }
    Counter &operator++()
    {
        return *this;
    }
    Counter &operator++(int) // NOLINT(cert-dcl21-cpp): `*it++ = point` must reach this count
    {
        return *this;
    }
    template <class Point> Counter &operator=(const Point & /*point*/)
    {
        hits++;
        return *this;
    }
};

enum class Split { sliding_midpoint, median };

template <int D, Split Rule> class Tree final : public peer::Index
{
  public:
    static constexpr int dimensions = D;

    Tree(point_set points, const build_settings &settings) : tree(Splitter(settings.leaf_size))
    {
        tree.reserve(points.rows);
        for (size_t row = 0; row < points.rows; row++) {
            tree.insert(point_at(points.coordinates + row * D));
        }
#ifdef CGAL_LINKED_WITH_TBB
        tbb::task_arena(settings.threads).execute([this] {
            tree.template build<CGAL::Parallel_tag>();
        });
#else
        tree.build();
#endif
    }

    void count(const batch &ranges, int64_t *results) const override
    {
        peer::answer_each(ranges, results, [this, &ranges](const double *centre, double radius) {
            const CGAL::Fuzzy_sphere<Traits> ball(point_at(centre), radius, ranges.eps * radius);
            return tree.search(Counter(), ball).hits;
        });
    }

    void nearest(const batch &ranges) const override
    {
        using Search = CGAL::Orthogonal_k_neighbor_search<Traits, CGAL::Euclidean_distance<Traits>,
                                                          Splitter, decltype(tree)>;
        peer::for_each(ranges, [this, &ranges](const double *centre, size_t row) {
            double *distance = ranges.distances + row * NEIGHBOURS;
            for (const auto &found : Search(tree, point_at(centre), NEIGHBOURS)) {
                *distance++ = std::sqrt(found.second);
            }
        });
    }

  private:
    using Traits = CGAL::Search_traits<double, std::array<double, D>, const double *, Coordinates,
                                       CGAL::Dimension_tag<D>>;
    using Splitter = std::conditional_t<Rule == Split::median, CGAL::Median_of_rectangle<Traits>,
                                        CGAL::Sliding_midpoint<Traits>>;

    static typename Traits::Point_d point_at(const double *row)
    {
        typename Traits::Point_d point;
        std::copy_n(row, D, point.begin());
        return point;
    }

    CGAL::Kd_tree<Traits, Splitter> tree;
};

const char *version()
{
#ifdef CGAL_LINKED_WITH_TBB
    return CGAL_VERSION_STR " with TBB";
#else
    return CGAL_VERSION_STR " without TBB";
#endif
}

} // namespace

// The sliding midpoint builds faster, and the median answers faster on uniform points.
const engine cgal_engine =
    peer::describe<Tree<2, Split::sliding_midpoint>, Tree<3, Split::sliding_midpoint>,
                   Tree<4, Split::sliding_midpoint>, Tree<8, Split::sliding_midpoint>>(
        "CGAL", version, {3, {16, 64, 512}});
const engine cgal_median_engine =
    peer::describe<Tree<2, Split::median>, Tree<3, Split::median>, Tree<4, Split::median>,
                   Tree<8, Split::median>>("CGAL-med", version, {3, {64, 128, 512}});
