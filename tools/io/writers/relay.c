#include "io/writers/relay.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { PIECE_BYTES = 1 << 20 };
_Static_assert((int)PIECE_BYTES <= (int)PEERS_MESSAGE_BYTES, "a piece is one message");

bool relay_start(relay *spools, const peers *all, const output *spool, size_t size, pool *memory,
                 failure *why)
{
    *spools = (relay){all, spool, .buffer = pool_allocate(memory, PIECE_BYTES, 1, why)};
    spools->sizes = spools->buffer ? peers_gather(all, &size, sizeof size, memory, why) : NULL;
    return spools->sizes != NULL;
}

static size_t take_piece(size_t *left)
{
    size_t size = *left < PIECE_BYTES ? *left : PIECE_BYTES;
    *left -= size;
    return size;
}

/* Gives an error's number, or 0. The spool shrinks as the output grows, where the disk allows. */
static int read_spool(relay *spools, size_t size)
{
    int spool = spools->spool->descriptor;
    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(spool, spools->buffer + done, size - done, (off_t)(spools->offset + done));
        if (got == 0 || (got < 0 && errno != EINTR))
            return got ? errno : EIO;
        done += got > 0 ? (size_t)got : 0;
    }
    (void)fallocate(spool, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)spools->offset,
                    (off_t)size);
    spools->offset += size;
    return 0;
}

static bool check_reading(const relay *spools, int error, failure *why)
{
    return error == 0 ||
           FAIL(why, "%s: cannot read a part back: %s", spools->spool->name, strerror(error));
}

/* ---- For the first process ---- */

static size_t next_giver(const relay *spools)
{
    size_t from = spools->from;
    while (from < spools->all->count && spools->sizes[from] == 0)
        from++;
    return from;
}

bool relay_has_more(const relay *spools)
{
    return next_giver(spools) < spools->all->count;
}

bool relay_next(relay *spools, span *piece, failure *why)
{
    if (!relay_has_more(spools))
        return check_reading(spools, ENODATA, why);
    const peers *all = spools->all;
    size_t from = spools->from = next_giver(spools);
    size_t size = take_piece(&spools->sizes[from]);
    *piece = (span){spools->buffer, spools->buffer + size};
    if (from == 0)
        return check_reading(spools, read_spool(spools, size), why);
    int error = 0;
    all->send(from, &(bool){true}, sizeof(bool));
    all->receive(from, &error, sizeof error);
    if (error == 0)
        all->receive(from, spools->buffer, size);
    else
        spools->sizes[from] = 0;
    return check_reading(spools, error, why);
}

bool relay_read(relay *spools, void *bytes, size_t size, failure *why)
{
    for (char *next = bytes; size > 0;) {
        if (spools->unread.begin == spools->unread.end && !relay_next(spools, &spools->unread, why))
            return false;
        size_t some = size < span_length(spools->unread) ? size : span_length(spools->unread);
        next = mempcpy(next, spools->unread.begin, some);
        spools->unread.begin += some;
        size -= some;
    }
    return true;
}

void relay_stop(relay *spools)
{
    for (size_t from = 1; from < spools->all->count; from++)
        if (spools->sizes[from] > 0)
            spools->all->send(from, &(bool){false}, sizeof(bool));
}

/* ---- For the others ---- */

void relay_serve(relay *spools)
{
    const peers *all = spools->all;
    for (size_t *left = &spools->sizes[all->own]; *left > 0;) {
        bool is_wanted = false;
        all->receive(0, &is_wanted, sizeof is_wanted);
        if (!is_wanted)
            return;
        size_t size = take_piece(left);
        int error = read_spool(spools, size);
        all->send(0, &error, sizeof error);
        if (error != 0)
            return;
        all->send(0, spools->buffer, size);
    }
}

bool relay_copy(relay *spools, size_t size, output *file, failure *why)
{
    bool done = true;
    while (done && size > 0) {
        size_t piece = take_piece(&size);
        done = check_reading(spools, read_spool(spools, piece), why) &&
               output_write(file, spools->buffer, piece, why);
    }
    return done;
}
