#include "driver/options/values.h"

#include "io/numbers.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

bool parse_text(const option *self, const char *text, void *field, failure *why)
{
    *(const char **)field = text;
    if (!*text)
        failure_append(why, "%s", self->value);
    return *text;
}

bool parse_real(const option *self, const char *text, void *field, failure *why)
{
    const char *end = text + strlen(text);
    double *value = field;
    if (parse_double(text, end, value) == end && *value >= self->least && *value <= self->most)
        return true;
    if (isinf(self->most))
        failure_append(why, "one number, %g or more", self->least);
    else
        failure_append(why, "a number from %g to %g", self->least, self->most);
    return false;
}

/* `most` is how many. */
bool parse_distances(const option *self, const char *text, void *field, failure *why)
{
    length_list *list = field;
    bool valid = parse_lengths(text, list) && (double)list->count <= self->most;
    for (size_t i = 0; valid && i < list->count; i++)
        valid = list->values[i] >= 0 && (self->most > 1 || list->values[i] <= RF_MAX_COORDINATE);
    if (!valid)
        failure_append(why, "a number, 0 or more, with any unit of m, km, mi, ft, nmi, deg, arcmin "
                            "or arcsec after it");
    if (!valid && self->most > 1)
        failure_append(why, "; or up to %g of them between commas", self->most);
    return valid;
}

bool parse_numbers(const option *self, const char *text, void *field, failure *why)
{
    length_list *list = field;
    bool valid = parse_lengths(text, list) && !list->has_unit;
    for (size_t i = 0; valid && i < list->count; i++)
        valid = list->values[i] >= self->least && list->values[i] <= RF_MAX_COORDINATE;
    if (!valid)
        failure_append(why, "numbers from %g to %g, between commas", self->least,
                       RF_MAX_COORDINATE);
    return valid;
}

bool parse_grid(const option *self, const char *text, void *field, failure *why)
{
    const char *end = text + strlen(text);
    int64_t width = 0;
    int64_t height = 0;
    const char *cross = parse_int64(text, end, &width);
    if (cross && tolower((unsigned char)*cross) == 'x' &&
        parse_int64(cross + 1, end, &height) == end && width >= 1 && height >= 1 &&
        (double)(width > height ? width : height) <= self->most) {
        *(grid_size *)field = (grid_size){(size_t)width, (size_t)height};
        return true;
    }
    failure_append(why, "a size such as 800x600, of up to %g each way", self->most);
    return false;
}

bool parse_comparison(const option *self, const char *text, void *field, failure *why)
{
    (void)self;
    if (read_comparison(text, field))
        return true;
    failure_append(why, "a result column, one of < <= = != >= >, and a number, in quotes for the "
                        "shell, as in 'count>=5'");
    return false;
}

bool parse_whole(const option *self, const char *text, void *field, failure *why)
{
    const char *end = text + strlen(text);
    int64_t value = 0;
    double real = 0;
    bool whole = parse_int64(text, end, &value) == end;
    /* Counts are often written as 1e6. */
    if (!whole && parse_double(text, end, &real) == end && fabs(real) < 0x1p53) {
        value = (int64_t)real;
        whole = (double)value == real;
    }
    *(int64_t *)field = value;
    if (whole && (double)value >= self->least && (double)value <= self->most)
        return true;
    if (isinf(self->most))
        failure_append(why, "a whole number, %.0f or more", self->least);
    else
        failure_append(why, "a whole number from %.0f to %.0f", self->least, self->most);
    return false;
}

bool parse_int(const option *self, const char *text, void *field, failure *why)
{
    int64_t value = 0;
    bool parsed = parse_whole(self, text, &value, why);
    *(int *)field = (int)value;
    return parsed;
}

bool parse_size(const option *self, const char *text, void *field, failure *why)
{
    static const char prefixes[] = "KMGT";
    double bytes = 0;
    const char *unit = parse_double(text, text + strlen(text), &bytes);
    const char *prefix = unit && *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        bytes = ldexp(bytes, 10 * (int)(prefix - prefixes + 1));
        unit += strcasecmp(unit + 1, "iB") == 0 ? 2 : 1;
    }
    if (unit && (!*unit || strcasecmp(unit, "B") == 0) && bytes >= self->least && bytes < 0x1p63) {
        *(size_t *)field = (size_t)bytes;
        return true;
    }
    failure_append(why, "a size such as 512M or 8G");
    return false;
}

