#include "io/geometry_cells.h"

#include "io/wkt.h"

bool starts_with_geometry(span text)
{
    return starts_with_wkt(text);
}

bool is_whole_geometry(span text)
{
    return starts_with_wkt(text) && text.end[-1] == ')';
}
