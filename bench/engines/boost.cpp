#include "peer.hpp"

#include <boost/geometry/algorithms/disjoint.hpp>
#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>
#include <boost/range/adaptor/transformed.hpp>
#include <boost/range/irange.hpp>
#include <boost/version.hpp>
#include <optional>
#include <string>
#include <variant>

namespace
{

namespace geometry = boost::geometry;

template <int D> class Tree final : public peer::Index
{
  public:
    static constexpr int dimensions = D;

    Tree(point_set given, const build_settings &settings)
        : points(given), capacity(settings.leaf_size)
    {
        pack(tree, RowToPoint{points.coordinates});
    }

    void count(const batch &ranges, int64_t *results) const override
    {
        peer::answer_each(ranges, results, [this, &ranges](const double *centre, double given) {
            const double radius = peer::inner_radius(ranges, given);
            return std::visit(
                [=](const auto &packed) { return count_in_ball(packed, centre, radius); }, tree);
        });
    }

    // Ids would slow the other queries down, so the first list builds a tree that has them.
    void list(const batch &ranges, int64_t *results) const override
    {
        if (!numbered) {
            pack(numbered.emplace(), RowToNumbered{points.coordinates});
        }
        lists.make(ranges, results, [this, &ranges](const double *centre, peer::Lists::Ids &ids) {
            std::visit(
                [&](const auto &packed) { list_in_ball(packed, centre, ranges.radius, ids); },
                *numbered);
        });
    }

    void nearest(const batch &ranges) const override
    {
        peer::for_each(ranges, [this, &ranges](const double *row, size_t place) {
            double *distance = ranges.distances + place * NEIGHBOURS;
            const Point centre = point_at(row, 0);
            const auto store = [&](const Point &point) {
                *distance++ = geometry::distance(point, centre);
            };
            std::visit(
                [&](const auto &packed) {
                    packed.query(geometry::index::nearest(centre, NEIGHBOURS),
                                 boost::make_function_output_iterator(store));
                },
                tree);
        });
    }

  private:
    using Point = geometry::model::point<double, D, geometry::cs::cartesian>;

    // Built from a range, the tree is bulk-loaded, and its splitting rule plays no part.
    template <class Value>
    using RTrees = std::variant<geometry::index::rtree<Value, geometry::index::linear<16>>,
                                geometry::index::rtree<Value, geometry::index::linear<128>>>;
    using Numbered = std::pair<Point, uint32_t>;

    template <class Value, class Make> void pack(RTrees<Value> &empty, Make make) const
    {
        const auto rows =
            boost::irange<size_t>(0, points.rows) | boost::adaptors::transformed(make);
        switch (capacity) {
        case 16:
            empty.template emplace<0>(rows.begin(), rows.end());
            break;
        case 128:
            empty.template emplace<1>(rows.begin(), rows.end());
            break;
        default:
            throw std::invalid_argument("Boost is compiled for nodes of 16 and 128");
        }
    }

    template <size_t Axis = 0>
    static Point point_at(const double *row, double shift, Point made = {})
    {
        if constexpr (Axis < D) {
            geometry::set<Axis>(made, row[Axis] + shift);
            return point_at<Axis + 1>(row, shift, made);
        }
        return made;
    }

    struct RowToPoint {
        const double *coordinates;

        Point operator()(size_t row) const
        {
            return point_at(coordinates + row * D, 0);
        }
    };

    struct RowToNumbered {
        const double *coordinates;

        Numbered operator()(size_t row) const
        {
            return {point_at(coordinates + row * D, 0), static_cast<uint32_t>(row)};
        }
    };

    // The R-tree has no ball predicate, so this filters the points in the ball's bounding box.
    template <class Packed>
    static int64_t count_in_ball(const Packed &packed, const double *row, double radius)
    {
        const geometry::model::box<Point> box(point_at(row, -radius), point_at(row, radius));
        const Point centre = point_at(row, 0);
        int64_t hits = 0;
        const auto tally = [&hits, centre, limit = radius * radius](const Point &point) {
            hits += geometry::comparable_distance(point, centre) <= limit;
        };
        packed.query(geometry::index::intersects(box), boost::make_function_output_iterator(tally));
        return hits;
    }

    template <class Packed>
    static void list_in_ball(const Packed &packed, const double *row, double radius,
                             peer::Lists::Ids &ids)
    {
        const geometry::model::box<Point> box(point_at(row, -radius), point_at(row, radius));
        const Point centre = point_at(row, 0);
        const auto keep = [&ids, centre, limit = radius * radius](const Numbered &value) {
            if (geometry::comparable_distance(value.first, centre) <= limit) {
                ids.push_back(value.second);
            }
        };
        packed.query(geometry::index::intersects(box), boost::make_function_output_iterator(keep));
    }

    point_set points;
    int capacity;
    RTrees<Point> tree;
    mutable std::optional<RTrees<Numbered>> numbered;
    mutable peer::Lists lists;
};

const char *version()
{
    static const std::string text =
        std::to_string(BOOST_VERSION / 100000) + "." + std::to_string(BOOST_VERSION / 100 % 1000);
    return text.c_str();
}

} // namespace

const engine boost_engine =
    peer::describe<Tree<2>, Tree<3>, Tree<4>, Tree<8>>("Boost", version, {2, {16, 128}});
