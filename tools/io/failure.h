/* Why a run failed. A function that takes a failure returns false, or NULL, after filling it in. */
#ifndef RANGEFOLD_FAILURE_H
#define RANGEFOLD_FAILURE_H

#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

enum { EXIT_BAD_RUN = 1, EXIT_BAD_USAGE = 2 };

typedef struct failure {
    int exit_status;
    char message[2048]; /* empty if there is nothing to tell the user */
} failure;

PRINTF_LIKE(3, 4) void failure_set(failure *why, int exit_status, const char *format, ...);
/* Adds to the message; what does not fit is dropped. */
PRINTF_LIKE(2, 3) void failure_append(failure *why, const char *format, ...);

/* A note on standard error, about a run that goes on. A recent one is not repeated. Not
 * thread-safe. */
PRINTF_LIKE(1, 2) void tell_user(const char *format, ...);

/* Makes tell_user pass its notes to `take` instead, which may print them with print_note. */
void divert_notes(void (*take)(const char *note));
void print_note(const char *note);

/* Macros, so that static analysis sees the value. */
#define FAIL(why, ...) (failure_set(why, EXIT_BAD_RUN, __VA_ARGS__), false)
#define FAIL_USAGE(why, ...) (failure_set(why, EXIT_BAD_USAGE, __VA_ARGS__), false)

#endif
