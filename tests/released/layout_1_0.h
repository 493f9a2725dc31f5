/* The values and offsets of version 1.0, on a 64-bit machine. */
#ifndef RF_TESTS_LAYOUT_1_0_H
#define RF_TESTS_LAYOUT_1_0_H

#include <rangefold.h>

#define VALUE(name, value) _Static_assert((name) == (value), #name)
#define FIELD(type, field, offset) _Static_assert(offsetof(type, field) == (offset), #field)

VALUE(RF_OK, 0);
VALUE(RF_ERROR_ARGUMENT, 1);
VALUE(RF_ERROR_DATA, 2);
VALUE(RF_ERROR_MEMORY, 3);
VALUE(RF_ERROR_LIMIT, 4);
VALUE(RF_ERROR_UNSUPPORTED, 5);
VALUE(RF_ERROR_CANCELLED, 6);
VALUE(RF_ERROR_FILE, 7);
VALUE(RF_ERROR_FORMAT, 8);

VALUE(RF_INPUT_NONE, 0);
VALUE(RF_INPUT_POINTS, 1);
VALUE(RF_INPUT_WEIGHTS, 2);
VALUE(RF_INPUT_RANGES, 3);
VALUE(RF_INPUT_RADII, 4);
VALUE(RF_INPUT_IDS, 5);

VALUE(RF_FLOAT64, 0);
VALUE(RF_FLOAT32, 1);
VALUE(RF_INT64, 2);

VALUE(RF_ISA_AUTO, 0);
VALUE(RF_ISA_SCALAR, 1);
VALUE(RF_ISA_AVX2, 2);
VALUE(RF_ISA_AVX512, 3);
VALUE(RF_ISA_NEON, 4);

VALUE(RF_NUMA_AUTO, 0);
VALUE(RF_NUMA_REPLICATE, 1);
VALUE(RF_NUMA_INTERLEAVE, 2);
VALUE(RF_NUMA_OFF, 3);

VALUE(RF_KIND_BBD, 0);
VALUE(RF_KIND_KD, 1);
VALUE(RF_KIND_RANGE_TREE, 2);
VALUE(RF_KIND_TRIE, 3);
VALUE(RF_KIND_TRADEOFF, 4);
VALUE(RF_KIND_SKETCH, 5);

VALUE(RF_SHAPE_BALL, 0);
VALUE(RF_SHAPE_CUBE, 1);
VALUE(RF_SHAPE_BOX, 2);
VALUE(RF_SHAPE_HALFSPACE, 3);
VALUE(RF_SHAPE_SIMPLEX, 4);
VALUE(RF_SHAPE_POLYTOPE, 5);
VALUE(RF_SHAPE_POLYGON, 6);
VALUE(RF_SHAPE_CUSTOM, 7);

VALUE(RF_SIDE_BOTH, 0);
VALUE(RF_SIDE_INNER, 1);
VALUE(RF_SIDE_OUTER, 2);

VALUE(RF_CLOSED, 0);
VALUE(RF_OPEN, 1);
VALUE(RF_HALF_OPEN, 2);

VALUE(RF_KEEP_COUNT, 1);
VALUE(RF_KEEP_SUM, 2);
VALUE(RF_KEEP_MIN, 4);
VALUE(RF_KEEP_MAX, 8);
VALUE(RF_KEEP_ANY, 16);

FIELD(rf_error, status, 0);
FIELD(rf_error, input, 4);
FIELD(rf_error, row, 8);
FIELD(rf_error, column, 16);
FIELD(rf_error, cause, 24);
FIELD(rf_error, message, 32);
FIELD(rf_error, system_error, 40);

FIELD(rf_array, data, 0);
FIELD(rf_array, type, 8);
FIELD(rf_array, rows, 16);
FIELD(rf_array, columns, 24);
FIELD(rf_array, row_stride, 32);
FIELD(rf_array, column_stride, 40);
VALUE(sizeof(rf_array), 48);

FIELD(rf_allocator, allocate, 0);
FIELD(rf_allocator, release, 8);
FIELD(rf_allocator, context, 16);
VALUE(sizeof(rf_allocator), 24);

FIELD(rf_build_options, size, 0);
FIELD(rf_build_options, kind, 8);
FIELD(rf_build_options, isa, 12);
FIELD(rf_build_options, threads, 16);
FIELD(rf_build_options, leaf_size, 20);
FIELD(rf_build_options, max_memory, 24);
FIELD(rf_build_options, allocator, 32);
FIELD(rf_build_options, sphere_radius, 56);
FIELD(rf_build_options, periods, 64);
FIELD(rf_build_options, numa, 320);
FIELD(rf_build_options, boxes, 324);
FIELD(rf_build_options, eps, 328);
FIELD(rf_build_options, gamma, 336);
FIELD(rf_build_options, least_radius, 344);
FIELD(rf_build_options, most_radius, 352);
FIELD(rf_build_options, weight_columns, 360);

