/* The info verb: what this machine offers, or what a file holds. */
#include "driver/options/columns.h"
#include "driver/verbs/verbs.h"
#include "io/binary/saved.h"
#include "io/crs.h"
#include "io/geometry/columns.h"
#include "io/input/open.h"
#include "io/numbers.h"

#include <math.h>

static void describe_machine(void)
{
    printf("version: %s\ninstruction sets:", rf_version());
    for (int isa = RF_ISA_SCALAR; rf_isa_name((rf_isa)isa); isa++)
        if (rf_isa_available((rf_isa)isa))
            printf(" %s", rf_isa_name((rf_isa)isa));
    printf("\ndefault instruction set: %s\ncores: %d\n", rf_isa_name(rf_isa_best()),
           rf_default_threads());
}

static bool is_less(const column *values, size_t a, size_t b)
{
    if (values->type == COLUMN_INTEGER)
        return column_integer(values, a) < column_integer(values, b);
    return column_real(values, a) < column_real(values, b);
}

static void print_cell(const char *label, const column *values, size_t row)
{
    char text[NUMBER_MAX_TEXT];
    const char *end = values->type == COLUMN_INTEGER
                          ? format_int64(text, column_integer(values, row))
                          : format_double(text, column_real(values, row));
    printf("%s%.*s", label, (int)(end - text), text);
}

static void describe_numbers(const column *values, size_t rows)
{
    size_t least = 0;
    size_t greatest = 0;
    size_t numbers = 0;
    for (size_t row = 0; row < rows; row++) {
        if (isnan(column_real(values, row)))
            continue;
        least = numbers == 0 || is_less(values, row, least) ? row : least;
        greatest = numbers == 0 || is_less(values, greatest, row) ? row : greatest;
        numbers++;
    }
    if (rows == 0)
        printf("empty");
    else
        printf("%s", values->type == COLUMN_INTEGER ? "integer" : "real");
    if (numbers > 0) {
        print_cell(", from ", values, least);
        print_cell(" to ", values, greatest);
    }
    if (numbers < rows)
        printf(", %zu without a number", rows - numbers);
}

static void print_label(const table *input, size_t position)
{
    printf("%zu", position + 1);
    if (*input->columns[position].name)
        printf(" (%s)", input->columns[position].name);
}

static void describe_coordinates(const table *input)
{
    column_list list;
    failure unclear;
    if (!choose_coordinates(input, NULL, (column_list){0}, &driver_advice, &list, &unclear)) {
        printf("coordinates: not evident; give --columns\n");
        return;
    }
    printf("dimensions: %zu\ncoordinates:", list.count);
    for (size_t i = 0; i < list.count; i++) {
        printf("%s", i > 0 ? ", " : " ");
        print_label(input, list.positions[i]);
    }
    printf("\n");
}

static void describe_crs(const table *input)
{
    crs_summary crs = crs_summarise(input->crs);
    if (*crs.name)
        printf("crs: %s\n", crs.name);
}

static void describe_geometry(const table *input, const char *what, size_t position)
{
    if (position == NO_COLUMN)
        return;
    printf("column of %s: ", what);
    print_label(input, position);
    printf("\n");
}

static void describe_outlines(const polygon_set *set)
{
    size_t lines = count_parts(set, PART_LINE);
    size_t points = count_parts(set, PART_POINT);
    size_t rings = set->ring_ends.count - lines - points;
    if (lines + points == 0)
        printf("polygons: %zu rings", rings);
    else if (rings + points == 0)
        printf("lines: %zu paths", lines);
    else
        printf("geometries: %zu rings of polygons, %zu paths, %zu points", rings, lines, points);
    printf(", %zu vertices\n", set->vertices.count);
}

