/* The properties of GeoJSON features as columns. A feature's own `id` is one of them, unless it has
 * a property of that name. */
#include "io/encoding.h"
#include "io/geometry/geojson.h"
#include "io/numbers.h"

#include <stdio.h>

enum { PARALLEL_ROWS = 4096 };

typedef struct property {
    span key;
    size_t row;    /* the latest that has it */
    bool is_text;  /* in that row, where a later member of the same name overrules it */
    bool was_text; /* in any row before */
} property;

/* The properties in the order in which they first appear, and a hash table of their positions. */
typedef struct property_names {
    property *all;
    size_t count, room;
    uint16_t *slots; /* twice `room` of them: a position plus 1, or 0 */
} property_names;

static uint16_t *slot_of(const property_names *names, span key)
{
    size_t mask = 2 * names->room - 1;
    size_t slot = json_hash(key) & mask;
    while (names->slots[slot] && !json_same(names->all[names->slots[slot] - 1].key, key))
        slot = (slot + 1) & mask;
    return &names->slots[slot];
}

/* Features mostly list their properties in one order, so the one after the last is tried first. */
static size_t position_of(const property_names *names, span key, size_t likely)
{
    if (likely < names->count && json_same(names->all[likely].key, key))
        return likely;
    uint16_t slot = *slot_of(names, key);
    return slot ? slot - 1U : NO_COLUMN;
}

/* Enters a feature's properties, if they are an object. */
static bool enter_properties(const geojson *file, size_t row, json *in)
{
    *in = json_over((span){file->features[row].properties, file->end});
    return in->at && json_enter(in, '{');
}

/* ---- Names ---- */

static bool grow_names(property_names *names, pool *memory, failure *why)
{
    property_names old = *names;
    names->room = old.room ? 2 * old.room : 32;
    names->all = pool_allocate(memory, names->room, sizeof *names->all, why);
    names->slots = pool_allocate(memory, 2 * names->room, sizeof *names->slots, why);
    if (!names->all || !names->slots)
        return false;
    for (size_t i = 0; i < old.count; i++) {
        names->all[i] = old.all[i];
        *slot_of(names, old.all[i].key) = (uint16_t)(i + 1);
    }
    pool_free(memory, old.slots);
    pool_free(memory, old.all);
    return true;
}

/* Notes a row's value, and gives its column; NO_COLUMN for a failure. */
static size_t note_property(table *input, size_t row, span key, span value, size_t likely,
                            failure *why)
{
    property_names *names = ((geojson *)input->state)->names;
    size_t position = position_of(names, key, likely);
    if (position == NO_COLUMN) {
        /* Setting too many columns gives the message about the limit. */
        if ((names->count == TABLE_MAX_COLUMNS &&
             !table_set_columns(input, names->count + 1, why)) ||
            (names->count == names->room && !grow_names(names, input->memory, why)))
            return NO_COLUMN;
        position = names->count++;
        names->all[position] = (property){.key = key};
        *slot_of(names, key) = (uint16_t)names->count;
    }
    property *own = &names->all[position];
    own->was_text |= own->is_text && own->row != row;
    own->is_text = !json_is_number(value) && !json_is(value, 'n');
    own->row = row;
    return position;
}

static bool note_row(table *input, size_t row, failure *why)
{
    const geojson *file = input->state;
    const feature *own = &file->features[row];
    span id_key = span_of("id");
    span id = value_at(file, own->id);
    bool may_bring_id = position_of(file->names, id_key, 0) == NO_COLUMN;
    if (id.begin && note_property(input, row, id_key, id, 0, why) == NO_COLUMN)
        return false;
    json in;
    size_t position = NO_COLUMN;
    if (!enter_properties(file, row, &in))
        return true;
    for (span key; json_next_member(&in, &key);) {
        /* The id comes before the other columns that its row brings. */
        if (may_bring_id && position_of(file->names, key, position + 1) == NO_COLUMN) {
            may_bring_id = false;
            id = json_find(value_at(file, own->properties), "id");
            if (id.begin && note_property(input, row, id_key, id, 0, why) == NO_COLUMN)
                return false;
        }
        position = note_property(input, row, key, json_value(&in), position + 1, why);
        if (position == NO_COLUMN)
            return false;
    }
    return true;
}

