#include "engine/base/error.h"

#include <stdarg.h>
#include <stdio.h>

static _Thread_local struct {
    rf_error error;
    char cause[256];
    char message[320];
} latest = {.error = {RF_OK, RF_INPUT_NONE, -1, -1, "no error", "no error", 0}};

const rf_error *rf_last_error(void)
{
    return &latest.error;
}

void rf_record(rf_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(latest.cause, sizeof latest.cause, format, arguments);
    va_end(arguments);
    latest.error = (rf_error){status, RF_INPUT_NONE, -1, -1, latest.cause, latest.cause, 0};
}

void rf_record_flaw(rf_input input, size_t row, int column, const char *cause)
{
    static const char *const names[] = {"input", "points", "weights", "ranges",
                                        "radii", "ids",    "labels"};
    char place[32] = "";
    if (column >= 0)
        (void)snprintf(place, sizeof place, ", column %d", column);
    (void)snprintf(latest.cause, sizeof latest.cause, "%s", cause);
    (void)snprintf(latest.message, sizeof latest.message, "%s, row %zu%s: %s", names[input], row,
                   place, cause);
    latest.error =
        (rf_error){RF_ERROR_DATA, input, (int64_t)row, column, latest.cause, latest.message, 0};
}

void rf_record_row(size_t row)
{
    latest.error.row = (int64_t)row;
}

void rf_record_system_error(const char *path, const char *action, int number)
{
    char text[128];
    rf_record(RF_ERROR_FILE, "%.150s: %s: %s", path, action, strerror_r(number, text, sizeof text));
    latest.error.system_error = number;
}

rf_status rf_read_sized(void *target, size_t target_size, const void *source, const char *name)
{
    if (!source)
        return RF_OK;
    size_t size = *(const size_t *)source;
    if (size == target_size) {
        memcpy(target, source, target_size);
        return RF_OK;
    }
    if (size < sizeof size || size > 4096)
        return rf_fail(RF_ERROR_ARGUMENT, "%s: the size is not set; make it with its function",
                       name);
    for (size_t i = target_size; i < size; i++)
        if (((const char *)source)[i])
            return rf_fail(RF_ERROR_UNSUPPORTED, "%s: a field is set that version %s does not have",
                           name, RF_VERSION);
    memcpy(target, source, size < target_size ? size : target_size);
    return RF_OK;
}
