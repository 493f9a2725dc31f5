#include "boost_updates.h"

#include <boost/geometry/algorithms/covered_by.hpp>
#include <boost/geometry/algorithms/equals.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/range/adaptor/transformed.hpp>
#include <boost/range/irange.hpp>
#include <memory>

namespace
{

namespace geometry = boost::geometry;
using Point = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Value = std::pair<Point, uint32_t>;

Value value_at(const double *points, size_t row)
{
    return {Point(points[2 * row], points[2 * row + 1]), static_cast<uint32_t>(row)};
}

struct RowToValue {
    const double *points;

    Value operator()(size_t row) const
    {
        return value_at(points, row);
    }
};

template <class Splitting> constexpr boost_updater updater(const char *name) noexcept
{
    using Tree = geometry::index::rtree<Value, Splitting>;
    return {name,
            [](const double *points, size_t count) -> void * {
                auto tree = std::make_unique<Tree>();
                for (size_t row = 0; row < count; row++) {
                    tree->insert(value_at(points, row));
                }
                return tree.release();
            },
            [](const double *points, size_t count) -> void * {
                const auto values = boost::irange<size_t>(0, count) |
                                    boost::adaptors::transformed(RowToValue{points});
                return std::make_unique<Tree>(values.begin(), values.end()).release();
            },
            [](void *tree, const double *points, size_t count) {
                for (size_t row = 0; row < count; row++) {
                    static_cast<Tree *>(tree)->remove(value_at(points, row));
                }
                return static_cast<Tree *>(tree)->empty();
            },
            [](void *tree) { delete static_cast<Tree *>(tree); }};
}

} // namespace

const boost_updater boost_updaters[] = {
    updater<geometry::index::linear<16>>("Boost linear 16"),
    updater<geometry::index::linear<32>>("Boost linear 32"),
    updater<geometry::index::linear<64>>("Boost linear 64"),
    updater<geometry::index::quadratic<16>>("Boost quadratic 16"),
    {}};
