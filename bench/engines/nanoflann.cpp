#include "peer.hpp"

#include <nanoflann.hpp>
#include <string>

namespace
{

template <int D> struct Cloud {
    point_set points;

    size_t kdtree_get_point_count() const
    {
        return points.rows;
    }
    double kdtree_get_pt(size_t row, size_t axis) const
    {
        return points.coordinates[row * D + axis];
    }
    template <class Box> bool kdtree_get_bbox(Box & /*box*/) const
    {
        return false;
    }
};

// A result set that stores nothing. The tree offers it only the points nearer than worstDist().
struct Counter {
    using DistanceType = double;

    double squared_radius;
    int64_t hits;

    bool addPoint(double /*distance*/, uint32_t /*row*/)
    {
        hits++;
        return true;
    }
    double worstDist() const
    {
        return squared_radius;
    }
    static bool full()
    {
        return true;
    }
};

template <int D> class Tree final : public peer::Index
{
  public:
    static constexpr int dimensions = D;

    Tree(point_set points, const build_settings &settings)
        : cloud{points},
          tree(D, cloud, nanoflann::KDTreeSingleIndexAdaptorParams(settings.leaf_size))
    {
    }

    void count(const batch &ranges, int64_t *results) const override
    {
        const double radius = peer::inner_radius(ranges);
        peer::answer_each(ranges, results, [this, radius](const double *centre) {
            Counter counter{radius * radius, 0};
            tree.findNeighbors(counter, centre, {});
            return counter.hits;
        });
    }

  private:
    using Metric = nanoflann::L2_Simple_Adaptor<double, Cloud<D>>;

    Cloud<D> cloud;
    nanoflann::KDTreeSingleIndexAdaptor<Metric, Cloud<D>, D> tree;
};

const char *version()
{
    static const std::string text = std::to_string(NANOFLANN_VERSION >> 8) + "." +
                                    std::to_string(NANOFLANN_VERSION >> 4 & 15) + "." +
                                    std::to_string(NANOFLANN_VERSION & 15);
    return text.c_str();
}

} // namespace

const engine nanoflann_engine =
    peer::describe<Tree<2>, Tree<3>>("nanoflann", version, {2, {32, 128}});
