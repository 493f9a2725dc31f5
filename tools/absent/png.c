/* Takes the place of io/writers/png.c where libpng is not installed. */
#include "io/writers/writer.h"

bool write_picture(writer *sink, const canvas *picture, failure *why)
{
    (void)picture;
    return FAIL(why,
                "%s: this rangefold was built without libpng, so it cannot write PNG; install "
                "libpng's headers (libpng-dev on Debian) and build again",
                sink->file.name);
}

static bool refuse(writer *sink, const result_table *layout, failure *why)
{
    (void)layout;
    return write_picture(sink, NULL, why);
}

const writer_format png_writer = {.begin = refuse, .append = refuse, .is_picture = true};
