/* A caller lists its team, wakes idle threads, and starts on the work at once. A thread that is
 * awake joins any listed team with room. So a caller never waits for a thread that is slow to wake
 * or that the system refuses, and the threads of a team that ends move on to one that is short. */
#include "engine/base/pool.h"

#include "alloc/openmp.h"
#include "alloc/topology.h"
#include "engine/base/fenv.h"

#include <errno.h>
#include <pthread.h>
#include <rangefold.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

enum {
    SPIN_NANOSECONDS = 500000, /* bridges the gaps between the steps of a build, or small batches */
    EAGER_NANOSECONDS = 50000,
    TRIES_PER_ROUND = 64,
    IDLE_SECONDS = 2 /* then a thread ends, so that the pool never keeps a process alive */
};

typedef struct team {
    rf_team_work *work;
    void *context;
    int size;
    int budget;      /* no thread joins while this many are busy in all teams together */
    cpu_set_t cores; /* where its threads may run; empty if that is unknown */
    int joined;      /* so far, with the caller */
    int inside;      /* threads of the pool that are at work */
    bool closed;
    sem_t emptied; /* posted by the last to leave a closed team */
    struct team *next;
} team;

typedef enum member_state { ABSENT, AWAKE, IDLE } member_state;

typedef struct member {
    member_state state;
    bool joinable;
    bool needs_thread;
    pthread_t thread;
    sem_t called;
    struct member *next_called;
} member;

static struct {
    pthread_mutex_t lock;
    team *teams; /* the oldest first */
    int busy;    /* callers, and members in their teams */
    int hired;   /* those members alone */
    int used;    /* the members after these have never had a thread */
    bool closing;
    atomic_int calls; /* under way; may be read without the lock */
} pool = {.lock = PTHREAD_MUTEX_INITIALIZER};

static member members[RF_MAX_THREADS - 1];

/* ---- Waiting ---- */