/* The position of `text` among names that end with NULL, or -1. */
static int choose(const char *text, const char *const *names, failure *why)
{
    for (int i = 0; names[i]; i++)
        if (strcmp(text, names[i]) == 0)
            return i;
    for (int i = 0; names[i]; i++)
        failure_append(why, "%s%s", i > 0 ? " or " : "", names[i]);
    return -1;
}

/* The same among the option's own choices. */
static int choose_value(const option *self, const char *text, failure *why)
{
    if (self->choices)
        return choose(text, self->choices, why);
    for (size_t i = 0; self->choice_at(i); i++)
        if (strcmp(text, self->choice_at(i)) == 0)
            return (int)i;
    for (size_t i = 0; self->choice_at(i); i++)
        failure_append(why, "%s%s", i > 0 ? " or " : "", self->choice_at(i));
    return -1;
}

bool parse_choice(const option *self, const char *text, void *field, failure *why)
{
    int chosen = choose_value(self, text, why);
    if (chosen >= 0)
        *(unsigned *)field = (unsigned)chosen;
    return chosen >= 0;
}

bool parse_shape(const option *self, const char *text, void *field, failure *why)
{
    *(const rf_shape_info **)field = rf_shape_named(text);
    return choose_value(self, text, why) >= 0;
}

bool parse_folds(const option *self, const char *text, void *field, failure *why)
{
    do {
        char name[64];
        size_t length = strcspn(text, ",");
        (void)snprintf(name, sizeof name, "%.*s", length < sizeof name ? (int)length : 0, text);
        if (choose_value(self, name, why) < 0)
            return false;
        *(unsigned *)field |= rf_fold_named(name)->keep;
        text += length;
    } while (*text++);
    return true;
}

bool parse_kernel(const option *self, const char *text, void *field, failure *why)
{
    kernel_choice *kernel = field;
    const char *end = text + strlen(text);
    size_t length = strlen("inverse:");
    kernel->is_given = true;
    if (strncmp(text, "inverse:", length) != 0)
        return parse_choice(self, text, &kernel->form, why);
    kernel->form = RF_KERNEL_INVERSE;
    if (parse_double(text + length, end, &kernel->power) == end && kernel->power > 0 &&
        isfinite(kernel->power))
        return true;
    failure_append(why, "a power above 0 after the colon, as in inverse:3");
    return false;
}

/* One of a few characters, by its name or as itself. */
static bool parse_character(const char *text, const char *const *names, const char *characters,
                            char *field, failure *why)
{
    const char *itself = strlen(text) == 1 ? strchr(characters, *text) : NULL;
    int chosen = itself ? (int)(itself - characters) : choose(text, names, why);
    if (chosen >= 0)
        *field = characters[chosen];
    return chosen >= 0;
}

bool parse_delimiter(const option *self, const char *text, void *field, failure *why)
{
    (void)self;
    static const char *const names[] = {"comma", "semicolon", "tab", "space", "bar", NULL};
    return parse_character(text, names, ",;\t |", field, why);
}

bool parse_decimal(const option *self, const char *text, void *field, failure *why)
{
    (void)self;
    static const char *const names[] = {"point", "comma", NULL};
    return parse_character(text, names, ".,", field, why);
}

static const char *const yes_or_no[] = {"yes", "no", NULL};

bool parse_header(const option *self, const char *text, void *field, failure *why)
{
    (void)self;
    int chosen = choose(text, yes_or_no, why);
    *(header_choice *)field = chosen == 0 ? HEADER_PRESENT : HEADER_ABSENT;
    return chosen >= 0;
}

bool parse_quotes(const option *self, const char *text, void *field, failure *why)
{
    (void)self;
    int chosen = choose(text, yes_or_no, why);
    table_options *tables = field;
    tables->strict_quotes = chosen == 0;
    tables->plain_quotes = chosen == 1;
    return chosen >= 0;
}
