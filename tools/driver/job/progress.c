#include "driver/job/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

static const double first_delay = 0.5;
static const double redraw_delay = 0.1;

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double processor_seconds(void)
{
    struct timespec used;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    return (double)used.tv_sec + (double)used.tv_nsec * 1e-9;
}

progress_bar progress_start(const char *label)
{
    double now = seconds_now();
    return (progress_bar){label, now, now + first_delay, isatty(STDERR_FILENO), false};
}

bool progress_update(void *context, size_t done, size_t total)
{
    static const char full[] = "##############################";
    enum { WIDTH = sizeof full - 1 };
    progress_bar *bar = context;
    if (!bar->enabled || done == 0)
        return true;
    double now = seconds_now();
    if (now < bar->next_draw)
        return true;
    double share = (double)done / (double)total;
    (void)fprintf(stderr, "\r%s [%-*.*s] %3d%%, %.0f s left\033[K", bar->label, WIDTH,
                  (int)(share * WIDTH), full, (int)(share * 100),
                  (now - bar->start) * (1 / share - 1));
    bar->next_draw = now + redraw_delay;
    bar->drawn = true;
    return true;
}

void progress_finish(progress_bar *bar)
{
    if (bar->drawn)
        (void)fputs("\r\033[K", stderr);
    bar->drawn = false;
}
