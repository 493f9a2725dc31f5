#include "io/mapping.h"

#include "io/signals.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SAMPLE_BYTES = 1024 };

/* The file is found again by its path, because a job may map more files than it may keep open. */
struct mapping {
    mapping *_Atomic next;
    char *bytes;
    size_t size;
    struct stat status;
    bool unchecked;
    char first[SAMPLE_BYTES], last[SAMPLE_BYTES];
    char path[]; /* empty for standard input */
};

static mapping *_Atomic mappings;

static size_t sample_size(const mapping *file)
{
    return file->size < SAMPLE_BYTES ? file->size : SAMPLE_BYTES;
}

static const char *last_sample(const mapping *file)
{
    return file->bytes + file->size - sample_size(file);
}

static _Noreturn void fail(const mapping *file, const char *problem)
{
    signals_fail(*file->path ? file->path : "standard input", problem);
}

/* A file that has grown was only appended to if both ends of what it held are the same. */
static bool is_rewritten(const mapping *file, const struct stat *now)
{
    if (now->st_size == file->status.st_size)
        return now->st_mtim.tv_sec != file->status.st_mtim.tv_sec ||
               now->st_mtim.tv_nsec != file->status.st_mtim.tv_nsec;
    return memcmp(file->first, file->bytes, sample_size(file)) != 0 ||
           memcmp(file->last, last_sample(file), sample_size(file)) != 0;
}

static void check(const mapping *file)
{
    struct stat now;
    if (file->unchecked ||
        (*file->path ? stat(file->path, &now) : fstat(STDIN_FILENO, &now)) != 0 ||
        now.st_dev != file->status.st_dev || now.st_ino != file->status.st_ino)
        return;
    if (now.st_size < file->status.st_size)
        fail(file, "the file was truncated while it was being read");
    if (is_rewritten(file, &now))
        fail(file, "the file was changed while it was being read");
}

void mappings_check(void)
{
    int number = errno;
    for (const mapping *file = mappings; file; file = file->next)
        check(file);
    errno = number;
}

void mappings_stop_checking(void)
{
    for (mapping *file = mappings; file; file = file->next)
        file->unchecked = true;
}

/* A saved index that changes after its check can send a query to any address. */
static void explain_fault(const void *address)
{
    for (const mapping *file = mappings; file; file = file->next)
        if ((uintptr_t)address - (uintptr_t)file->bytes < file->size)
            fail(file, "the file was truncated, or its device failed, while it was being read");
    mappings_check();
}

mapping *mapping_open(int descriptor, const char *path, const char **bytes, size_t *size)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0 ||
        lseek(descriptor, 0, SEEK_CUR) != 0)
        return NULL;
    size_t length = path ? strlen(path) : 0;
    mapping *file = calloc(1, sizeof *file + length + 1);
    if (!file)
        return NULL;
    memcpy(file->path, path ? path : "", length);
    file->status = status;
    file->size = (size_t)status.st_size;
    file->bytes = mmap(NULL, file->size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (file->bytes == MAP_FAILED) {
        free(file);
        return NULL;
    }
    /* An MPI rank that writes nothing has not installed the handlers yet. */
    signals_install();
    signals_explain_faults(explain_fault);
    file->next = mappings;
    mappings = file;
    memcpy(file->first, file->bytes, sample_size(file));
    memcpy(file->last, last_sample(file), sample_size(file));
    *bytes = file->bytes;
    *size = file->size;
    return file;
}

void mapping_close(mapping *file)
{
    if (!file)
        return;
    check(file);
    mapping *_Atomic *link = &mappings;
    while (*link != file)
        link = &(*link)->next;
    *link = file->next;
    munmap(file->bytes, file->size);
    free(file);
}
