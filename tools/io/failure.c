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

void tell_user(const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    (void)fprintf(stderr, "rangefold: note: %s\n", message);
}
