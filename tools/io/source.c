#include "io/source.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static bool map_whole(source *file, int descriptor)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0 ||
        lseek(descriptor, 0, SEEK_CUR) != 0)
        return false;
    char *data = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (data == MAP_FAILED)
        return false;
    file->mapping = data;
    file->bytes = (span){data, data + status.st_size};
    return true;
}

static bool read_whole(source *file, int descriptor, pool *memory, failure *why)
{
    size_t capacity = 1 << 16;
    size_t size = 0;
    char *data = pool_allocate(memory, capacity, 1, why);
    while (data) {
        ssize_t got = read(descriptor, data + size, capacity - size);
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return FAIL(why, "%s: cannot read: %s", file->name, strerror(errno));
        size += got > 0 ? (size_t)got : 0;
        if (size == capacity) {
            capacity += capacity / 2;
            data = pool_resize_latest(memory, capacity, why);
        }
    }
    data = data ? pool_resize_latest(memory, size, why) : NULL;
    if (data)
        file->bytes = (span){data, data + size};
    return data != NULL;
}

bool source_open(source *file, const char *path, pool *memory, failure *why)
{
    bool standard = strcmp(path, "-") == 0;
    *file = (source){.name = standard ? "standard input" : path};
    int descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return FAIL(why, "%s: cannot open: %s", path, strerror(errno));
    bool done = map_whole(file, descriptor) || read_whole(file, descriptor, memory, why);
    if (!standard)
        close(descriptor);
    return done;
}

void source_close(source *file)
{
    if (file->mapping)
        munmap(file->mapping, span_length(file->bytes));
    file->mapping = NULL;
}
