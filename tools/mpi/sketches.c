/* Each rank sketches its share, and the sketches are merged up a binary tree. */
#include "ranks.h"

#include "driver/job/sketcher.h"

enum { BYTES_PER_MESSAGE = 1 << 30 };

typedef bool file_step(sketcher *s, const char *path, table_share share, failure *why);

static bool for_own_files(const team *t, sketcher *s, file_step *step, failure *why)
{
    bool done = true;
    for (size_t file = 0; done && file < t->files; file++) {
        table_share share;
        done = !share_of(t, file, &share) || step(s, t->given.operands[file], share, why);
    }
    return all_agree(t, done, why);
}

static bool measure_together(const team *t, sketcher *s, failure *why)
{
    if (!for_own_files(t, s, sketch_measure, why))
        return false;
    MPI_Allreduce(MPI_IN_PLACE, s->design.low, RF_MAX_SKETCH_DIMENSIONS, MPI_DOUBLE, MPI_MIN,
                  MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, s->design.high, RF_MAX_SKETCH_DIMENSIONS, MPI_DOUBLE, MPI_MAX,
                  MPI_COMM_WORLD);
    MPI_Bcast(&s->design.dimensions, 1, MPI_INT, ROOT, MPI_COMM_WORLD);
    return true;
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
static bool merge_together(const team *t, sketcher *s, failure *why)
{
    message m = {0};
    bool done = succeeded(rf_index_write(s->sketch, NULL, 0, append, &m), why);
    m.bytes = done && t->size > 1 ? pool_allocate(&s->reading, m.size, 1, why) : NULL;
    done = done && (m.bytes || t->size == 1);
    for (int step = 1; step < t->size; step *= 2) {
        bool sends = t->rank % (2 * step) == step;
        bool receives = t->rank % (2 * step) == 0 && t->rank + step < t->size;
        done = done &&
               (!sends ||
                succeeded(rf_index_write(s->sketch, NULL, 0, append, &(message){m.bytes, 0}), why));
        if (!all_agree(t, done, why))
            return false;
        for (size_t at = 0; (sends || receives) && at < m.size; at += BYTES_PER_MESSAGE) {
            int count = m.size - at < BYTES_PER_MESSAGE ? (int)(m.size - at) : BYTES_PER_MESSAGE;
            if (sends)
                MPI_Send(m.bytes + at, count, MPI_BYTE, t->rank - step, 0, MPI_COMM_WORLD);
            else
                MPI_Recv(m.bytes + at, count, MPI_BYTE, t->rank + step, 0, MPI_COMM_WORLD,
                         MPI_STATUS_IGNORE);
        }
        done = !receives || merge_message(s, m, why);
    }
    return all_agree(t, done, why);
}

bool sketch_together(team *t, failure *why)
{
    sketcher s;
    if (t->rank != ROOT)
        t->given.output = "/dev/null"; /* only the root writes */
    bool done = all_agree(t, sketch_begin(&s, &t->given, why), why) &&
                (t->given.domain.count || measure_together(t, &s, why)) &&
                all_agree(t, sketch_create(&s, t->rank == ROOT, why), why) &&
                for_own_files(t, &s, sketch_feed, why) && merge_together(t, &s, why) &&
                (t->rank != ROOT || sketch_save(&s, why));
    sketch_end(&s);
    return done;
}
