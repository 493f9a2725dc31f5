/* Moving a value for each point between its reader and its owner. An owner keeps its points by
 * reader and then by row, so it sends and receives in place. Only the reader needs a buffer, which
 * holds a window of its rows sorted by owner. */
#include "mpi/space/moves.h"

#include "mpi/space/coordinates.h"

#include <stdlib.h>

enum { WINDOW_BYTES = 8 << 20 };

typedef struct move {
    space *all;
    size_t bytes; /* for each point */
    char *owned;
    size_t window, rows; /* the most that are moved at once, and that any rank read */
    char *buffer;
    size_t *in_window, *from_window; /* by rank: this rank's points for it, and its for this one */
    size_t *next_slot;               /* by owner, in the buffer */
    size_t *next_owned;              /* by reader */
} move;

/* End the move even if this fails. */
static rf_status start_move(move *m, space *all, rf_status status, void *owned, size_t bytes)
{
    size_t ranks = (size_t)all->team.size;
    size_t room = all->round_bytes < WINDOW_BYTES ? all->round_bytes : WINDOW_BYTES;
    *m = (move){all, bytes, owned, .window = room / (bytes ? bytes : 1) + 1, .rows = all->read};
    m->buffer = space_allocate(m->window < all->read ? m->window : all->read, bytes);
    m->in_window = calloc(4 * ranks, sizeof(size_t));
    if (status == RF_OK && !(m->buffer && m->in_window))
        status = space_out_of_memory();
    status = team_agree(&all->team, status);
    if (status != RF_OK)
        return status;
    m->from_window = m->in_window + ranks;
    m->next_slot = m->from_window + ranks;
    m->next_owned = m->next_slot + ranks;
    for (size_t rank = 1; rank < ranks; rank++)
        m->next_owned[rank] = m->next_owned[rank - 1] + all->from_reader[rank - 1];
    team_reduce(&all->team, &m->rows, 1, MPI_UINT64_T, MPI_MAX);
    return RF_OK;
}

static rf_status end_move(move *m, rf_status status)
{
    free(m->buffer);
    free(m->in_window);
    return status;
}

/* Counts the rows of the window that starts at `first`, and returns its end. */
static size_t open_window(move *m, size_t first)
{
    const space *all = m->all;
    size_t end = first + m->window < all->read ? first + m->window : all->read;
    memset(m->in_window, 0, (size_t)all->team.size * sizeof *m->in_window);
    for (size_t row = first; row < end; row++)
        m->in_window[all->owners[row]]++;
    size_t slot = 0;
    for (int rank = 0; rank < all->team.size; rank++) {
        m->next_slot[rank] = slot;
        slot += m->in_window[rank];
    }
    return end;
}

static void deliver_window(move *m, bool to_owners)
{
    space_team *team = &m->all->team;
    team_swap_counts(team, m->in_window, m->from_window);
    parcel *readers = to_owners ? team->out : team->in;
    parcel *owners = to_owners ? team->in : team->out;
    char *next = m->buffer;
    for (int rank = 0; rank < team->size; rank++) {
        readers[rank] = (parcel){next, m->in_window[rank] * m->bytes};
        next += readers[rank].bytes;
        size_t bytes = m->from_window[rank] * m->bytes;
        owners[rank] = (parcel){bytes ? m->owned + m->next_owned[rank] * m->bytes : NULL, bytes};
        m->next_owned[rank] += m->from_window[rank];
    }
    team_deliver(team);
}

static char *take_slot(move *m, size_t row)
{
    return m->buffer + m->next_slot[m->all->owners[row]]++ * m->bytes;
}

/* What a reader has for each point. Without data, the values count up from `first`. */
typedef struct cargo {
    rf_array values;
    bool as_integers;
    int64_t first;
} cargo;

static void pack_window(move *m, cargo load, size_t first, size_t end)
{
    for (size_t row = first; row < end; row++) {
        void *slot = take_slot(m, row);
        for (size_t i = 0; i < load.values.columns; i++)
            if (!load.as_integers)
                ((double *)slot)[i] = real_at(&load.values, row, i);
            else
                ((int64_t *)slot)[i] =
                    load.values.data ? integer_at(&load.values, row, i) : load.first + (int64_t)row;
    }
}

static rf_status send_cargo(space *all, rf_status status, cargo load, void *owned)
{
    move m;
    status = start_move(&m, all, status, owned, load.values.columns * sizeof(double));
    for (size_t first = 0; status == RF_OK && first < m.rows; first += m.window) {
        pack_window(&m, load, first, open_window(&m, first));
        deliver_window(&m, true);
    }
    return end_move(&m, status);
}

rf_status send_to_owners(space *all, rf_status status, rf_array read, void *owned)
{
    return send_cargo(all, status, (cargo){read, .as_integers = read.type == RF_INT64}, owned);
}

rf_status send_points(space *all, rf_status status, const space_points *points)
{
    status = send_cargo(all, status, (cargo){.values = points->coordinates}, all->points);
    cargo ids = {rf_integers(points->ids, all->read, 1), true, points->first_id};
    return send_cargo(all, status, ids, all->ids);
}

rf_status send_to_readers(space *all, rf_status status, const void *owned, size_t bytes, void *read)
{
    move m;
    status = start_move(&m, all, status, (void *)owned, bytes);
    for (size_t first = 0; status == RF_OK && bytes && first < m.rows; first += m.window) {
        size_t end = open_window(&m, first);
        deliver_window(&m, false);
        /* A copy of a constant size is one instruction. */
        for (size_t row = first; row < end; row++)
            if (bytes == sizeof(double))
                memcpy((char *)read + row * bytes, take_slot(&m, row), sizeof(double));
            else
                memcpy((char *)read + row * bytes, take_slot(&m, row), bytes);
    }
    return end_move(&m, status);
}

void make_ids_global(const space *all, int64_t *ids, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ids[i] = ids[i] < 0 ? ids[i] : all->ids[ids[i]];
}
