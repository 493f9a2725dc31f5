/* Saves an index of cities on the globe, opens it again, and finds the two nearest to a place. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <rangefold.h>

enum { CITIES = 5, K = 2 };

static const char *const names[CITIES] = {"London", "Paris", "Berlin", "Suva", "Apia"};

static void check(rf_status status)
{
    if (status != RF_OK) {
        (void)fprintf(stderr, "%s\n", rf_last_error()->message);
        exit(EXIT_FAILURE);
    }
}

static void save_cities(const char *path)
{
    const double lon_lat[CITIES][2] = {
        {-0.13, 51.51}, {2.35, 48.86}, {13.40, 52.52}, {178.44, -18.14}, {-171.76, -13.83}};
    rf_build_options options = rf_build_defaults();
    options.sphere_radius = RF_EARTH_RADIUS / 1000; /* so that distances are kilometres */
    rf_index *index;
    check(rf_index_build(rf_packed(lon_lat, RF_FLOAT64, CITIES, 2), &options, &index));
    check(rf_index_save(index, NULL, 0, path));
    rf_index_free(index);
}

int main(void)
{
    save_cities("cities.rf");
    rf_index *index;
    check(rf_index_open("cities.rf", NULL, &index));

    /* Brussels, and a ship whose neighbours lie on both sides of longitude 180. */
    const double places[] = {4.35, 50.85, -179, -16};
    rf_ranges unlimited = rf_balls(rf_doubles(places, 2, 2), INFINITY);
    double distances[2 * K];
    int64_t ids[2 * K];
    check(rf_nearest(index, &unlimited, K, NULL, distances, ids));
    for (int i = 0; i < 2 * K; i++)
        printf("place %d: %s, %.0f km\n", i / K, names[ids[i]], distances[i]);

    rf_index_free(index);
    return 0;
}
