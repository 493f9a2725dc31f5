#include "io/input/folder_members.h"

#include "io/binary/saved.h"
#include "io/converter/systems.h"
#include "io/crs.h"
#include "io/geometry/columns.h"
#include "io/input/open.h"
#include "io/meaning/meaning.h"

bool is_blank_member(const table *member)
{
    return (member->column_count == 0 && !member->has_polygons) ||
           (member->is_geometry_file && member->has_polygons && member->point_axes);
}

static const char *copy_text(const char *text, pool *memory, failure *why)
{
    return pool_string(memory, text, strlen(text), why);
}

static bool refuse_saved(const table *member, failure *why)
{
    return !saved_of(member) ||
           FAIL(why, "%s: is a saved index, which cannot be one of several files",
                member->file.name);
}

/* The surveys are needed to choose another column of geometries, so `first` must have been opened
 * with `memory` if that is still to come. */
bool copy_heading(table *model, const table *first, pool *memory, failure *why)
{
    table_format *format = pool_allocate(memory, 1, sizeof *format, why);
    if (!format || !refuse_saved(first, why))
        return false;
    *format = (table_format){.is_cloud = first->format->is_cloud,
                             .is_array = first->format->is_array,
                             .is_lonlat = first->format->is_lonlat};
    *model = (table){.format = format,
                     .file.name = first->file.name,
                     .options = first->options,
                     .memory = memory,
                     .has_names = first->has_names,
                     .has_polygons = first->has_polygons,
                     .has_lines = first->has_lines,
                     .is_geometry_file = first->is_geometry_file,
                     .geometry_column = first->geometry_column,
                     .point_axes = first->point_axes};
    if (!table_set_columns(model, first->column_count, why))
        return false;
    for (size_t i = 0; i < first->column_count; i++) {
        model->columns[i] = first->columns[i];
        model->columns[i].name = copy_text(first->columns[i].name, memory, why);
        if (!model->columns[i].name)
            return false;
    }
    if (first->geometry) {
        model->geometry = pool_allocate(memory, 1, sizeof *model->geometry, why);
        if (!model->geometry)
            return false;
        *model->geometry = *first->geometry;
    }
    model->crs = first->crs ? copy_text(first->crs, memory, why) : NULL;
    return model->crs || !first->crs;
}

/* ---- Columns ---- */

typedef struct pairing {
    const table *model;
    const char *first;
    table *member;
} pairing;

static bool match_column(const pairing *pair, size_t position, size_t *found, failure *why)
{
    const table *member = pair->member;
    size_t model_own = pair->model->column_count - pair->model->point_axes;
    size_t own = member->column_count - member->point_axes;
    if (position >= model_own) {
        *found = own + position - model_own;
        return *found < member->column_count ||
               FAIL(why, "%s: has no points%s, unlike %s", member->file.name,
                    member->point_axes ? " with a z" : "", pair->first);
    }
    const char *name = pair->model->columns[position].name;
    *found = position;
    if (!*name)
        return (own == model_own && !*member->columns[position].name) ||
               FAIL(why, "%s: has other columns than %s, whose column %zu has no name to go by",
                    member->file.name, pair->first, position + 1);
    if (position < own && strcmp(member->columns[position].name, name) == 0)
        return true;
    table_heading facts = {.title = member->file.name, .count = own, .columns = member->columns};
    size_t matches = find_column(&facts, name, strlen(name), found);
    if (matches == 1)
        return true;
    failure_set(why, EXIT_BAD_RUN, "%s: has %s column \"%s\", unlike %s", member->file.name,
                matches ? "more than one" : "no", name, pair->first);
    mention_columns(&facts, why);
    return false;
}

static bool match_list(const pairing *pair, column_list *list, failure *why)
{
    const size_t *wanted = list->positions;
    list->positions = pool_allocate(pair->member->memory, list->count, sizeof *wanted, why);
    for (size_t i = 0; list->positions && i < list->count; i++)
        if (!match_column(pair, wanted[i], &list->positions[i], why))
            return false;
    return list->positions != NULL;
}

/* Of several columns of geometries, each file must give the same one. */
static bool match_geometry(const pairing *pair, bool polygons, failure *why)
{
    const geometry_columns *ours = pair->model->geometry;
    if (!ours || !ours->surveys)
        return true;
    size_t position = polygons ? ours->polygons : ours->points;
    size_t found = 0;
    bool is_chosen = ours->chosen != NO_COLUMN;
    if (position == NO_COLUMN || !match_column(pair, position, &found, why))
        return !is_chosen || position == NO_COLUMN;
    const geometry_columns *theirs = pair->member->geometry;
    return !theirs || (!is_chosen && found == (polygons ? theirs->polygons : theirs->points)) ||
           table_choose_geometry(pair->member, (column_list){1, &found}, why);
}

bool match_columns(const table *model, const char *first, table *member,
                   const table_request *request, table_request *own, failure *why)
{
    pairing pair = {model, first, member};
    *own = *request;
    if (!refuse_saved(member, why) || !match_geometry(&pair, request->polygons, why))
        return false;
    if (request->all_parts && !member->has_polygons)
        table_take_outlines(member);
    if (request->polygons && !member->has_polygons)
        return FAIL(why, "%s: holds no %s, unlike %s", member->file.name, outlines_name(model),
                    first);
    if (model->point_axes == 2 && member->point_axes == 3)
        tell_user("%s: its points have no z, so that of later files is ignored", first);
    return match_list(&pair, &own->coordinates, why) && match_list(&pair, &own->values, why) &&
           match_list(&pair, &own->copies, why);
}

/* ---- The CRS ---- */

/* GeoJSON that declares nothing is in longitude and latitude by its standard. */
static bool match_undeclared(const table *declaring, const table *other, failure *why)
{
    crs_summary crs = crs_summarise(declaring->crs);
    if (other->format->is_lonlat && crs.kind == CRS_PROJECTED)
        return FAIL(why, "%s is in %s, but %s is in longitude and latitude; reproject one of them",
                    declaring->file.name, crs.name, other->file.name);
    if (!other->format->is_lonlat)
        tell_user("%s declares no CRS, and is taken to be in %s like %s", other->file.name,
                  crs.name, declaring->file.name);
    return true;
}

bool match_crs(table *model, const table *member, failure *why)
{
    if (!member->crs)
        return !model->crs || match_undeclared(model, member, why);
    if (!model->crs) {
        model->crs = copy_text(member->crs, model->memory, why);
        return model->crs && match_undeclared(member, model, why);
    }
    return check_one_system(model->file.name, model->crs, member->file.name, member->crs, why);
}
