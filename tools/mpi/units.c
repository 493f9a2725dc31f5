/* Each rank indexes its files, or its slice of one, and then lets go of what it read. */
#include "ranks.h"

#include "driver/job/read/units.h"
#include "io/converter/systems.h"

/* A file's job is the driver's for `build`, without the options that are about queries. */
static settings settings_for(const team *t, size_t file, table_share share)
{
    settings own = t->given;
    own.operands += file;
    own.operand_count = 1;
    own.output = own.stats = NULL;
    own.grid.width = own.cell.count = own.radii.count = own.abs_eps.count = 0;
    own.cell.has_unit = own.radii.has_unit = own.abs_eps.has_unit = false;
    own.lonlat = t->brief.space.sphere_radius > 0;
    own.eps = own.index == RF_KIND_TRADEOFF ? own.eps : NAN;
    own.listed_columns = t->given.columns;
    own.columns = t->brief.columns;
    own.tables.share = share;
    return own;
}

static void make_real(column *weights, size_t rows)
{
    for (size_t row = 0; weights->type == COLUMN_INTEGER && row < rows; row++)
        memcpy((double *)weights->data + row, &(double){column_real(weights, row)}, sizeof(double));
    weights->type = COLUMN_REAL;
}

static bool outline_unit(team *t, const input_file *points, unit *made, unit_outline *outline,
                         failure *why)
{
    const rf_index_info *info = rf_index_describe(made->built.index);
    *outline = (unit_outline){points->data.rows, info->points, info->bytes, .first_row = 0};
    memcpy(outline->low, info->low, sizeof info->low);
    memcpy(outline->high, info->high, sizeof info->high);
    if (!points->kept.rows)
        return true;
    made->rows = pool_allocate(&t->memory, info->points, sizeof *made->rows, why);
    return made->rows && memcpy(made->rows, points->kept.rows, info->points * sizeof *made->rows);
}

static bool check_same_crs(const team *t, const input_file *points, failure *why)
{
    return !*t->brief.crs || !crs_of(points) ||
           check_one_system(t->given.operands[0], t->brief.crs, points->contents.file.name,
                            crs_of(points), why);
}

/* Clears t->integers if the weights are not. `held` is what the rank's other units take. */
static bool load_unit(team *t, const settings *given, size_t held, unit *made,
                      unit_outline *outline, failure *why)
{
    pool memory = {
        .limit = given->max_memory ? (given->max_memory > held ? given->max_memory - held : 1) : 0};
    job_inputs inputs = {.given = given,
                         .needs = {t->fold->name, .needs_weights = t->fold->needs_weights,
                                   .only_builds = true, .is_share = true},
                         .memory = &memory};
    bool done = read_inputs(&inputs, why) && check_same_crs(t, &inputs.points, why);
    if (done && inputs.weight_source) {
        column *weights = inputs.weight_source->data.values;
        t->integers &= weights->type == COLUMN_INTEGER;
        if (!t->integers)
            make_real(weights, inputs.points.data.rows);
    }
    inputs.space = t->brief.space;
    done = done && build_index(&inputs, &made->built, why) &&
           check_status(&inputs, make_cover(given, t->fold, made->built.weights), why) &&
           outline_unit(t, &inputs.points, made, outline, why);
    close_inputs(&inputs);
    pool_release(&memory);
    return done;
}

void free_units(team *t)
{
    while (t->unit_count > 0)
        free_index(&t->units[--t->unit_count].built);
}

static bool load_own(team *t, unit_outline *outlines, failure *why)
{
    size_t held = 0;
    for (size_t file = 0; file < t->files; file++) {
        table_share share;
        if (!share_of(t, file, &share))
            continue;
        settings given = settings_for(t, file, share);
        size_t next = t->unit_count++;
        t->units[next] = (unit){0};
        if (!load_unit(t, &given, held, &t->units[next], &outlines[next], why))
            return false;
        held += outlines[next].bytes;
    }
    return true;
}

/* If any file's weights are real, all are, and a rank that began with integers starts again. */
static bool load_alike(team *t, unit_outline *outlines, failure *why)
{
    t->integers = true;
    if (!all_agree(t, load_own(t, outlines, why), why))
        return false;
    MPI_Allreduce(MPI_IN_PLACE, &t->integers, 1, MPI_C_BOOL, MPI_LAND, MPI_COMM_WORLD);
    bool again = !t->integers && t->unit_count > 0 && t->units->built.integers;
    if (again)
        free_units(t);
    return all_agree(t, !again || load_own(t, outlines, why), why);
}

bool load_units(team *t, failure *why)
{
    MPI_Bcast(&t->brief, sizeof t->brief, MPI_BYTE, ROOT, MPI_COMM_WORLD);
    t->rounds = (t->files + (size_t)t->size - 1) / (size_t)t->size;
    size_t total = t->rank == ROOT ? t->rounds * (size_t)t->size : 0;
    unit_outline *own = pool_allocate(&t->memory, t->rounds, sizeof *own, why);
    t->units = pool_allocate(&t->memory, t->rounds, sizeof *t->units, why);
    t->outlines = pool_allocate(&t->memory, total, sizeof *own, why);
    bool is_ready =
        own && t->units && t->outlines &&
        (t->brief.map_unit == 0 || (convert_lengths(&t->given.radii, t->brief.map_unit, why) &&
                                    convert_lengths(&t->given.abs_eps, t->brief.map_unit, why)));
    if (!all_agree(t, is_ready, why) || !is_ready || !load_alike(t, own, why))
        return false;
    int bytes = (int)(t->rounds * sizeof *own);
    MPI_Gather(own, bytes, MPI_BYTE, t->outlines, bytes, MPI_BYTE, ROOT, MPI_COMM_WORLD);
    for (size_t i = 1; i < total; i++)
        t->outlines[i].first_row = t->outlines[i - 1].first_row + t->outlines[i - 1].rows;
    return true;
}