bool name_properties(table *input, failure *why)
{
    geojson *file = input->state;
    property_names *names = file->names = pool_allocate(input->memory, 1, sizeof *names, why);
    if (!names || !grow_names(names, input->memory, why))
        return false;
    for (size_t row = 0; row < file->count; row++)
        if (!note_row(input, row, why))
            return false;
    if (!table_set_columns(input, names->count, why))
        return false;
    for (size_t i = 0; i < names->count; i++) {
        const property *own = &names->all[i];
        char *name = pool_allocate(input->memory, span_length(own->key) + 1, 1, why);
        if (!name)
            return false;
        /* A zero would end the name early, and could make it another column's. */
        for (char *at = json_unescape(own->key, name); at-- > name;)
            *at = *at ? *at : '?';
        input->columns[i] = (column_info){.name = name, .numeric = !own->is_text && !own->was_text};
    }
    return true;
}

/* ---- Values ---- */

typedef struct reading {
    table *input;
    const geojson *file;
    span **values; /* for each column: each row's value as it is written, or NULL if not wanted */
    bool lenient;
    failure *why;
} reading;

static int team_size(const reading *job)
{
    return job->file->count > PARALLEL_ROWS ? job->input->options.threads : 1;
}

static bool want_columns(const reading *job, column_list list)
{
    for (size_t i = 0; i < list.count; i++) {
        span **values = &job->values[list.positions[i]];
        if (!*values)
            *values =
                pool_allocate(job->input->memory, job->file->count, sizeof **values, job->why);
        if (!*values)
            return false;
    }
    return true;
}

static void find_values(const reading *job)
{
    const geojson *file = job->file;
    size_t id = position_of(file->names, span_of("id"), 0);
#pragma omp parallel for num_threads(team_size(job))
    for (size_t row = 0; row < file->count; row++) {
        if (id != NO_COLUMN && job->values[id])
            job->values[id][row] = value_at(file, file->features[row].id);
        json in;
        size_t position = NO_COLUMN;
        if (!enter_properties(file, row, &in))
            continue;
        for (span key; json_next_member(&in, &key);) {
            span value = json_value(&in);
            position = position_of(file->names, key, position + 1);
            if (position != NO_COLUMN && job->values[position])
                job->values[position][row] = value;
        }
    }
}

/* A number may stand in quotes, as it does in files that were made from CSV. */
static span digits_of(span value)
{
    return json_is(value, '"') ? json_content(value) : json_is_number(value) ? value : (span){0};
}

static bool as_integer(span value, int64_t *integer)
{
    span digits = digits_of(value);
    return digits.begin && parse_int64(digits.begin, digits.end, integer) == digits.end;
}

static double as_real(span value)
{
    span digits = digits_of(value);
    double real = NAN;
    return digits.begin && parse_any_double(digits.begin, digits.end, &real) == digits.end ? real
                                                                                           : NAN;
}

/* A null or absent property is NaN, for its user to refuse or to write. */
static bool read_reals(const reading *job, size_t position, double *reals, size_t stride)
{
    const span *values = job->values[position];
#pragma omp parallel for num_threads(team_size(job))
    for (size_t row = 0; row < job->file->count; row++)
        reals[row * stride] = as_real(values[row]);
    for (size_t row = 0; !job->lenient && row < job->file->count; row++) {
        if (!isnan(reals[row * stride]) || !values[row].begin || json_is(values[row], 'n'))
            continue;
        char cause[96];
        (void)snprintf(cause, sizeof cause, "%.*s is not a number" SKIP_ADVICE,
                       excerpt_length(values[row]), values[row].begin);
        table_blame(job->input, row, position, cause, job->why);
        return false;
    }
    return true;
}

