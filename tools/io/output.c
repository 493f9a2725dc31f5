#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_PENDING = 8, MAX_LINKS = 40, MAX_ATTEMPTS = 100 };

/* The temporary files that a signal must remove. */
static _Atomic(const char *) pending[MAX_PENDING];

static void replace_pending(const char *old, const char *new)
{
    for (int i = 0; i < MAX_PENDING; i++) {
        const char *expected = old;
        if (atomic_compare_exchange_strong(&pending[i], &expected, new))
            return;
    }
}

static void remove_pending_and_die(int number)
{
    for (int i = 0; i < MAX_PENDING; i++) {
        const char *path = atomic_load(&pending[i]);
        if (path)
            unlink(path);
    }
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

void output_handle_signals(void)
{
    static const int fatal[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
        struct sigaction action;
        /* What nohup or the shell has set to be ignored stays so. */
        if (sigaction(fatal[i], NULL, &action) != 0 || action.sa_handler == SIG_IGN)
            continue;
        action.sa_handler = remove_pending_and_die;
        sigaction(fatal[i], &action, NULL);
    }
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
}

bool output_failed(const char *name, failure *why)
{
    if (errno == EPIPE)
        return FAIL(why, "%s", "");
    return FAIL(why, "%s: cannot write: %s", name, strerror(errno));
}

static int directory_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Puts `name` in the directory of `sibling`. */
static bool path_beside(char path[PATH_MAX], const char *sibling, const char *name)
{
    char joined[PATH_MAX];
    int directory = name[0] == '/' ? 0 : directory_length(sibling);
    int length = snprintf(joined, sizeof joined, "%.*s%s", directory, sibling, name);
    if (length >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return false;
    }
    memcpy(path, joined, (size_t)length + 1);
    return true;
}

/* A symbolic link stays, and what it points to is replaced, even if that does not exist yet. */
static bool follow_links(char target[PATH_MAX], const char *path)
{
    if (!path_beside(target, "", path))
        return false;
    for (int depth = 0; depth < MAX_LINKS; depth++) {
        char link[PATH_MAX];
        ssize_t length = readlink(target, link, sizeof link - 1);
        if (length < 0)
            return true;
        link[length] = '\0';
        if (!path_beside(target, target, link))
            return false;
    }
    errno = ELOOP;
    return false;
}

static void forget_temporary(output *file)
{
    replace_pending(file->temporary, NULL);
    file->temporary[0] = '\0';
}

static bool create_temporary(output *file)
{
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        char name[64];
        (void)snprintf(name, sizeof name, ".rangefold-%ld-%d.tmp", (long)getpid(), attempt);
        if (!path_beside(file->temporary, file->target, name))
            return false;
        replace_pending(NULL, file->temporary);
        file->descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        file->owns_descriptor = file->descriptor >= 0;
        if (file->owns_descriptor)
            return true;
        forget_temporary(file);
        if (errno != EEXIST)
            break;
    }
    return false;
}

static bool open_replacement(output *file, const char *path)
{
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists ? access(path, W_OK) != 0 : errno != ENOENT)
        return false;
    if (!follow_links(file->target, path) || !create_temporary(file))
        return false;
    if (exists)
        fchmod(file->descriptor, old.st_mode & 0777);
    return true;
}

bool output_is_standard(const char *path)
{
    return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

/* A name for an open descriptor may lead to a regular file, but one that the shell has set up. */
static bool is_written_directly(const char *path)
{
    struct stat status;
    return strcmp(path, "/dev/stderr") == 0 || strstr(path, "/dev/fd/") == path ||
           strstr(path, "/proc/self/fd/") == path ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

bool output_open(output *file, const char *path, failure *why)
{
    *file = (output){.name = "standard output", .descriptor = STDOUT_FILENO};
    if (output_is_standard(path))
        return true;
    file->name = path;
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return FAIL(why, "%s: cannot write: %s", path, strerror(EISDIR));
    if (!is_written_directly(path))
        return open_replacement(file, path) || output_failed(file->name, why);
    file->descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    file->owns_descriptor = file->descriptor >= 0;
    return file->owns_descriptor || output_failed(file->name, why);
}

bool output_check(const char *path, failure *why)
{
    /* Opening and closing a FIFO would end its reader's input. */
    if (output_is_standard(path) || is_written_directly(path))
        return true;
    output file;
    bool writable = output_open(&file, path, why);
    output_close(&file);
    return writable;
}

bool output_write(output *file, const void *bytes, size_t size, failure *why)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(file->descriptor, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return output_failed(file->name, why);
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

bool output_commit(output *file, failure *why)
{
    bool owned = file->owns_descriptor;
    file->owns_descriptor = false;
    if (owned && close(file->descriptor) != 0)
        return output_failed(file->name, why);
    if (file->temporary[0] && rename(file->temporary, file->target) != 0)
        return output_failed(file->name, why);
    forget_temporary(file);
    return true;
}

void output_close(output *file)
{
    if (file->owns_descriptor)
        close(file->descriptor);
    file->owns_descriptor = false;
    if (file->temporary[0])
        unlink(file->temporary);
    forget_temporary(file);
}
