#include "ranks.h"

#include "io/input/folder_listing.h"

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
    return share_of_file((table_share){(size_t)t->rank, (size_t)t->size, NULL}, file, t->files,
                         share);
}

bool list_together(team *t, failure *why)
{
    file_list files = {0};
    bool done = true;
    for (size_t i = 0; done && t->rank == ROOT && i < t->files; i++)
        done = list_files(t->given.operands[i], &files, &t->memory, why);
    uint64_t sizes[2] = {files.count, 0};
    for (size_t i = 0; done && i < files.count; i++)
        sizes[1] += strlen(files.paths[i]) + 1;
    MPI_Bcast(sizes, 2, MPI_UINT64_T, ROOT, MPI_COMM_WORLD);
    const char **operands =
        done ? (const char **)pool_allocate(&t->memory, sizes[0] + 1, sizeof *operands, why) : NULL;
    char *text = operands ? pool_allocate(&t->memory, sizes[1], 1, why) : NULL;
    if (!all_agree(t, text != NULL, why) || !text)
        return false;
    char *next = text;
    for (size_t i = 0; i < files.count; i++)
        next = stpcpy(next, files.paths[i]) + 1;
    MPI_Bcast(text, (int)sizes[1], MPI_BYTE, ROOT, MPI_COMM_WORLD);
    for (size_t i = 0; i < sizes[0]; i++, text += strlen(text) + 1)
        operands[i] = text;
    operands[sizes[0]] = t->given.operands[t->given.operand_count - 1];
    t->given.operands = operands;
    t->given.operand_count += sizes[0] - t->files;
    t->files = sizes[0];
    return true;
}