/* Integers stay exact beside the gaps that a lenient reading allows. */
static bool read_numbers(const reading *job, size_t position, column *numbers)
{
    size_t rows = job->file->count;
    pool *memory = job->input->memory;
    double *reals = pool_allocate(memory, rows, sizeof *reals, job->why);
    int64_t *integers = pool_allocate(memory, rows, sizeof *integers, job->why);
    if (!reals || !integers || !read_reals(job, position, reals, 1))
        return false;
    bool whole = true;
    bool has_gaps = false;
    for (size_t row = 0; whole && row < rows; row++) {
        bool gap = job->lenient && isnan(reals[row]);
        has_gaps |= gap;
        whole = gap || as_integer(job->values[position][row], &integers[row]);
    }
    numbers->type = whole ? COLUMN_INTEGER : COLUMN_REAL;
    numbers->data = whole ? (void *)integers : (void *)reals;
    if (!whole || !has_gaps) {
        pool_free(memory, whole ? (void *)reals : (void *)integers);
        return true;
    }
    for (size_t row = 0; row < rows; row++)
        memcpy(&reals[row], &(int64_t){isnan(reals[row]) ? -1 : 0}, sizeof *reals);
    numbers->witnesses = (const int64_t *)reals;
    return true;
}

static bool is_fraction(span value)
{
    size_t length = span_length(value);
    return json_is_number(value) &&
           (memchr(value.begin, '.', length) || memchr(value.begin, 'e', length) ||
            memchr(value.begin, 'E', length));
}

/* The most bytes that a value needs to be written anew as a cell; 0 if it serves as it stands. */
static size_t rewritten_size(span value)
{
    if (is_fraction(value))
        return isfinite(as_real(value)) ? NUMBER_MAX_TEXT : 0;
    bool escaped = json_is(value, '"') && memchr(value.begin, '\\', span_length(value));
    return escaped || json_is(value, '[') || json_is(value, '{') ? span_length(value) : 0;
}

static span as_text(span value, char **spare)
{
    char *start = *spare;
    if (!value.begin || json_is(value, 'n'))
        return span_of("");
    if (rewritten_size(value) == 0)
        return json_is(value, '"') ? json_content(value) : value;
    *spare = json_is_number(value) ? format_double(start, as_real(value))
             : json_is(value, '"') ? json_unescape(json_content(value), start)
                                   : json_compact(value, start);
    return (span){start, *spare};
}

static bool read_texts(const reading *job, size_t position, column *texts)
{
    const span *values = job->values[position];
    size_t bytes = 0;
    for (size_t row = 0; row < job->file->count; row++) {
        bytes += rewritten_size(values[row]);
        texts->has_strings |= values[row].begin && json_is(values[row], '"');
    }
    text_cell *cells = pool_allocate(job->input->memory, job->file->count, sizeof *cells, job->why);
    char *spare = cells ? pool_allocate(job->input->memory, bytes, 1, job->why) : NULL;
    for (size_t row = 0; spare && row < job->file->count; row++)
        cells[row].text = as_text(values[row], &spare);
    texts->type = COLUMN_TEXT;
    texts->data = cells;
    return spare != NULL;
}

bool read_properties(table *input, const table_request *request, table_data *data, failure *why)
{
    geojson *file = input->state;
    keep_share(input, file->features, sizeof *file->features, &file->count);
    reading job = {input, file, NULL, request->lenient, why};
    size_t width = request->coordinates.count;
    data->rows = job.file->count;
    job.values = pool_allocate(input->memory, input->column_count, sizeof(span *), why);
    double *coordinates = pool_allocate(input->memory, data->rows, width * sizeof(double), why);
    if (!job.values || !coordinates || !want_columns(&job, request->coordinates) ||
        !want_columns(&job, request->values) || !want_columns(&job, request->copies))
        return false;
    if (width + request->values.count + request->copies.count > 0)
        find_values(&job);
    data->coordinates = rf_doubles(coordinates, data->rows, width);
    bool done = true;
    for (size_t i = 0; done && i < width; i++)
        done = read_reals(&job, request->coordinates.positions[i], coordinates + i, width);
    for (size_t i = 0; done && i < request->values.count; i++)
        done = read_numbers(&job, request->values.positions[i], &data->values[i]);
    for (size_t i = 0; done && i < request->copies.count; i++)
        done = read_texts(&job, request->copies.positions[i], &data->copies[i]);
    for (size_t i = input->column_count; i-- > 0;)
        pool_free(input->memory, job.values[i]);
    if (done && request->copies.count && input->encoding == legacy_encoding)
        tell_user("%s: is not valid UTF-8, so its text is taken as %s", input->file.name,
                  legacy_encoding);
    return done;
}
