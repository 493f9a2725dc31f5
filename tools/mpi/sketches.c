/* Each rank sketches its share, and the sketches are merged up a binary tree. */
#include "mpi/sketches.h"

#include "driver/job/sketcher.h"
#include "driver/options/paths.h"
#include "driver/ranks/together.h"
#include "io/input/folder_listing.h"
#include "mpi/world.h"

typedef bool file_step(sketcher *s, const char *path, table_share share, failure *why);

static bool for_own_files(const peers *ranks, sketcher *s, file_step *step, failure *why)
{
    bool done = true;
    size_t files = s->given->operand_count;
    for (size_t file = 0; done && file < files; file++) {
        table_share share;
        done = !share_of_file((table_share){ranks->own, ranks->count, NULL}, file, files, &share) ||
               step(s, s->given->operands[file], share, why);
    }
    return world_agree_on(done, why);
}

static bool measure_together(const peers *ranks, sketcher *s, failure *why)
{
    if (!for_own_files(ranks, s, sketch_measure, why))
        return false;
    size_t dimensions = ranks->own == 0 ? (size_t)s->design.dimensions : 0;
    bool done = peers_least(ranks, s->design.low, RF_MAX_SKETCH_DIMENSIONS, why) &&
                peers_most(ranks, s->design.high, RF_MAX_SKETCH_DIMENSIONS, why) &&
                peers_add(ranks, &dimensions, &(size_t){0}, why);
    s->design.dimensions = (int)dimensions;
    return done;
}

/* Files are read in parts only if the ranks outnumber them, and then each rank has one. */
static bool note_skipped_together(const peers *ranks, const sketcher *s, failure *why)
{
    size_t files = s->given->operand_count;
    for (size_t file = 0; files < ranks->count && file < files; file++) {
        table_share share;
        bool has_part =
            share_of_file((table_share){ranks->own, ranks->count, NULL}, file, files, &share) &&
            share.parts > 1;
        size_t rows = has_part ? s->axes.skipped : 0;
        if (!peers_add(ranks, &rows, &(size_t){0}, why))
            return false;
        sketch_note_skipped(s->given->operands[file], rows);
    }
    return true;
}

static bool succeeded(rf_status status, failure *why)
{
    return status == RF_OK || FAIL(why, "%s", rf_last_error()->message);
}

/* Only measures while `bytes` is NULL. */
typedef struct message {
    char *bytes;
    size_t size;
} message;

static bool append(void *context, const void *bytes, size_t count)
{
    message *m = context;
    if (m->bytes)
        memcpy(m->bytes + m->size, bytes, count);
    m->size += count;
    return true;
}

static bool merge_message(sketcher *s, message m, failure *why)
{
    rf_index *other = NULL;
    bool done = succeeded(rf_index_view(m.bytes, m.size, NULL, &other), why) &&
                succeeded(rf_sketch_merge(s->sketch, other), why);
    rf_index_free(other);
    return done;
}

/* Sketches that were made alike are of one size. */
static bool merge_together(const peers *ranks, sketcher *s, failure *why)
{
    message m = {0};
    bool done = succeeded(rf_index_write(s->sketch, NULL, 0, append, &m), why);
    m.bytes = done && ranks->count > 1 ? pool_allocate(&s->reading, m.size, 1, why) : NULL;
    done = done && (m.bytes || ranks->count == 1);
    for (size_t step = 1; step < ranks->count; step *= 2) {
        bool sends = ranks->own % (2 * step) == step;
        bool receives = ranks->own % (2 * step) == 0 && ranks->own + step < ranks->count;
        done = done &&
               (!sends ||
                succeeded(rf_index_write(s->sketch, NULL, 0, append, &(message){m.bytes, 0}), why));
        if (!world_agree_on(done, why))
            return false;
        for (size_t at = 0; (sends || receives) && at < m.size; at += PEERS_MESSAGE_BYTES) {
            size_t count = m.size - at < PEERS_MESSAGE_BYTES ? m.size - at : PEERS_MESSAGE_BYTES;
            if (sends)
                ranks->send(ranks->own - step, m.bytes + at, count);
            else
                ranks->receive(ranks->own + step, m.bytes + at, count);
        }
        done = !receives || merge_message(s, m, why);
    }
    return world_agree_on(done, why);
}

static bool check_files(const settings *given, failure *why)
{
    if (given->weights && given->operand_count > 1)
        return FAIL_USAGE(why, "--weights goes with one file of points; give --weight COLUMN");
    for (size_t file = 0; file < given->operand_count; file++)
        if (strcmp(given->operands[file], "-") == 0)
            return FAIL_USAGE(
                why, "each rank reads its own points, so they cannot come from standard input");
    return check_paths(given, why);
}

bool sketch_together(const peers *ranks, const settings *given, failure *why)
{
    bool is_first = ranks->own == 0;
    settings own = *given;
    if (!is_first) {
        own.output = "/dev/null"; /* only the first rank writes */
        own.stats = NULL;
    }
    if (!world_agree_on(check_files(&own, why), why))
        return false;
    sketcher s;
    bool done = world_agree_on(sketch_begin(&s, &own, why), why) &&
                (own.domain.count || measure_together(ranks, &s, why)) &&
                world_agree_on(sketch_create(&s, is_first, why), why) &&
                for_own_files(ranks, &s, sketch_feed, why) &&
                note_skipped_together(ranks, &s, why) && merge_together(ranks, &s, why) &&
                (!is_first || sketch_save(&s, why));
    sketch_end(&s);
    return done;
}
