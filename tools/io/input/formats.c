#include "io/input/formats.h"

#include "io/converted/converted.h"

/* The first that recognises a file reads it. */
static const table_format *const binary_formats[] = {
    &npy_format, &laz_format, &las_format, &ply_format, &saved_format, &converted_format, NULL};
static const table_format *const text_formats[] = {&geojson_format, &wkt_format, &text_format,
                                                   NULL};

static const table_format *recognise(const table_format *const *formats, span content)
{
    while (*formats && !(*formats)->recognises(content))
        formats++;
    return *formats;
}

const table_format *binary_format_of(span start)
{
    return recognise(binary_formats, start);
}

const table_format *text_format_of(span text)
{
    return recognise(text_formats, text);
}