static void relax(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

/* The lock is held for far less time than it takes to sleep and wake. */
static void lock_pool(void)
{
    for (int i = 0; i < TRIES_PER_ROUND; i++, relax())
        if (pthread_mutex_trylock(&pool.lock) == 0)
            return;
    pthread_mutex_lock(&pool.lock);
}

static void unlock_pool(void)
{
    pthread_mutex_unlock(&pool.lock);
}

static int64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* After a moment it yields as it spins, so that it keeps no core from a thread that has work. To
 * yield at once would cost a whole time slice on a busy machine. */
static bool spin_for(sem_t *event)
{
    if (rf_openmp_is_passive())
        return false;
    int64_t start = nanoseconds();
    for (int64_t spent = 0; spent < SPIN_NANOSECONDS; spent = nanoseconds() - start) {
        if (spent > EAGER_NANOSECONDS)
            sched_yield();
        for (int i = 0; i < TRIES_PER_ROUND; i++, relax())
            if (sem_trywait(event) == 0)
                return true;
    }
    return false;
}

static void sleep_for(sem_t *event)
{
    while (sem_wait(event) != 0 && errno == EINTR) {
    }
}

/* ---- A member's life ---- */

static team *team_with_room(void)
{
    team *found = pool.teams;
    while (found && (found->joined == found->size || pool.busy >= found->budget))
        found = found->next;
    return found;
}

/* Is called and returns with the lock held. `own` is the affinity that this thread last set. */
static void work_in(team *joined, cpu_set_t *own)
{
    int worker = joined->joined++;
    joined->inside++;
    pool.busy++;
    pool.hired++;
    unlock_pool();
    if (!CPU_EQUAL(own, &joined->cores)) {
        *own = joined->cores;
        sched_setaffinity(0, sizeof *own, own);
    }
    joined->work(joined->context, worker);
    lock_pool();
    pool.busy--;
    pool.hired--;
    joined->joined = joined->size; /* nothing is left for a latecomer */
    if (--joined->inside == 0 && joined->closed)
        sem_post(&joined->emptied);
}

/* Is called and returns with the lock held. False if nobody called for a long time. */
static bool wait_for_call(member *self)
{
    self->state = IDLE;
    unlock_pool();
    bool called = spin_for(&self->called);
    if (!called) {
        struct timespec end;
        clock_gettime(CLOCK_REALTIME, &end);
        end.tv_sec += IDLE_SECONDS;
        called = sem_timedwait(&self->called, &end) == 0;
    }
    lock_pool();
    if (self->state == IDLE)
        return false;
    if (!called) {
        /* A caller has chosen this member just now, and its post is on the way. */
        unlock_pool();
        sleep_for(&self->called);
        lock_pool();
    }
    return true;
}

static void *serve(void *argument)
{
    member *self = argument;
    cpu_set_t own;
    CPU_ZERO(&own);
    rf_set_default_fenv();
    pthread_setname_np(pthread_self(), "rangefold");
    /* Its starter posts once it has finished writing to the member. */
    sleep_for(&self->called);
    lock_pool();
    while (!pool.closing) {
        team *found = team_with_room();
        if (found)
            work_in(found, &own);
        else if (!wait_for_call(self))
            break;
    }
    self->state = ABSENT;
    unlock_pool();
    return NULL;
}

/* The host's signals go to the host's threads. Faults and a profiler's ticks belong to the thread
 * that causes them. */
static void block_signals(sigset_t *before)
{
    static const int own[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGPROF};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof own / sizeof *own; i++)
        sigdelset(&blocked, own[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, before);
}

static bool start_thread(member *chosen)
{
    if (chosen->joinable)
        pthread_join(chosen->thread, NULL);
    chosen->joinable = false;
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    const size_t least = (size_t)1 << 20; /* the walks keep their packets on the stack */
    size_t asked = rf_openmp_stack_bytes();
    if (asked)
        pthread_attr_setstacksize(&attributes, asked > least ? asked : least);
    sem_init(&chosen->called, 0, 0);
    sigset_t before;
    block_signals(&before);
    chosen->joinable = pthread_create(&chosen->thread, &attributes, serve, chosen) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    /* It would otherwise have to wait for its turn on the one core of a bound caller. */
    if (chosen->joinable && rf_openmp_cores())
        pthread_setaffinity_np(chosen->thread, sizeof(cpu_set_t), rf_openmp_cores());
    return chosen->joinable;
}

/* ---- A caller's part ---- */

/* Needs the lock. Members that are awake and in no team will find the new one by themselves. */
static member *choose_members(int wanted)
{
    wanted += pool.hired;
    for (int i = 0; i < pool.used; i++)
        wanted -= members[i].state == AWAKE;
    member *first = NULL;
    member **last = &first;
    for (int i = 0; wanted > 0 && i < RF_MAX_THREADS - 1; i++) {
        if (members[i].state == AWAKE)
            continue;
        pool.used = i < pool.used ? pool.used : i + 1;
        members[i].needs_thread = members[i].state == ABSENT;
        members[i].state = AWAKE;
        *last = &members[i];
        last = &members[i].next_called;
        wanted--;
    }
    *last = NULL;
    return first;
}

static void wake(member *chosen)
{
    bool refused = false;
    for (member *next = NULL; chosen; chosen = next) {
        next = chosen->next_called;
        if (!chosen->needs_thread || (!refused && start_thread(chosen))) {
            sem_post(&chosen->called);
            continue;
        }
        refused = true;
        lock_pool();
        chosen->state = ABSENT;
        unlock_pool();
    }
}

/* Needs the lock. The link that points to a team, or for NULL the end of the list. */
static team **link_to(const team *sought)
{
    team **link = &pool.teams;
    while (*link && *link != sought)
        link = &(*link)->next;
    return link;
}

/* Needs the lock. How many more threads the listed teams can take between them. */
static int vacancies(void)
{
    int most = 0;
    for (const team *each = pool.teams; each; each = each->next) {
        int room = each->size - each->joined;
        int spare = each->budget - pool.busy - most;
        most += spare < 0 ? 0 : room < spare ? room : spare;
    }
    return pool.closing ? 0 : most;
}

static void open_team(team *own)
{
    lock_pool();
    pool.busy++;
    *link_to(NULL) = own;
    member *chosen = choose_members(vacancies());
    unlock_pool();
    wake(chosen);
}

static void close_team(team *own)
{
    lock_pool();
    *link_to(own) = own->next;
    own->closed = true;
    bool empty = own->inside == 0;
    pool.busy--;
    /* The caller's core is now free for another team. */
    member *chosen = choose_members(vacancies());
    unlock_pool();
    wake(chosen);
    if (!empty && !spin_for(&own->emptied))
        sleep_for(&own->emptied);
}

void rf_run_team(int size, rf_team_work *work, void *context)
{
    int limit = rf_openmp_team_limit();
    team own = {work, context, size < limit ? size : limit, .joined = 1};
    if (own.size <= 1) {
        work(context, 0);
        return;
    }
    own.budget = own.size > rf_allowed_cores() ? own.size : rf_allowed_cores();
    if (rf_openmp_cores())
        own.cores = *rf_openmp_cores();
    else
        sched_getaffinity(0, sizeof own.cores, &own.cores);
    sem_init(&own.emptied, 0, 0);
    /* A cancelled caller would leave the others working on its stack. */
    int cancellable = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellable);
    pool.calls++;
    open_team(&own);
    work(context, 0);
    close_team(&own);
    pool.calls--;
    pthread_setcancelstate(cancellable, NULL);
    sem_destroy(&own.emptied);
}

/* ---- The life of the process ---- */

/* A child of fork() has none of the threads, and another of them may have held the lock. */
static void forget_threads(void)
{
    memset(members, 0, (size_t)pool.used * sizeof *members);
    memset(&pool, 0, sizeof pool);
    pthread_mutex_init(&pool.lock, NULL);
}

__attribute__((constructor)) static void prepare_for_forks(void)
{
    pthread_atfork(NULL, NULL, forget_threads);
}

/* No thread may outlast the library's code, which dlclose unmaps. If a call is under way, this is
 * the process exiting instead, which ends the threads itself. */
__attribute__((destructor)) static void end_threads(void)
{
    if (pool.calls > 0)
        return;
    lock_pool();
    bool quiet = pool.closing = pool.busy == 0;
    int used = pool.used;
    for (int i = 0; quiet && i < used; i++)
        if (members[i].state == IDLE)
            sem_post(&members[i].called);
    unlock_pool();
    for (int i = 0; quiet && i < used; i++)
        if (members[i].joinable)
            pthread_join(members[i].thread, NULL);
}
