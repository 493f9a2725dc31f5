#include "io/converter/process.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define PROGRAM "rangefold-convert"
#define INSTALL_ADVICE "in Rangefold's checkout, run: pip install '.[files]'"

enum { MAX_ARGUMENTS = 62, MESSAGE_BYTES = 1600, LOG_TAIL = 300, CHANNEL_BYTES = 4 << 20 };
enum { FRAME_MARK = 0x31574652, FRAME_FAILURE = 'E', FRAME_USAGE = 'U', FRAME_NOTE = 'N' };

typedef struct frame_header {
    uint32_t mark, type;
    uint64_t bytes;
} frame_header;

static size_t element_bytes(frame_type type)
{
    return type == FRAME_INTEGERS || type == FRAME_REALS ? 8 : 1;
}

/* ---- Starting ---- */

static bool is_in(const char *folder, const char *end, const char *rest, char path[PATH_MAX])
{
    int length = snprintf(path, PATH_MAX, "%.*s%s", (int)(end - folder), folder, rest);
    return length < PATH_MAX && access(path, X_OK) == 0;
}

/* A wheel may put this program among the packages of an environment, whose scripts are in bin. */
static const char *find_program(char path[PATH_MAX])
{
    char own[PATH_MAX] = "";
    if (readlink("/proc/self/exe", own, sizeof own - 1) <= 0 || own[0] != '/')
        return PROGRAM;
    if (is_in(own, strrchr(own, '/'), "/" PROGRAM, path))
        return path;
    if (strstr(own, "/rangefold/bin/") &&
        is_in(own, strrchr(own, '/'), "/../../bin/" PROGRAM, path))
        return path; /* as `pip install --target` lays them out */
    for (const char *at = own + strlen(own); at-- > own;) {
        span rest = span_of(at);
        if ((span_starts_with(rest, "/lib/python") || span_starts_with(rest, "/lib64/python")) &&
            is_in(own, at, "/bin/" PROGRAM, path))
            return path;
    }
    return PROGRAM;
}

/* A closed standard stream must not lend its number to the converter's. */
static int above_standard_streams(int descriptor)
{
    if (descriptor < 0 || descriptor > STDERR_FILENO)
        return descriptor;
    int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(descriptor);
    return moved;
}

/* Returns an errno. */
static int spawn(converter *process, const char *program, const char *const *arguments, int far_end)
{
    const char *words[MAX_ARGUMENTS + 2] = {program};
    for (size_t i = 0; arguments[i]; i++) {
        if (i == MAX_ARGUMENTS)
            return E2BIG;
        words[i + 1] = arguments[i];
    }
    char *argv[MAX_ARGUMENTS + 2]; /* which posix_spawn does not change, despite its type */
    memcpy((void *)argv, (const void *)words, sizeof argv);
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    const int streams[] = {far_end, far_end, process->log};
    for (int i = 0; i <= STDERR_FILENO && !error; i++)
        error = posix_spawn_file_actions_adddup2(&actions, streams[i], i);
    pid_t child = 0;
    if (!error)
        error = posix_spawnp(&child, program, &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    process->child = error ? 0 : child;
    return error;
}

/* A socket, unlike a pipe, can be written to without the risk of SIGPIPE. Returns an errno. */
static int connect_and_spawn(converter *process, const char *program, const char *const *arguments)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    for (int i = 0; i < 2; i++) {
        ends[i] = above_standard_streams(ends[i]);
        setsockopt(ends[i], SOL_SOCKET, SO_SNDBUF, &(int){CHANNEL_BYTES}, sizeof(int));
    }
    process->is_open = true;
    process->channel = ends[0];
    process->log = above_standard_streams(memfd_create(PROGRAM, MFD_CLOEXEC));
    int error = EMFILE;
    if (ends[0] >= 0 && ends[1] >= 0 && process->log >= 0)
        error = spawn(process, program, arguments, ends[1]);
    if (ends[1] >= 0)
        close(ends[1]);
    return error;
}

bool converter_start(converter *process, const char *const *arguments, const char *subject,
                     const char *purpose, failure *why)
{
    *process = (converter){.subject = subject};
    char path[PATH_MAX];
    const char *chosen = getenv("RANGEFOLD_CONVERTER");
    bool is_chosen = chosen && *chosen;
    int error = connect_and_spawn(process, is_chosen ? chosen : find_program(path), arguments);
    if (!error)
        return true;
    failure_set(why, EXIT_BAD_RUN, "%s: %s needs the converter, " PROGRAM ", which ", subject,
                purpose);
    if (is_chosen)
        failure_append(why, "cannot be started as RANGEFOLD_CONVERTER names it, %s: %s", chosen,
                       strerror(error));
    else if (error == ENOENT)
        failure_append(why, "is not installed");
    else
        failure_append(why, "cannot be started: %s", strerror(error));
    if (error == ENOENT)
        failure_append(why, "; " INSTALL_ADVICE);
    return false;
}

/* ---- Ending ---- */

/* The status as waitpid gives it; 0 if SIGCHLD is ignored, so that there is none. */
static int reap(converter *process)
{
    int status = 0;
    while (process->child && waitpid(process->child, &status, 0) < 0 && errno == EINTR)
        continue;
    process->child = 0;
    return status;
}

static void append_last_words(const converter *process, failure *why)
{
    char tail[LOG_TAIL + 1];
    off_t size = lseek(process->log, 0, SEEK_END);
    ssize_t length = pread(process->log, tail, LOG_TAIL, size > LOG_TAIL ? size - LOG_TAIL : 0);
    while (length > 0 && (unsigned char)tail[length - 1] <= ' ')
        length--;
    if (length <= 0)
        return;
    tail[length] = 0;
    const char *line = strrchr(tail, '\n');
    failure_append(why, ": %s", line ? line + 1 : tail);
}

