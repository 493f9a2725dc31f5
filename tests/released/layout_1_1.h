/* The values and offsets that version 1.1 added, on a 64-bit machine. */
#ifndef RF_TESTS_LAYOUT_1_1_H
#define RF_TESTS_LAYOUT_1_1_H

#include "layout_1_0.h"

VALUE(RF_MAX_CATEGORIES, 1024);
VALUE(RF_GAUSSIAN_REACH, 6);

VALUE(RF_INPUT_LABELS, 6);

VALUE(RF_SHAPE_NEAR_LINE, 8);
VALUE(RF_SHAPE_NEAR_POLYGON, 9);

VALUE(RF_ROW_CENTRE, 0);
VALUE(RF_ROW_CORNERS, 1);
VALUE(RF_ROW_PLANE, 2);
VALUE(RF_ROW_PLANES, 3);
VALUE(RF_ROW_VERTICES, 4);
VALUE(RF_ROW_OUTLINE, 5);
VALUE(RF_ROW_FREE, 6);
VALUE(RF_ROW_PATHS, 7);

VALUE(RF_RESULT_INT64, 0);
VALUE(RF_RESULT_FLOAT64, 1);
VALUE(RF_RESULT_BOOL, 2);

VALUE(RF_STAT_COUNT, 0);
VALUE(RF_STAT_SUM, 1);
VALUE(RF_STAT_MEAN, 2);
VALUE(RF_STAT_STD, 3);
VALUE(RF_STAT_MIN, 4);
VALUE(RF_STAT_MAX, 5);
VALUE(RF_STAT_ANY, 6);

VALUE(RF_KERNEL_QUARTIC, 0);
VALUE(RF_KERNEL_TOPHAT, 1);
VALUE(RF_KERNEL_LINEAR, 2);
VALUE(RF_KERNEL_EPANECHNIKOV, 3);
VALUE(RF_KERNEL_GAUSSIAN, 4);
VALUE(RF_KERNEL_INVERSE, 5);

FIELD(rf_ranges, metric, 144);
FIELD(rf_ranges, lines, 152);

FIELD(rf_shape_info, shape, 0);
FIELD(rf_shape_info, name, 8);
FIELD(rf_shape_info, form, 16);
FIELD(rf_shape_info, contents, 24);
FIELD(rf_shape_info, has_radius, 32);
FIELD(rf_shape_info, has_half_open, 33);

FIELD(rf_fold_info, name, 0);
FIELD(rf_fold_info, summary, 8);
FIELD(rf_fold_info, needs_weights, 16);
FIELD(rf_fold_info, has_ids, 17);
FIELD(rf_fold_info, merges, 18);
FIELD(rf_fold_info, keep, 20);

FIELD(rf_results, size, 0);
FIELD(rf_results, type, 8);
FIELD(rf_results, values, 16);
FIELD(rf_results, lower, 24);
FIELD(rf_results, upper, 32);
FIELD(rf_results, ids, 40);

FIELD(rf_fine_mean, base.real, 0);
FIELD(rf_fine_mean, base.integer, 0);
FIELD(rf_fine_mean, rest, 8);
VALUE(sizeof(rf_fine_mean), 16); /* it lies in arrays, and cannot grow */

FIELD(rf_summary_column, size, 0);
FIELD(rf_summary_column, statistic, 8);
FIELD(rf_summary_column, weights, 16);
FIELD(rf_summary_column, values, 24);
FIELD(rf_summary_column, ids, 32);
FIELD(rf_summary_column, means, 40);

FIELD(rf_members, distances, 40);
FIELD(rf_members, displacements, 48);

FIELD(rf_list_options, size, 0);
FIELD(rf_list_options, distances, 8);
FIELD(rf_list_options, displacements, 9);
FIELD(rf_list_options, once, 10);
FIELD(rf_list_options, unordered, 11);
/* Bytes 12 to 15 are padding, which a program need not clear: a later field must start at 16. */

FIELD(rf_kernel, size, 0);
FIELD(rf_kernel, form, 8);
FIELD(rf_kernel, bandwidth, 16);
FIELD(rf_kernel, power, 24);

FIELD(rf_kernel_part, weighted, 0);
FIELD(rf_kernel_part, total, 8);
FIELD(rf_kernel_part, exponent, 16);
VALUE(sizeof(rf_kernel_part), 24); /* it lies in arrays, and cannot grow */

#endif
