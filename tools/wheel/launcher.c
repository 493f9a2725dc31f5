/* The command `rangefold` that pip installs. It hands over to the program in the Python package.
 *
 * The program cannot be the command itself: it finds the libraries that a wheel bundles by their
 * place relative to its own, and the way from bin to the packages is unknown until pip has run. A
 * Python script would take longer to start than a small job takes to finish. */
#include <errno.h>
#include <glob.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { EXIT_NOT_STARTED = 127 };

#define PROGRAM "rangefold/bin/rangefold"

/* Makes a pattern for the program, in an environment, a user's folder or that of `pip --target`. */
static bool make_pattern(char *pattern)
{
    char own[PATH_MAX];
    if (!realpath("/proc/self/exe", own))
        return false;
    const char *end = strrchr(own, '/');
    for (const char *at = own; at < end; at++) {
        if (strchr("\\*?[]{},", *at))
            *pattern++ = '\\';
        *pattern++ = *at;
    }
    static const char rest[] = "/../{lib{,64}/python3*/{site,dist}-packages/,}" PROGRAM;
    memcpy(pattern, rest, sizeof rest);
    return true;
}

/* Several Pythons may share one bin, where the latest installation has written this command. */
static const char *latest(const glob_t *found)
{
    const char *chosen = found->gl_pathv[0];
    time_t newest = 0;
    for (size_t i = 0; i < found->gl_pathc; i++) {
        struct stat status;
        if (stat(found->gl_pathv[i], &status) == 0 && status.st_ctime > newest) {
            chosen = found->gl_pathv[i];
            newest = status.st_ctime;
        }
    }
    return chosen;
}

int main(int argc, char **argv)
{
    (void)argc;
    char pattern[3 * PATH_MAX];
    glob_t found;
    if (!make_pattern(pattern) || glob(pattern, GLOB_BRACE, NULL, &found) != 0) {
        (void)fputs("rangefold: cannot find " PROGRAM " among the Python packages that belong "
                    "with this command; install it again with pip\n",
                    stderr);
        return EXIT_NOT_STARTED;
    }
    const char *program = latest(&found);
    execv(program, argv);
    (void)fprintf(stderr, "rangefold: cannot start %s: %s\n", program, strerror(errno));
    globfree(&found);
    return EXIT_NOT_STARTED;
}
