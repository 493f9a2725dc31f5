#include "engine/query/analyses/kernel_integral.h"

#include "kernels/doubles.h"

enum {
    SINE_TERMS = 16,     /* enough up to pi */
    GAUSSIAN_REACH = 9,  /* bandwidths, beyond which a surface holds under 1e-17 of the integral */
    GAUSSIAN_TERMS = 128 /* enough up to that */
};

/* The integral of K(v t) t^(power - 1) for t from 0 to 1, where K is a polynomial. */
static double radial_moment(rf_profile profile, double v, double power)
{
    double v2 = v * v;
    if (profile == RF_PROFILE_LINEAR)
        return (1 + power * (1 - v)) / (power * (power + 1));
    if (profile == RF_PROFILE_EPANECHNIKOV)
        return (2 + power * (1 - v2)) / (power * (power + 2));
    if (profile == RF_PROFILE_QUARTIC)
        return (8 + power * (1 - v2) * (4 + (power + 2) * (1 - v2))) /
               (power * (power + 2) * (power + 4));
    return 1 / power;
}

static double unit_ball_volume(rf_norm norm, int dims)
{
    if (norm == RF_NORM_EUCLIDEAN)
        return pow(M_PI, dims / 2.0) / tgamma(dims / 2.0 + 1);
    return ldexp(norm == RF_NORM_MANHATTAN ? 1 / tgamma(dims + 1) : 1, dims);
}

static rf_integral in_flat_space(rf_norm norm, rf_profile profile, double length, int dims)
{
    double share = profile == RF_PROFILE_GAUSSIAN ? pow(2, dims / 2.0) * tgamma(dims / 2.0 + 1)
                                                  : dims * radial_moment(profile, 1, dims);
    int exponent = 0;
    double fraction = frexp(length, &exponent);
    return (rf_integral){unit_ball_volume(norm, dims) * share * pow(fraction, dims),
                         exponent * dims};
}

/* The circle at the angle a has the length 2 pi sin(a). The sine's series is integrated term by
 * term, which unlike the closed forms loses nothing in a small cap. */
static rf_integral on_sphere(rf_profile profile, double length, double sphere)
{
    bool gaussian = profile == RF_PROFILE_GAUSSIAN;
    double extent = rf_lesser(gaussian ? GAUSSIAN_REACH * length : length, M_PI * sphere);
    double angle = extent / sphere;
    double v = extent / length;
    double at_rim = gaussian ? exp(-v * v / 2) : 0;
    double moment = 0;
    double sum = 0;
    for (int n = gaussian ? GAUSSIAN_TERMS : SINE_TERMS; n >= 0; n--) {
        double power = 2 * n + 2;
        /* Integration by parts gives a Gaussian's moment from the next higher one. */
        moment = gaussian ? (at_rim + v * v * moment) / power : radial_moment(profile, v, power);
        if (n <= SINE_TERMS)
            sum = moment - sum * angle * angle / (power * (power + 1));
    }
    int exponent = 0;
    double fraction = frexp(extent, &exponent);
    return (rf_integral){2 * M_PI * fraction * fraction * sum, 2 * exponent};
}

rf_integral rf_kernel_integral(const rf_tree *tree, rf_norm norm, rf_profile profile, double length)
{
    return tree->space == RF_GLOBE ? on_sphere(profile, length, tree->sphere)
                                   : in_flat_space(norm, profile, length, tree->dimensions);
}
