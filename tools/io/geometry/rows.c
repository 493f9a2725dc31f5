/* The rows are cut into chunks. Each chunk parses straight into its own stretch of the final array,
 * and the gaps that the bounds on vertices leave between the stretches are closed afterwards. */
#include "io/geometry/rows.h"

#include "io/crs.h"
#include "io/geometry/columns.h"

#include <stdio.h>

enum { MAX_CHUNKS = 256, LEAST_CHUNK_ROWS = 16 };

typedef struct chunk {
    size_t begin, end; /* rows; a fault is in the row `begin` that parsing stopped at */
    size_t slot;       /* of its first vertex */
    geometry_sink sink;
    bool lacks_value; /* the fault is one that --skip-invalid passes over */
    int32_t srid;
    size_t srid_row; /* the first that has it */
    bool saw_z;
    size_t completed, completed_row; /* how many had to be, and the first */
} chunk;

typedef struct reading {
    table *input;
    geometry_rows rows;
    chunk *chunks;
    size_t chunk_count;
    point_request request;
    bool all_parts;
    double *points;    /* or NULL, for polygons */
    int64_t *row_ends; /* in vertices, from the start of the row's chunk */
} reading;

static size_t first_row(const reading *job, size_t chunk_number)
{
    return job->rows.count * chunk_number / job->chunk_count;
}

static int team_size(const reading *job)
{
    int threads = job->input->options.threads;
    return job->chunk_count < (size_t)threads ? (int)job->chunk_count : threads;
}

static bool cut_chunks(reading *job, failure *why)
{
    size_t wanted = job->rows.count / LEAST_CHUNK_ROWS + 1;
    job->chunk_count = wanted < MAX_CHUNKS ? wanted : MAX_CHUNKS;
    job->chunks = pool_allocate(job->input->memory, job->chunk_count, sizeof *job->chunks, why);
    for (size_t i = 0; job->chunks && i < job->chunk_count; i++)
        job->chunks[i] = (chunk){.begin = first_row(job, i), .end = first_row(job, i + 1)};
    return job->chunks != NULL;
}

/* ---- One row ---- */

static bool srid_differs(int32_t srid, const char *crs, geometry_sink *sink)
{
    char own[SRID_TEXT];
    if (crs_compare(srid_as_crs(srid, own), crs) != CRS_DIFFERENT)
        return false;
    sink_refuse(sink, "its SRID is %d, but the rows above are in %s; transform them to one system",
                srid, crs_summarise(crs).name);
    return true;
}

static bool note_srid(chunk *part)
{
    int32_t srid = part->sink.found.srid;
    char earlier[SRID_TEXT];
    if (srid == 0 || srid == part->srid)
        return true;
    if (part->srid != 0)
        return !srid_differs(srid, srid_as_crs(part->srid, earlier), &part->sink);
    part->srid = srid;
    part->srid_row = part->begin;
    return true;
}

static bool store_point(const reading *job, chunk *part)
{
    const geometry_summary *found = &part->sink.found;
    const char *type = geometry_types[found->type].name;
    if (found->lines > 0 || found->polygons > 0)
        return sink_refuse(&part->sink,
                           "the geometry is a %s, where each row must be one point; for QUERIES "
                           "that mix types, give --shape line and a radius",
                           type);
    if (found->points > 1)
        return sink_refuse(&part->sink,
                           "the geometry is a %s of %zu points; give each point a row of its own",
                           type, found->points);
    bool has_z = found->points == 1 && !isnan(found->point[2]);
    part->saw_z |= has_z;
    part->lacks_value =
        !job->request.lenient && (found->points == 0 || (job->request.needs_z && !has_z));
    if (part->lacks_value)
        return sink_refuse(&part->sink, "%s",
                           found->points ? "the point has no z, but others have; --columns can "
                                           "choose x and y alone"
                           : type        ? "the geometry is empty"
                                         : "the geometry is null");
    for (size_t axis = 0; axis < job->request.axes; axis++)
        job->points[part->begin * job->request.axes + axis] =
            found->points ? found->point[axis] : NAN;
    return true;
}

static bool store_polygon(const reading *job, chunk *part)
{
    const geometry_summary *found = &part->sink.found;
    if (!job->all_parts && found->type != GEOMETRY_COLLECTION &&
        (found->points > 0 || found->lines > 0))
        return sink_refuse(
            &part->sink, "the geometry is a %s, %s", geometry_types[found->type].name,
            found->points
                ? "among polygons; without --radius, a column must hold one or the other"
                : "which has no inside; --radius asks for the points within a distance of it");
    if (found->completed && part->completed++ == 0)
        part->completed_row = part->begin;
    job->row_ends[part->begin] = (int64_t)part->sink.count;
    return part->sink.count <= part->sink.room ||
           sink_refuse(&part->sink, "the file changed while it was read");
}

/* ---- All rows ---- */

static void parse_chunk(const reading *job, chunk *shared)
{
    chunk part = *shared; /* a copy, because neighbouring chunks share cache lines */
    bool may_copy = job->points && job->request.axes == 2 && job->rows.copy_points;
    while (part.begin < part.end) {
        size_t copied =
            may_copy ? job->rows.copy_points(job->rows.data, part.begin, part.end - part.begin,
                                             job->points + 2 * part.begin)
                     : 0;
        part.begin += copied;
        if (copied > 0)
            continue;
        sink_start_row(&part.sink);
        if (!job->rows.parse(job->rows.data, part.begin, &part.sink) || !note_srid(&part) ||
            !(job->points ? store_point : store_polygon)(job, &part))
            break;
        part.begin++;
    }
    *shared = part;
}

