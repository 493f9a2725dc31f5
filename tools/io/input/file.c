#include "io/input/file.h"

#include "io/input/preview.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

ssize_t source_read(int descriptor, void *buffer, size_t size)
{
    for (;;) {
        ssize_t got = read(descriptor, buffer, size);
        if (got >= 0 || (errno != EAGAIN && errno != EINTR))
            return got;
        poll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, -1);
    }
}

static bool map_whole(source *file, int descriptor, const char *path)
{
    const char *bytes = NULL;
    size_t size = 0;
    file->mapping = mapping_open(descriptor, path, &bytes, &size);
    if (file->mapping)
        file->bytes = (span){bytes, bytes + size};
    return file->mapping != NULL;
}

static bool read_whole(source *file, int descriptor, pool *memory, failure *why)
{
    size_t capacity = 1 << 16;
    size_t size = 0;
    char *data = pool_allocate(memory, capacity, 1, why);
    while (data) {
        ssize_t got = source_read(descriptor, data + size, capacity - size);
        if (got == 0)
            break;
        if (got < 0)
            return FAIL(why, "%s: cannot read: %s", file->name, strerror(errno));
        size += (size_t)got;
        if (size == capacity) {
            if (!preview_passes(file, (span){data, data + size}, why))
                return false;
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
    *file = (source){.name = standard ? "standard input" : path, .path = standard ? NULL : path};
    int descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return FAIL(why, "%s: cannot open: %s", path, strerror(errno));
    bool done =
        map_whole(file, descriptor, file->path) || read_whole(file, descriptor, memory, why);
    if (!standard)
        close(descriptor);
    return done;
}

void source_close(source *file)
{
    mapping_close(file->mapping);
    file->mapping = NULL;
}
