/* Takes the place of io/input/gzip.c where zlib is not installed. No inflater ever opens. */
#include "io/input/gzip.h"

static bool refuse(const char *name, failure *why)
{
    return FAIL(why,
                "%s: this rangefold was built without zlib, so it cannot read gzip; unpack the "
                "file, or install zlib's headers (zlib1g-dev on Debian) and build again",
                name);
}

bool gunzip(source *file, pool *memory, failure *why)
{
    (void)memory;
    return !is_gzip(file->bytes) || refuse(file->name, why);
}

inflater *inflater_open(const char *name, failure *why)
{
    refuse(name, why);
    return NULL;
}

bool inflater_run(inflater *state, span *packed, char **out, const char *out_end, failure *why)
{
    (void)packed, (void)out, (void)out_end;
    return inflater_finish(state, why);
}

bool inflater_finish(const inflater *state, failure *why)
{
    (void)state;
    return refuse("the input", why);
}

void inflater_close(inflater *state)
{
    (void)state;
}