/* The first SRID in any share is the table's. */
static bool declare_first_srid(const reading *job, failure *why)
{
    case_count srids = {0};
    for (size_t i = 0; srids.count == 0 && i < job->chunk_count; i++)
        srids = (case_count){job->chunks[i].srid != 0, (uint32_t)job->chunks[i].srid};
    if (!peers_count_cases(job->input->options.share.peers, &srids, why))
        return false;
    declare_srid(job->input, (int32_t)(uint32_t)srids.first);
    return true;
}

/* Reports the first fault in the order of the rows, whichever thread met it. */
static bool parse_chunks(const reading *job, failure *why)
{
    table *input = job->input;
#pragma omp parallel for schedule(dynamic) num_threads(team_size(job))
    for (size_t i = 0; i < job->chunk_count; i++)
        parse_chunk(job, &job->chunks[i]);
    if (!declare_first_srid(job, why))
        return false;
    for (chunk *part = job->chunks; part < job->chunks + job->chunk_count; part++) {
        bool differs = part->srid != 0 && srid_differs(part->srid, input->crs, &part->sink);
        if (!differs && part->begin == part->end)
            continue;
        table_blame(input, differs ? part->srid_row : part->begin, job->rows.position,
                    part->sink.cause, why);
        if (!differs && part->lacks_value)
            failure_append(why, SKIP_ADVICE);
        return false;
    }
    return true;
}

bool read_point_rows(table *input, geometry_rows rows, point_request request, double **points,
                     failure *why)
{
    reading job = {.input = input, .rows = rows, .request = request};
    *points = job.points =
        pool_allocate(input->memory, rows.count, request.axes * sizeof **points, why);
    if (!job.points || !cut_chunks(&job, why) || !parse_chunks(&job, why))
        return false;
    unsigned saw_z = input->geometry->saw_z;
    for (size_t i = 0; i < job.chunk_count; i++)
        saw_z |= job.chunks[i].saw_z;
    if (!peers_unite(input->options.share.peers, &saw_z, why))
        return false;
    input->geometry->saw_z = saw_z;
    pool_free(input->memory, job.chunks);
    return true;
}

static bool share_out_room(const reading *job, geometry_sink *whole, failure *why)
{
#pragma omp parallel for schedule(dynamic) num_threads(team_size(job))
    for (size_t i = 0; i < job->chunk_count; i++) {
        size_t room = 0;
        for (size_t row = job->chunks[i].begin; row < job->chunks[i].end; row++)
            room += job->rows.most_vertices(job->rows.data, row);
        job->chunks[i].sink.room = room;
    }
    size_t total = 0;
    for (size_t i = 0; i < job->chunk_count; i++) {
        job->chunks[i].slot = total;
        total += job->chunks[i].sink.room;
    }
    if (!polygons_make_room(whole, total, job->input->memory, why))
        return false;
    for (chunk *part = job->chunks; part < job->chunks + job->chunk_count; part++) {
        part->sink.vertices = whole->vertices + part->slot;
        part->sink.all_parts = job->all_parts;
        part->sink.marks = whole->marks + part->slot;
    }
    return true;
}

static bool tell_of_completed_rings(const reading *job, failure *why)
{
    case_count completed = {0};
    for (const chunk *part = job->chunks; part < job->chunks + job->chunk_count; part++) {
        if (completed.count == 0 && part->completed > 0)
            completed.first = row_in_file(job->input, part->completed_row);
        completed.count += part->completed;
    }
    const peers *all = job->input->options.share.peers;
    size_t rows = job->rows.count;
    if (!peers_count_cases(all, &completed, why) || !peers_add(all, &rows, &(size_t){0}, why))
        return false;
    if (completed.count > 0)
        tell_user("%s: in %zu of %zu rows the WKB is cut short within its closing vertex, which is "
                  "taken from the ring's first; the first is row %zu",
                  job->input->file.name, completed.count, rows, completed.first + 1);
    return true;
}

bool read_polygon_rows(table *input, geometry_rows rows, bool all_parts, polygon_set *set,
                       failure *why)
{
    reading job = {.input = input, .rows = rows, .all_parts = all_parts};
    geometry_sink whole = {0};
    int64_t *row_offsets = pool_allocate(input->memory, rows.count + 1, sizeof *row_offsets, why);
    if (!row_offsets)
        return false;
    job.row_ends = row_offsets + 1;
    if (!cut_chunks(&job, why) || !share_out_room(&job, &whole, why) || !parse_chunks(&job, why))
        return false;
    for (size_t i = 0; i < job.chunk_count; i++) {
        const geometry_sink *own = &job.chunks[i].sink;
        memmove(whole.vertices + whole.count, own->vertices, own->count * sizeof *own->vertices);
        memmove(whole.marks + whole.count, own->marks, own->count);
        for (size_t row = first_row(&job, i); row < job.chunks[i].end; row++)
            job.row_ends[row] += (int64_t)whole.count;
        whole.count += own->count;
    }
    if (!tell_of_completed_rings(&job, why))
        return false;
    pool_free(input->memory, job.chunks);
    return polygons_from_sink(set, &whole, row_offsets, rows.count, input->memory, why);
}
