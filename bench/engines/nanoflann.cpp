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

    double squared_radius = 0;
    int64_t hits = 0;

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

struct Lister : Counter {
    Lister(double squared, std::vector<uint32_t> *all) : ids(all)
    {
        squared_radius = squared;
    }
    bool addPoint(double /*distance*/, uint32_t row) const
    {
        ids->push_back(row);
        return true;
    }

    std::vector<uint32_t> *ids;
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
        peer::answer_each(ranges, results, [this, &ranges](const double *centre, double given) {
            const double radius = peer::inner_radius(ranges, given);
            Counter counter{radius * radius, 0};
            tree.findNeighbors(counter, centre, {});
            return counter.hits;
        });
    }

    void list(const batch &ranges, int64_t *results) const override
    {
        lists.make(ranges, results, [this, &ranges](const double *centre, peer::Lists::Ids &ids) {
            Lister lister(ranges.radius * ranges.radius, &ids);
            tree.findNeighbors(lister, centre, {});
        });
    }

    void nearest(const batch &ranges) const override
    {
        peer::for_each(ranges, [this, &ranges](const double *centre, size_t row) {
            double *distances = ranges.distances + row * NEIGHBOURS;
            nanoflann::KNNResultSet<double, int64_t> found(NEIGHBOURS);
            found.init(ranges.ids + row * NEIGHBOURS, distances);
            tree.findNeighbors(found, centre, {});
            std::transform(distances, distances + NEIGHBOURS, distances,
                           [](double squared) { return std::sqrt(squared); });
        });
    }

  private:
    mutable peer::Lists lists;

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
    peer::describe<Tree<2>, Tree<3>, Tree<4>, Tree<8>>("nanoflann", version, {3, {12, 32, 128}});