FIELD(rf_attachment, name, 0);
FIELD(rf_attachment, data, 8);
FIELD(rf_attachment, bytes, 16);
VALUE(sizeof(rf_attachment), 24);

FIELD(rf_index_info, kind, 0);
FIELD(rf_index_info, isa, 4);
FIELD(rf_index_info, dimensions, 8);
FIELD(rf_index_info, depth, 12);
FIELD(rf_index_info, points, 16);
FIELD(rf_index_info, nodes, 24);
FIELD(rf_index_info, leaves, 32);
FIELD(rf_index_info, shrinks, 40);
FIELD(rf_index_info, bytes, 48);
FIELD(rf_index_info, build_bytes, 56);
FIELD(rf_index_info, low, 64);
FIELD(rf_index_info, high, 320);
FIELD(rf_index_info, sphere_radius, 576);
FIELD(rf_index_info, periods, 584);
FIELD(rf_index_info, attachments, 840);
FIELD(rf_index_info, attachment_count, 848);
FIELD(rf_index_info, numa, 856);
FIELD(rf_index_info, numa_nodes, 860);
FIELD(rf_index_info, boxes, 864);
FIELD(rf_index_info, next_id, 872);
FIELD(rf_index_info, sketch, 880);
FIELD(rf_index_info, integer_weights, 888);
FIELD(rf_index_info, eps, 896);
FIELD(rf_index_info, gamma, 904);
FIELD(rf_index_info, least_radius, 912);
FIELD(rf_index_info, most_radius, 920);

FIELD(rf_semigroup, size, 0);
FIELD(rf_semigroup, element_size, 8);
FIELD(rf_semigroup, identity, 16);
FIELD(rf_semigroup, combine, 24);
FIELD(rf_semigroup, context, 32);

FIELD(rf_custom_range, row, 0);
FIELD(rf_custom_range, numbers, 8);
FIELD(rf_custom_range, context, 16);

FIELD(rf_shape_tests, size, 0);
FIELD(rf_shape_tests, contains, 8);
FIELD(rf_shape_tests, within, 16);
FIELD(rf_shape_tests, clear, 24);
FIELD(rf_shape_tests, half_extent, 32);
FIELD(rf_shape_tests, context, 40);

FIELD(rf_ranges, size, 0);
FIELD(rf_ranges, shape, 8);
FIELD(rf_ranges, rows, 16);
FIELD(rf_ranges, around_points, 64);
FIELD(rf_ranges, radius, 72);
FIELD(rf_ranges, radii, 80);
FIELD(rf_ranges, polygons, 128);
FIELD(rf_ranges, tests, 136);

FIELD(rf_counters, size, 0);
FIELD(rf_counters, nodes_visited, 8);
FIELD(rf_counters, cells_visited, 16);
FIELD(rf_counters, leaves_visited, 24);
FIELD(rf_counters, points_tested, 32);

FIELD(rf_query_options, size, 0);
FIELD(rf_query_options, eps, 8);
FIELD(rf_query_options, abs_eps, 16);
FIELD(rf_query_options, side, 24);
FIELD(rf_query_options, boundary, 28);
FIELD(rf_query_options, exclude_self, 32);
FIELD(rf_query_options, lower, 40);
FIELD(rf_query_options, upper, 48);
FIELD(rf_query_options, threads, 56);
FIELD(rf_query_options, result_stride, 64);
FIELD(rf_query_options, progress, 72);
FIELD(rf_query_options, progress_context, 80);
FIELD(rf_query_options, counters, 88);
FIELD(rf_query_options, tabled, 96);

FIELD(rf_sketch_options, size, 0);
FIELD(rf_sketch_options, shape, 8);
FIELD(rf_sketch_options, abs_eps, 16);
FIELD(rf_sketch_options, dimensions, 24);
FIELD(rf_sketch_options, low, 32);
FIELD(rf_sketch_options, high, 288);
FIELD(rf_sketch_options, folds, 544);
FIELD(rf_sketch_options, cover_radius, 552);
FIELD(rf_sketch_options, table_radius, 560);

FIELD(rf_members, first, 0);
FIELD(rf_members, ranges, 8);
FIELD(rf_members, offsets, 16);
FIELD(rf_members, ids, 24);
FIELD(rf_members, total, 32);

#endif
