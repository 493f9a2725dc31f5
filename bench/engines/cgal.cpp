#include "peer.hpp"

#include <CGAL/Fuzzy_sphere.h>
#include <CGAL/Kd_tree.h>
#include <CGAL/Orthogonal_k_neighbor_search.h>
#include <CGAL/Search_traits.h>
#include <CGAL/version.h>
#include <array>
#include <boost/iterator/function_output_iterator.hpp>
#include <optional>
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

// CGAL assigns its output iterators, which rules out a lambda.
struct Keeper {
    peer::Lists::Ids *ids;

    template <class Point> void operator()(const Point &point) const
    {
        ids->push_back(point.id);
    }
};

enum class Split { sliding_midpoint, median };

template <int D, Split Rule> class Tree final : public peer::Index
{
  public:
    static constexpr int dimensions = D;

    Tree(point_set given, const build_settings &chosen)
        : points(given), settings(chosen), tree(Splitter(chosen.leaf_size))
    {
        fill(tree, [this](size_t row) { return point_at(points.coordinates + row * D); });
    }

    void count(const batch &ranges, int64_t *results) const override
    {
        peer::answer_each(ranges, results, [this, &ranges](const double *centre, double radius) {
            const CGAL::Fuzzy_sphere<Traits> ball(point_at(centre), radius, ranges.eps * radius);
            return tree.search(Counter(), ball).hits;
        });
    }

    // Ids would slow the other queries down, so the first list builds a tree that has them.
    void list(const batch &ranges, int64_t *results) const override
    {
        if (!numbered) {
            fill(numbered.emplace(SplitterOf<Numbered>(settings.leaf_size)), [this](size_t row) {
                return Numbered{point_at(points.coordinates + row * D), static_cast<uint32_t>(row)};
            });
        }
        lists.make(ranges, results, [this, &ranges](const double *centre, peer::Lists::Ids &ids) {
            const CGAL::Fuzzy_sphere<TraitsOf<Numbered>> ball(Numbered{point_at(centre), 0},
                                                              ranges.radius);
            numbered->search(boost::make_function_output_iterator(Keeper{&ids}), ball);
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
    struct Numbered : std::array<double, D> {
        uint32_t id;
    };

    template <class Point>
    using TraitsOf =
        CGAL::Search_traits<double, Point, const double *, Coordinates, CGAL::Dimension_tag<D>>;
    template <class Point>
    using SplitterOf =
        std::conditional_t<Rule == Split::median, CGAL::Median_of_rectangle<TraitsOf<Point>>,
                           CGAL::Sliding_midpoint<TraitsOf<Point>>>;
    using Traits = TraitsOf<std::array<double, D>>;
    using Splitter = SplitterOf<std::array<double, D>>;

    template <class Empty, class Make> void fill(Empty &empty, Make make) const
    {
        empty.reserve(points.rows);
        for (size_t row = 0; row < points.rows; row++) {
            empty.insert(make(row));
        }
#ifdef CGAL_LINKED_WITH_TBB
        tbb::task_arena(settings.threads).execute([&empty] {
            empty.template build<CGAL::Parallel_tag>();
        });
#else
        empty.build();
#endif
    }

    static typename Traits::Point_d point_at(const double *row)
    {
        typename Traits::Point_d point;
        std::copy_n(row, D, point.begin());
        return point;
    }

    point_set points;
    build_settings settings;
    CGAL::Kd_tree<Traits, Splitter> tree;
    mutable std::optional<CGAL::Kd_tree<TraitsOf<Numbered>, SplitterOf<Numbered>>> numbered;
    mutable peer::Lists lists;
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
