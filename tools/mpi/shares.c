#include "ranks.h"

order pass_order(order given)
{
    int number = (int)given;
    MPI_Bcast(&number, 1, MPI_INT, ROOT, MPI_COMM_WORLD);
    return (order)number;
}

bool all_agree(const team *t, bool done, failure *why)
{
    int first = done ? t->size : t->rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first < t->size)
        MPI_Bcast(why, sizeof *why, MPI_BYTE, first, MPI_COMM_WORLD);
    return done && first == t->size;
}

bool succeeded(rf_status status, failure *why)
{
    return status == RF_OK || FAIL(why, "%s", rf_last_error()->message);
}

bool share_of(const team *t, size_t file, table_share *share)
{
    size_t first = file * (size_t)t->size / t->files;
    size_t end = (file + 1) * (size_t)t->size / t->files;
    *share = (table_share){(size_t)t->rank - first, end > first ? end - first : 1};
    return share->part < share->parts;
}
