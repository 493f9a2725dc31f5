// Counts the pairs of lattice points at most 1 apart: enough work to need threads.
#include <rangefold.h>

#include <iostream>
#include <memory>
#include <numeric>
#include <vector>

int main()
{
    constexpr std::size_t side = 300;
    std::vector<double> points;
    for (std::size_t x = 0; x < side; x++)
        for (std::size_t y = 0; y < side; y++)
            points.insert(points.end(), {static_cast<double>(x), static_cast<double>(y)});

    rf_index *built = nullptr;
    if (rf_index_build(rf_doubles(points.data(), side * side, 2), nullptr, &built) != RF_OK)
        return 1;
    const std::unique_ptr<rf_index, decltype(&rf_index_free)> index(built, rf_index_free);
    const rf_ranges discs = rf_balls_around_points(1);
    std::vector<int64_t> counts(side * side);
    if (rf_count(index.get(), &discs, nullptr, counts.data()) != RF_OK)
        return 1;
    std::cout << std::accumulate(counts.begin(), counts.end(), int64_t{0}) << '\n';
}
