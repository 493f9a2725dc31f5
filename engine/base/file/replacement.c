#include "replacement.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_ATTEMPTS = 1000, COPY_BYTES = 1 << 15 };

static bool fail_with(int number)
{
    errno = number;
    return false;
}

/* Keeps errno. */
static void release(int descriptor)
{
    int number = errno;
    if (descriptor >= 0)
        close(descriptor);
    errno = number;
}

bool rf_write_all(int descriptor, const void *bytes, size_t count)
{
    for (size_t done = 0; done < count;) {
        ssize_t written = write(descriptor, (const char *)bytes + done, count - done);
        if (written > 0)
            done += (size_t)written;
        else if (written == 0)
            return fail_with(EIO);
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

bool rf_sync(int descriptor)
{
    while (fsync(descriptor) != 0)
        if (errno != EINTR)
            return errno == EINVAL || errno == ENOTSUP;
    return true;
}

/* ---- Finding the file ---- */

/* Moves the directory and name to those of `path`, which starts from the present directory. */
static bool step_to(rf_replacement *file, char *path)
{
    char *slash = strrchr(path, '/');
    char *name = slash ? slash + 1 : path;
    size_t length = strlen(name);
    if (length == 0 || length > NAME_MAX)
        return fail_with(length ? ENAMETOOLONG : slash ? EISDIR : ENOENT);
    memcpy(file->name, name, length + 1);
    *name = '\0';
    int next = openat(file->directory, slash ? path : ".", O_PATH | O_DIRECTORY | O_CLOEXEC);
    release(file->directory);
    file->directory = next;
    return next >= 0;
}

static bool is_in_proc(int directory)
{
    struct statfs system;
    return fstatfs(directory, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
}

/* Follows links to their end, or to /proc, whose links stand for open files and not for paths. The
 * caller releases the directory in every case. */
static bool locate(rf_replacement *file, const char *path)
{
    *file = (rf_replacement){.descriptor = -1, .directory = AT_FDCWD};
    char next[PATH_MAX];
    if (snprintf(next, sizeof next, "%s", path) >= (int)sizeof next)
        return fail_with(ENAMETOOLONG);
    for (int links = 0; links <= MAX_LINKS; links++) {
        if (!step_to(file, next))
            return false;
        ssize_t length = readlinkat(file->directory, file->name, next, sizeof next - 1);
        if (length < 0 || is_in_proc(file->directory))
            return true;
        next[length] = '\0';
    }
    return fail_with(ELOOP);
}

static bool is_directory_at(int directory, const char *path)
{
    struct stat first;
    struct stat second;
    return fstat(directory, &first) == 0 && stat(path, &second) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool rf_names_descriptor(const char *path, int *own)
{
    rf_replacement place;
    bool found = locate(&place, path) && is_in_proc(place.directory);
    char *end = NULL;
    long number = strtol(place.name, &end, 10);
    found = found && !*end && number >= 0 && number <= INT_MAX;
    bool ours = found && (is_directory_at(place.directory, "/proc/self/fd") ||
                          is_directory_at(place.directory, "/proc/thread-self/fd"));
    *own = ours ? (int)number : -1;
    release(place.directory);
    return found;
}

/* A copy of a descriptor shares its position with the shell's, and works for a socket too. */
int rf_open_directly(const char *path)
{
    int own = -1;
    if (rf_names_descriptor(path, &own) && own >= 0)
        return fcntl(own, F_DUPFD_CLOEXEC, 0);
    return open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
}

/* ---- The new contents ---- */

/* Unlike mkstemp, this leaves the permissions to the umask. */
static bool create_beside(rf_replacement *file, mode_t mode)
{
    static atomic_uint serial;
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        (void)snprintf(file->temporary, sizeof file->temporary, ".rangefold-%ld-%u.tmp",
                       (long)getpid(), serial++);
        file->descriptor =
            openat(file->directory, file->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (file->descriptor >= 0)
            return true;
        if (errno != EEXIST)
            break;
    }
    file->temporary[0] = '\0';
    return false;
}

/* A container may be given one file to write, in a directory that it cannot write. Keeps errno. */
static bool is_writable_mount(const rf_replacement *file)
{
    int refusal = errno;
    bool mounted = refusal == EROFS;
#ifdef STATX_ATTR_MOUNT_ROOT
    struct statx status;
    mounted |= statx(file->directory, file->name, 0, 0, &status) == 0 &&
               status.stx_attributes & STATX_ATTR_MOUNT_ROOT;
#endif
    bool writable = mounted && faccessat(file->directory, file->name, W_OK, 0) == 0;
    errno = refusal;
    return writable;
}

static bool create_unnamed(rf_replacement *file)
{
    const char *folder = secure_getenv("TMPDIR");
    file->descriptor = open(folder ? folder : "/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (file->descriptor < 0)
        file->descriptor = memfd_create("rangefold", MFD_CLOEXEC);
    return file->descriptor >= 0;
}

static bool create(rf_replacement *file)
{
    struct stat old;
    if (fstatat(file->directory, file->name, &old, 0) != 0)
        return errno == ENOENT && create_beside(file, 0666);
    if (S_ISDIR(old.st_mode))
        return fail_with(EISDIR);
    if (!create_beside(file, old.st_mode & 0777))
        return is_writable_mount(file) && create_unnamed(file);
    fchmod(file->descriptor, old.st_mode & 0777);
    return true;
}

bool rf_replacement_open(rf_replacement *file, const char *path)
{
    file->is_open = locate(file, path) && create(file);
    if (!file->is_open)
        release(file->directory);
    return file->is_open;
}

/* ---- Putting them in place ---- */

/* The room is reserved first, so that a full disk leaves the old contents. */
static bool copy_contents(int from, int to)
{
    off_t size = lseek(from, 0, SEEK_END);
    if (size < 0 || (size > 0 && fallocate(to, FALLOC_FL_KEEP_SIZE, 0, size) != 0 &&
                     (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)))
        return false;
    char buffer[COPY_BYTES];
    for (off_t done = 0; done < size;) {
        ssize_t got = pread(from, buffer, sizeof buffer, done);
        if (got <= 0)
            return fail_with(got ? errno : EIO);
        if (!rf_write_all(to, buffer, (size_t)got))
            return false;
        done += got;
    }
    return ftruncate(to, size) == 0;
}

static bool copy_in_place(const rf_replacement *file, bool durable)
{
    int target = openat(file->directory, file->name, O_WRONLY | O_CLOEXEC);
    if (target >= 0 && copy_contents(file->descriptor, target) && (!durable || rf_sync(target)))
        return close(target) == 0;
    release(target);
    return false;
}

/* The file is in place by now, so a directory that cannot be read or synced is no failure. */
static void sync_directory(int directory)
{
    int readable = openat(directory, ".", O_RDONLY | O_CLOEXEC);
    if (readable >= 0)
        rf_sync(readable);
    release(readable);
}

bool rf_replacement_commit(rf_replacement *file, bool durable)
{
    if (!file->temporary[0])
        return copy_in_place(file, durable);
    /* A network file system reports failed writes when any descriptor of the file is closed. */
    int copy = fcntl(file->descriptor, F_DUPFD_CLOEXEC, 0);
    if (copy < 0 || close(copy) != 0)
        return false;
    if (renameat(file->directory, file->temporary, file->directory, file->name) != 0)
        return (errno == EBUSY || errno == EXDEV) && copy_in_place(file, durable);
    file->temporary[0] = '\0';
    if (durable)
        sync_directory(file->directory);
    return true;
}

void rf_replacement_unlink(const rf_replacement *file)
{
    if (file->is_open && file->temporary[0])
        unlinkat(file->directory, file->temporary, 0);
}

void rf_replacement_close(rf_replacement *file)
{
    if (!file->is_open)
        return;
    release(file->descriptor);
    rf_replacement_unlink(file);
    release(file->directory);
    file->is_open = false;
}
