#include "io/output.h"

#include "io/mapping.h"
#include "io/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* ---- The standard streams ---- */

static ssize_t write_standard_output(void *unused, const char *bytes, size_t size)
{
    (void)unused;
    mappings_check();
    return rf_write_all(STDOUT_FILENO, bytes, size) ? (ssize_t)size : 0;
}

static ssize_t write_standard_error(void *unused, const char *bytes, size_t size)
{
    (void)unused;
    return rf_write_all(STDERR_FILENO, bytes, size) ? (ssize_t)size : 0;
}

/* The C library's own streams drop what a non-blocking descriptor does not take at once. The flag
 * is shared with other processes, which may set it at any time, so it cannot simply be cleared. */
static FILE *waiting_stream(FILE *plain, cookie_write_function_t *writer, int buffering)
{
    FILE *stream = fopencookie(NULL, "w", (cookie_io_functions_t){.write = writer});
    if (!stream)
        return plain;
    (void)setvbuf(stream, NULL, buffering, 0);
    return stream;
}

void output_prepare(void)
{
    signals_install();
    stdout = waiting_stream(stdout, write_standard_output, _IOFBF);
    stderr = waiting_stream(stderr, write_standard_error, _IONBF);
}

/* ---- Files ---- */

bool output_failed(const char *name, failure *why)
{
    if (errno == EPIPE)
        return FAIL(why, "%s", "");
    /* Writing straight from a mapping that was truncated fails with EFAULT. */
    mappings_check();
    return FAIL(why, "%s: cannot write: %s", name, strerror(errno));
}

bool output_is_standard(const char *path)
{
    int own = -1;
    return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0 ||
           (rf_names_descriptor(path, &own) && own == STDOUT_FILENO);
}

static bool is_written_directly(const char *path)
{
    struct stat status;
    return rf_names_descriptor(path, &(int){0}) ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

static bool open_replacement(output *file, const char *path)
{
    if (access(path, W_OK) != 0 && errno != ENOENT)
        return false;
    signals_hold();
    if (rf_replacement_open(&file->replacement, path))
        signals_track(&file->replacement);
    signals_release();
    file->descriptor = file->replacement.descriptor;
    return file->replacement.is_open;
}

bool output_open(output *file, const char *path, failure *why)
{
    *file = (output){.name = "standard output", .descriptor = STDOUT_FILENO};
    if (output_is_standard(path))
        return true;
    file->name = path;
    if (!is_written_directly(path))
        return open_replacement(file, path) || output_failed(path, why);
    file->descriptor = rf_open_directly(path);
    file->owns_descriptor = file->descriptor >= 0;
    return file->owns_descriptor || output_failed(path, why);
}

/* Network file systems have no files that never had a name. */
static int open_unnamed(const char *folder, size_t length)
{
    char path[PATH_MAX];
    if (length >= sizeof path - sizeof "/.rangefold-XXXXXX")
        return -1;
    (void)snprintf(path, sizeof path, "%.*s/", (int)length, folder);
    int descriptor = open(path, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (descriptor >= 0)
        return descriptor;
    (void)snprintf(path, sizeof path, "%.*s/.rangefold-XXXXXX", (int)length, folder);
    signals_hold();
    descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor >= 0)
        unlink(path);
    signals_release();
    return descriptor;
}

bool output_open_spool(output *file, const char *beside, const char *name, failure *why)
{
    const char *slash = beside ? strrchr(beside, '/') : NULL;
    int descriptor = slash    ? open_unnamed(beside, (size_t)(slash - beside))
                     : beside ? open_unnamed(".", 1)
                              : -1;
    const char *folder = secure_getenv("TMPDIR");
    folder = folder && *folder ? folder : "/tmp";
    descriptor = descriptor >= 0 ? descriptor : open_unnamed(folder, strlen(folder));
    descriptor = descriptor >= 0 ? descriptor : memfd_create("rangefold", MFD_CLOEXEC);
    *file = (output){.name = name, .descriptor = descriptor, .owns_descriptor = descriptor >= 0};
    return descriptor >= 0 || output_failed(name, why);
}

static bool is_writable(int descriptor)
{
    int flags = fcntl(descriptor, F_GETFL);
    errno = EBADF;
    return flags >= 0 && (flags & O_ACCMODE) != O_RDONLY;
}

bool output_check(const char *path, failure *why)
{
    int own = -1;
    if (output_is_standard(path))
        return true;
    if (rf_names_descriptor(path, &own) && own >= 0)
        return is_writable(own) || output_failed(path, why);
    /* Opening and closing a FIFO would end its reader's input. */
    if (is_written_directly(path))
        return true;
    output file;
    bool writable = output_open(&file, path, why);
    output_close(&file);
    return writable;
}

bool output_write(output *file, const void *bytes, size_t size, failure *why)
{
    /* What is written directly cannot be taken back. */
    if (!file->replacement.is_open)
        mappings_check();
    return rf_write_all(file->descriptor, bytes, size) || output_failed(file->name, why);
}

static bool put_in_place(output *file)
{
    if (file->replacement.is_open) {
        signals_hold();
        bool done = rf_replacement_commit(&file->replacement, file->durable);
        signals_release();
        return done;
    }
    bool owned = file->owns_descriptor;
    file->owns_descriptor = false;
    return !owned || close(file->descriptor) == 0;
}

bool output_commit(output *file, failure *why)
{
    if (file->durable && !rf_sync(file->descriptor))
        return output_failed(file->name, why);
    mappings_check();
    mappings_stop_checking();
    return put_in_place(file) || output_failed(file->name, why);
}

void output_close(output *file)
{
    if (file->owns_descriptor)
        close(file->descriptor);
    file->owns_descriptor = false;
    if (!file->replacement.is_open)
        return;
    signals_hold();
    signals_untrack(&file->replacement);
    rf_replacement_close(&file->replacement);
    signals_release();
}
