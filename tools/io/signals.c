#include "io/signals.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_TRACKED = 8 };

/* A positive state is the number of a signal that came while signals were held. */
enum { RUNNING = 0, HOLDING = -1, ENDING = -2 };

static atomic_int state;
static _Atomic(const rf_replacement *) tracked[MAX_TRACKED];
static void (*_Atomic explain_fault)(const void *address);
static struct sigaction inherited[NSIG];

static void swap_tracked(const rf_replacement *old, const rf_replacement *new)
{
    for (int i = 0; i < MAX_TRACKED; i++) {
        const rf_replacement *expected = old;
        if (atomic_compare_exchange_strong(&tracked[i], &expected, new))
            return;
    }
}

void signals_track(const rf_replacement *file)
{
    swap_tracked(NULL, file);
}

void signals_untrack(const rf_replacement *file)
{
    swap_tracked(file, NULL);
}

static void remove_temporaries(void)
{
    for (int i = 0; i < MAX_TRACKED; i++) {
        const rf_replacement *file = tracked[i];
        if (file)
            rf_replacement_unlink(file);
    }
}

/* Another thread is ending the program. */
static _Noreturn void wait_for_the_end(void)
{
    for (;;)
        pause();
}

static void raise_now(int number, const struct sigaction *action)
{
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    sigaction(number, action, NULL);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    (void)raise(number);
}

/* An earlier handler, such as MPI's, has its turn. The first process of a container survives even
 * the default action, and exits with the status that a shell would report. */
static _Noreturn void die_of(int number)
{
    state = ENDING;
    remove_temporaries();
    raise_now(number, &inherited[number]);
    raise_now(number, &(struct sigaction){.sa_handler = SIG_DFL});
    _exit(128 + number);
}

void signals_hold(void)
{
    if (!atomic_compare_exchange_strong(&state, &(int){RUNNING}, HOLDING))
        wait_for_the_end();
}

void signals_release(void)
{
    int seen = HOLDING;
    if (atomic_compare_exchange_strong(&state, &seen, RUNNING))
        return;
    if (seen > 0)
        die_of(seen);
    wait_for_the_end();
}

_Noreturn void signals_fail(const char *name, const char *problem)
{
    static atomic_flag reported = ATOMIC_FLAG_INIT;
    if (atomic_flag_test_and_set(&reported))
        wait_for_the_end();
    state = ENDING;
    remove_temporaries();
    const char *parts[] = {program_invocation_short_name, ": ", name, ": ", problem, "\n"};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        rf_write_all(STDERR_FILENO, parts[i], strlen(parts[i]));
    _exit(1);
}

void signals_explain_faults(void (*explain)(const void *address))
{
    explain_fault = explain;
}

static bool is_fault(int number)
{
    return number == SIGSEGV || number == SIGBUS || number == SIGFPE || number == SIGILL;
}

static void on_signal(int number, siginfo_t *about, void *context)
{
    (void)context;
    if (is_fault(number) && about->si_code > 0) {
        if (explain_fault && (number == SIGBUS || number == SIGSEGV))
            explain_fault(about->si_addr);
        state = ENDING;
        remove_temporaries();
        /* The instruction faults again, so a debugger or a sanitizer sees the true place. */
        sigaction(number, &inherited[number], NULL);
        return;
    }
    int seen = state;
    while (seen == RUNNING || seen == HOLDING)
        if (atomic_compare_exchange_strong(&state, &seen, seen == RUNNING ? ENDING : number)) {
            if (seen == RUNNING)
                die_of(number);
            return;
        }
}

static bool is_among(int number, const int *list)
{
    while (*list && *list != number)
        list++;
    return *list != 0;
}

/* What nohup or the shell has set to be ignored stays so. A handler that is there already, such as
 * a profiler's, shows that its signal is not fatal, unless that is one which means the end. */
static bool ends_the_program(int number, const struct sigaction *action)
{
    static const int harmless[] = {SIGCHLD, SIGCONT, SIGTSTP,  SIGTTIN,
                                   SIGTTOU, SIGURG,  SIGWINCH, 0};
    static const int final[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGABRT, 0};
    if (action->sa_handler == SIG_DFL)
        return !is_among(number, harmless);
    return is_fault(number) || (action->sa_handler != SIG_IGN && is_among(number, final));
}

void signals_install(void)
{
    static atomic_flag installed = ATOMIC_FLAG_INIT;
    if (atomic_flag_test_and_set(&installed))
        return;
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    struct sigaction own = {.sa_sigaction = on_signal,
                            .sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK};
    for (int number = 1; number < NSIG; number++)
        if (sigaction(number, NULL, &inherited[number]) == 0 &&
            ends_the_program(number, &inherited[number]))
            sigaction(number, &own, NULL);
    /* OpenMP's runtime calls exit() if the system refuses it a thread. */
    (void)atexit(remove_temporaries);
}