static bool report_end(const converter *process, int status, failure *why)
{
    failure_set(why, EXIT_BAD_RUN, "%s: the converter ", process->subject);
    if (WIFSIGNALED(status))
        failure_append(why, "was ended by a signal (%s)", strsignal(WTERMSIG(status)));
    else
        failure_append(why, "stopped early, with status %d", WEXITSTATUS(status));
    append_last_words(process, why);
    return false;
}

bool converter_misunderstood(const converter *process, failure *why)
{
    return FAIL(why,
                "%s: the converter's answer makes no sense, as if it were of another "
                "version; " INSTALL_ADVICE,
                process->subject);
}

void converter_stop(converter *process)
{
    if (process->child)
        kill(process->child, SIGKILL);
    reap(process);
    if (process->is_open && process->channel >= 0)
        close(process->channel);
    if (process->is_open && process->log >= 0)
        close(process->log);
    process->is_open = false;
}

/* ---- Frames ---- */

static bool read_all(const converter *process, void *data, size_t bytes)
{
    for (char *at = data; bytes;) {
        ssize_t got = recv(process->channel, at, bytes, MSG_WAITALL);
        if (got < 0 && errno == EINTR)
            continue;
        if (got <= 0)
            return false;
        at += got;
        bytes -= (size_t)got;
    }
    return true;
}

static bool write_all(const converter *process, const void *data, size_t bytes)
{
    for (const char *at = data; bytes;) {
        ssize_t sent = send(process->channel, at, bytes, MSG_NOSIGNAL);
        if (sent < 0 && errno == EINTR)
            continue;
        if (sent < 0)
            return false;
        at += sent;
        bytes -= (size_t)sent;
    }
    return true;
}

bool converter_take(converter *process, void *data, size_t bytes, failure *why)
{
    return read_all(process, data, bytes) || report_end(process, reap(process), why);
}

/* Passes over notes, and fails at a failure. The type is 0 at the end of the converter's output. */
static bool next_header(converter *process, frame_header *header, failure *why)
{
    while (read_all(process, header, sizeof *header)) {
        uint32_t type = header->type;
        bool is_message = type == FRAME_NOTE || type == FRAME_FAILURE || type == FRAME_USAGE;
        if (header->mark != FRAME_MARK || !type || (is_message && header->bytes > MESSAGE_BYTES))
            return converter_misunderstood(process, why);
        if (!is_message)
            return true;
        char message[MESSAGE_BYTES + 1] = "";
        if (!converter_take(process, message, header->bytes, why))
            return false;
        if (type != FRAME_NOTE) {
            failure_set(why, type == FRAME_USAGE ? EXIT_BAD_USAGE : EXIT_BAD_RUN, "%s: %s",
                        process->subject, message);
            return false;
        }
        tell_user("%s: %s", process->subject, message);
    }
    header->type = 0;
    return true;
}

bool converter_expect(converter *process, frame_type type, size_t *count, failure *why)
{
    frame_header header;
    if (!next_header(process, &header, why))
        return false;
    if (!header.type)
        return report_end(process, reap(process), why);
    if (header.type != type || header.bytes % element_bytes(type) || header.bytes > SIZE_MAX / 4)
        return converter_misunderstood(process, why);
    *count = header.bytes / element_bytes(type);
    return true;
}

void *converter_receive(converter *process, frame_type type, size_t *count, pool *memory,
                        failure *why)
{
    size_t length = 0;
    if (!converter_expect(process, type, &length, why))
        return NULL;
    if (count)
        *count = length;
    void *data = pool_allocate(memory, length + 1, element_bytes(type), why);
    return data && converter_take(process, data, length * element_bytes(type), why) ? data : NULL;
}

bool converter_receive_into(converter *process, frame_type type, void *data, size_t count,
                            failure *why)
{
    size_t length = 0;
    if (!converter_expect(process, type, &length, why))
        return false;
    if (length != count)
        return converter_misunderstood(process, why);
    return converter_take(process, data, count * element_bytes(type), why);
}

bool converter_send(converter *process, frame_type type, const void *data, size_t count,
                    failure *why)
{
    frame_header header = {FRAME_MARK, type, count * element_bytes(type)};
    if (write_all(process, &header, sizeof header) && write_all(process, data, header.bytes))
        return true;
    /* It has stopped listening, and may have said why. */
    return converter_finish(process, why) && report_end(process, 0, why);
}

bool converter_send_text(converter *process, const char *text, failure *why)
{
    return converter_send(process, FRAME_BYTES, text, strlen(text), why);
}

bool converter_send_descriptor(converter *process, int descriptor, failure *why)
{
    if (!converter_receive_into(process, FRAME_INTEGERS, NULL, 0, why))
        return false;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof descriptor)] = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){&(char){0}, 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    const struct cmsghdr rights = {
        .cmsg_len = CMSG_LEN(sizeof descriptor), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(control, &rights, sizeof rights);
    memcpy(control + CMSG_LEN(0), &descriptor, sizeof descriptor);
    return sendmsg(process->channel, &message, MSG_NOSIGNAL) == 1 ||
           FAIL(why, "%s: cannot reach the converter: %s", process->subject, strerror(errno));
}

bool converter_finish(converter *process, failure *why)
{
    shutdown(process->channel, SHUT_WR);
    frame_header header;
    if (!next_header(process, &header, why))
        return false;
    if (header.type)
        return converter_misunderstood(process, why);
    int status = reap(process);
    return status == 0 || report_end(process, status, why);
}