static bool describe_table(table *input, failure *why)
{
    table_request request = {
        .lenient = true, .polygons = input->has_polygons, .all_parts = input->has_polygons};
    table_data data;
    if (!new_column_list(input, &request.values, why))
        return false;
    for (size_t i = 0; i < input->column_count; i++)
        if (input->columns[i].numeric)
            request.values.positions[request.values.count++] = i;
    if (!table_read(input, &request, &data, why))
        return false;
    printf("file: %s\nformat: %s\nrows: %zu\ncolumns: %zu\n", input->file.name, input->description,
           data.rows, input->column_count);
    const column *values = data.values;
    for (size_t i = 0; i < input->column_count; i++) {
        printf("  ");
        print_label(input, i);
        printf(": %s", input->columns[i].numeric ? "" : "text");
        if (input->columns[i].numeric)
            describe_numbers(values++, data.rows);
        printf("\n");
    }
    describe_crs(input);
    if (input->geometry) {
        describe_geometry(input, "points", input->geometry->points);
        describe_geometry(input, outlines_name(input), input->geometry->polygons);
        if (!input->has_polygons && input->geometry->lines != input->geometry->points)
            describe_geometry(input, "lines", input->geometry->lines);
    }
    if (input->has_polygons)
        describe_outlines(&data.polygons);
    else
        describe_coordinates(input);
    return true;
}

static void describe_sketch(const rf_sketch_options *design)
{
    printf("for: %s", rf_shape_describe(design->shape)->name);
    print_cell("\nerror: ", &(column){.data = &design->abs_eps}, 0);
    printf("\nbytes with tables: %zu\nfolds:", rf_sketch_bytes(design));
    /* A mean shares the bit of the sum. */
    unsigned left = design->folds;
    for (size_t i = 0; rf_fold_at(i); i++) {
        if (left & rf_fold_at(i)->keep)
            printf(" %s", rf_fold_at(i)->name);
        left &= ~rf_fold_at(i)->keep;
    }
    printf("\n");
}

static void describe_index(const table *input, const saved_table *saved)
{
    const rf_index_info *info = rf_index_describe(saved->index);
    printf("file: %s\nformat: %s\nindex: %s\nrows: %zu\npoints: %zu\ndimensions: %d\ndepth: "
           "%d\nbytes: %zu\n",
           input->file.name, input->description, rf_kind_name(info->kind), saved->rows,
           info->points, info->dimensions, info->depth, span_length(input->file.bytes));
    if (info->kind == RF_KIND_TRADEOFF)
        printf("eps: %g\ngamma: %g\nradii: %g to %g\n", info->eps, info->gamma, info->least_radius,
               info->most_radius);
    if (info->sketch)
        describe_sketch(info->sketch);
    describe_crs(input);
    if (info->boxes)
        printf("holds: boxes, as their lows and highs\n");
    if (info->sphere_radius > 0)
        printf("distance: great circles, on a radius of %.9g\n", info->sphere_radius);
    for (size_t i = 0; i < input->column_count; i++) {
        bool axis = i < (size_t)info->dimensions;
        printf("  ");
        print_label(input, i);
        printf(": %s", axis ? "axis" : "weight");
        if (axis) {
            print_cell(", from ", &(column){.data = info->low, .stride = 1}, i);
            print_cell(" to ", &(column){.data = info->high, .stride = 1}, i);
        }
        if (axis && info->periods[i] > 0)
            print_cell(", period ", &(column){.data = info->periods, .stride = 1}, i);
        printf("\n");
    }
}

static bool run_info(const verb *self, const settings *given, pool *memory, failure *why)
{
    (void)self;
    if (given->operand_count == 0) {
        describe_machine();
        return true;
    }
    table input;
    bool done = table_open(&input, given->operands[0], &given->tables, memory, why);
    if (done && saved_of(&input))
        describe_index(&input, saved_of(&input));
    else
        done = done && describe_table(&input, why);
    table_close(&input);
    return done;
}

const verb info_verb = {
    .name = "info",
    .operands = "[FILE]",
    .most_operands = 1,
    .option_groups = OPTIONS_TEXT | OPTIONS_THREADS,
    .summary = "describe this machine, or a data file",
    .details = "Without FILE, shows the version, the instruction sets and the cores in use.\n"
               "With FILE, shows how it is read: its format, rows, columns and their bounds, and\n"
               "which columns are the coordinates by default.\n",
    .examples = "  rangefold info\n"
                "  rangefold info cities.csv\n",
    .run = run_info,
};
