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
#include <string>
#include <variant>

namespace
{

namespace geometry = boost::geometry;

template <int D> class Tree final : public peer::Index
{
  public:
    static constexpr int dimensions = D;

    Tree(point_set points, const build_settings &settings)
    {
        const auto rows = boost::irange<size_t>(0, points.rows) |
                          boost::adaptors::transformed(RowToPoint{points.coordinates});
        switch (settings.leaf_size) {
        case 16:
            tree.template emplace<RTree<16>>(rows.begin(), rows.end());
            break;
        case 128:
            tree.template emplace<RTree<128>>(rows.begin(), rows.end());
            break;
        default:
            throw std::invalid_argument("Boost is compiled for nodes of 16 and 128");
        }
    }

    void count(const batch &ranges, int64_t *results) const override
    {
        peer::answer_each(ranges, results, [this, &ranges](const double *centre, double given) {
            const double radius = peer::inner_radius(ranges, given);
            return std::visit(
                [=](const auto &packed) { return count_in_ball(packed, centre, radius); }, tree);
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
    template <size_t Capacity>
    using RTree = geometry::index::rtree<Point, geometry::index::linear<Capacity>>;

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

    std::variant<RTree<16>, RTree<128>> tree;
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
