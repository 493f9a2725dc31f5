#include "forked_peers.h"

#include "replacement.h"
#include "suite.h"

#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* ---- Files ---- */

static char folder[PATH_MAX];

void enter_folder(void)
{
    const char *parent = getenv("TMPDIR");
    (void)snprintf(folder, sizeof folder, "%s/rangefold-XXXXXX", parent ? parent : "/tmp");
    if (!mkdtemp(folder) || chdir(folder) != 0)
        test_give_up("cannot make a folder");
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

void leave_folder(void)
{
    if (chdir("/") != 0 || nftw(folder, remove_entry, MOST_PEERS, FTW_DEPTH | FTW_PHYS) != 0)
        test_give_up("cannot remove a folder");
}

void write_file(const char *path, const char *text)
{
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    if (file < 0 || !rf_write_all(file, text, strlen(text)) || close(file) != 0)
        test_give_up("cannot write a file");
}

char *read_file(const char *path, size_t *size)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return NULL;
    char *text = test_memory((size_t)status.st_size + 1, 1);
    int file = open(path, O_RDONLY);
    if (file < 0 || read(file, text, (size_t)status.st_size) != status.st_size || close(file) != 0)
        test_give_up("cannot read a file");
    if (size)
        *size = (size_t)status.st_size;
    return text;
}

/* ---- A peer ---- */

enum { PATIENCE_SECONDS = 120 };

static int sockets[MOST_PEERS][MOST_PEERS];
static peers team;

static bool take_bytes(size_t from, void *bytes, size_t size)
{
    return size == 0 || recv(sockets[team.own][from], bytes, size, MSG_WAITALL) == (ssize_t)size;
}

static void send_message(size_t to, const void *bytes, size_t size)
{
    if (!rf_write_all(sockets[team.own][to], bytes, size))
        abort();
}

static void receive_message(size_t from, void *bytes, size_t size)
{
    if (!take_bytes(from, bytes, size))
        abort();
}

/* A process that has failed has ended, and so closed its sockets. */
static bool gather_messages(const void *own, size_t size, void *all, failure *why)
{
    bool done = true;
    for (size_t i = 0; i < team.count; i++)
        done &= i == team.own || rf_write_all(sockets[team.own][i], own, size);
    for (size_t i = 0; i < team.count; i++)
        done &= i == team.own || take_bytes(i, (char *)all + i * size, size);
    memcpy((char *)all + team.own * size, own, size);
    return done || FAIL(why, "%s", "");
}

static const char *name_of(const char *kind, size_t peer)
{
    static char name[32];
    (void)snprintf(name, sizeof name, "%s%zu", kind, peer);
    return name;
}

static void redirect(int descriptor, const char *path, int flags)
{
    if (dup2(open(path, flags, 0600), descriptor) < 0)
        abort();
}

static _Noreturn void be_peer(peer_work *work, const void *context, const char *input)
{
    alarm(PATIENCE_SECONDS);
    (void)signal(SIGPIPE, SIG_IGN);
    for (size_t i = 0; i < team.count; i++)
        for (size_t j = 0; i != team.own && j < team.count; j++)
            close(sockets[i][j]);
    redirect(STDIN_FILENO, input && team.own == 0 ? input : "/dev/null", O_RDONLY);
    redirect(STDOUT_FILENO, team.own == 0 ? "stdout" : "/dev/null", O_WRONLY | O_CREAT | O_TRUNC);
    redirect(STDERR_FILENO, name_of("notes", team.own), O_WRONLY | O_CREAT | O_TRUNC);
    FILE *log = fopen(name_of("log", team.own), "w");
    failure why = {0};
    bool done = log && work(team.count ? &team : NULL, context, log, &why);
    write_file(name_of("message", team.own), done ? "" : why.message);
    _exit(!log || fclose(log) != 0);
}

/* ---- All of them ---- */

static peer_outcome collect(size_t count)
{
    peer_outcome found = {test_memory(1, 1), read_file("notes0", NULL), test_memory(1, 1)};
    for (size_t i = 0; i < count; i++) {
        const char *log = read_file(name_of("log", i), NULL);
        char *message = read_file(name_of("message", i), NULL);
        if (!log || !message)
            test_give_up("a process has left no files");
        char *logs = test_memory(strlen(found.logs) + strlen(log) + 1, 1);
        memcpy(stpcpy(logs, found.logs), log, strlen(log) + 1);
        found.logs = logs;
        found.message = *found.message ? found.message : message;
    }
    return found;
}

peer_outcome run_peers(size_t count, peer_work *work, const void *context, const char *input)
{
    for (size_t i = 0; i < count; i++) {
        sockets[i][i] = -1;
        for (size_t j = 0; j < i; j++) {
            int pair[2];
            if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) != 0)
                test_give_up("cannot make sockets");
            sockets[i][j] = pair[0];
            sockets[j][i] = pair[1];
        }
    }
    size_t processes = count ? count : 1;
    (void)fflush(NULL);
    for (size_t i = 0; i < processes; i++) {
        team = (peers){.own = i,
                       .count = count,
                       .gather = gather_messages,
                       .send = send_message,
                       .receive = receive_message};
        if (fork() == 0)
            be_peer(work, context, input);
    }
    for (size_t i = 0; i < count * count; i++)
        close(sockets[i / count][i % count]);
    for (size_t i = 0; i < processes; i++) {
        int status = -1;
        wait(&status);
        EXPECT(status == 0, "one of %zu processes ended with status %#x", count, status);
    }
    return collect(processes);
}
