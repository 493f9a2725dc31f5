#include "alloc/openmp.h"

#include <ctype.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* These are NULL in a program without OpenMP. None of them starts a thread or waits for one. */
__attribute__((weak)) int omp_get_max_threads(void);
__attribute__((weak)) int omp_get_active_level(void);
__attribute__((weak)) int omp_get_max_active_levels(void);
__attribute__((weak)) int omp_get_proc_bind(void);
__attribute__((weak)) int omp_get_num_places(void);
__attribute__((weak)) int omp_get_place_num_procs(int place);
__attribute__((weak)) void omp_get_place_proc_ids(int place, int *ids);

static struct {
    int threads, thread_limit;
    bool passive, bound;
    size_t stack_bytes;
    cpu_set_t cores;
} settings;

static pthread_once_t settings_once = PTHREAD_ONCE_INIT;

static const char *after_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

static const char *variable(const char *name)
{
    const char *text = getenv(name);
    return text ? after_blanks(text) : "";
}

/* The value may be a list, whose first number is for the outermost team. */
static int read_count(const char *name)
{
    char *end = NULL;
    long count = strtol(variable(name), &end, 10);
    char next = *after_blanks(end);
    return count > 0 && count < INT_MAX && (!next || next == ',') ? (int)count : INT_MAX;
}

/* A number without a unit is in kibibytes. */
static size_t read_size(const char *name)
{
    static const char units[] = "BKMG";
    char *end = NULL;
    long count = strtol(variable(name), &end, 10);
    unsigned char letter = (unsigned char)*after_blanks(end);
    const char *unit = strchr(units, letter ? toupper(letter) : 'K');
    return unit && count > 0 && count < INT_MAX ? (size_t)count << 10 * (unit - units) : 0;
}

static bool read_places(cpu_set_t *cores)
{
    if (!omp_get_proc_bind || !omp_get_num_places || !omp_get_place_num_procs ||
        !omp_get_place_proc_ids || !omp_get_proc_bind())
        return false;
    for (int place = 0; place < omp_get_num_places(); place++) {
        int ids[CPU_SETSIZE];
        int count = omp_get_place_num_procs(place);
        if (count > CPU_SETSIZE)
            return false;
        omp_get_place_proc_ids(place, ids);
        for (int i = 0; i < count; i++)
            CPU_SET(ids[i], cores);
    }
    return CPU_COUNT(cores) > 0;
}

static void read_settings(void)
{
    settings.threads = read_count("OMP_NUM_THREADS");
    settings.thread_limit = read_count("OMP_THREAD_LIMIT");
    settings.passive = strncasecmp(variable("OMP_WAIT_POLICY"), "passive", strlen("passive")) == 0;
    settings.stack_bytes = read_size("OMP_STACKSIZE");
    settings.bound = read_places(&settings.cores);
}

int rf_openmp_threads(void)
{
    pthread_once(&settings_once, read_settings);
    return omp_get_max_threads ? omp_get_max_threads() : settings.threads;
}

int rf_openmp_team_limit(void)
{
    pthread_once(&settings_once, read_settings);
    bool nested_too_deep = omp_get_active_level && omp_get_max_active_levels &&
                           omp_get_active_level() >= omp_get_max_active_levels();
    return nested_too_deep ? 1 : settings.thread_limit;
}

bool rf_openmp_is_passive(void)
{
    pthread_once(&settings_once, read_settings);
    return settings.passive;
}

size_t rf_openmp_stack_bytes(void)
{
    pthread_once(&settings_once, read_settings);
    return settings.stack_bytes;
}

const cpu_set_t *rf_openmp_cores(void)
{
    pthread_once(&settings_once, read_settings);
    return settings.bound ? &settings.cores : NULL;
}
