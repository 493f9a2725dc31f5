#include "driver/options/paths.h"

#include <sys/stat.h>
#include <unistd.h>

static bool same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    if (!a || output_is_standard(b))
        return false;
    if (stat(a, &first) != 0 || stat(b, &second) != 0)
        return strcmp(a, b) == 0;
    return S_ISREG(first.st_mode) && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool check_paths(const settings *given, failure *why)
{
    int from_standard_input = 0;
    for (size_t i = 0; i <= given->operand_count; i++) {
        const char *input = i < given->operand_count ? given->operands[i] : given->weights;
        from_standard_input += input && strcmp(input, "-") == 0;
        if (same_file(input, given->output) || same_file(input, given->stats))
            return FAIL_USAGE(why, "%s is an input, and would be overwritten", input);
    }
    if (from_standard_input > 1)
        return FAIL_USAGE(why, "only one input can come from standard input");
    if (same_file(given->output, given->stats) ||
        (given->stats && output_is_standard(given->stats) && output_is_standard(given->output)))
        return FAIL_USAGE(why, "the results and --stats must go to different files");
    /* Of several ranks, the first makes the files. */
    return given->tables.share.part > 0 ||
           (output_check(given->output, why) && output_check(given->stats, why));
}

bool check_binary_output(const char *verb, const char *what, const settings *given, failure *why)
{
    if (!given->output || (output_is_standard(given->output) && isatty(STDOUT_FILENO)))
        return FAIL_USAGE(why, "%s needs -o %s", verb, what);
    return true;
}
