#include "io/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void failure_set(failure *why, int exit_status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    why->exit_status = exit_status;
    (void)vsnprintf(why->message, sizeof why->message, format, arguments);
    va_end(arguments);
}

void failure_append(failure *why, const char *format, ...)
{
    size_t used = strlen(why->message);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(why->message + used, sizeof why->message - used, format, arguments);
    va_end(arguments);
}

enum { NOTE_BYTES = 1024, NOTES_REMEMBERED = 16 };

/* A file may be read twice, as for the domain of a sketch and then for its points. */
static bool is_repeated(const char message[NOTE_BYTES])
{
    static char told[NOTES_REMEMBERED][NOTE_BYTES];
    static size_t count;
    for (size_t i = 0; i < count && i < NOTES_REMEMBERED; i++)
        if (strcmp(told[i], message) == 0)
            return true;
    memcpy(told[count++ % NOTES_REMEMBERED], message, strlen(message) + 1);
    return false;
}

void print_note(const char *note)
{
    (void)fprintf(stderr, "rangefold: note: %s\n", note);
}

static void (*take_note)(const char *note) = print_note;

void divert_notes(void (*take)(const char *note))
{
    take_note = take;
}

void tell_user(const char *format, ...)
{
    char message[NOTE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (!is_repeated(message))
        take_note(message);
}
