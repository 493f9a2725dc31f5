/* Which names are those of axes, and which columns of a table belong together as a point. */
#ifndef RANGEFOLD_AXES_H
#define RANGEFOLD_AXES_H

#include "io/meaning/words.h"

enum { NO_DIRECTION = -1 };

/* How surely a name is that of an axis, the surest first. */
typedef enum name_rank {
    RANK_LETTER,    /* x, y or z alone */
    RANK_PLANE,     /* another usual spelling of those, such as easting */
    RANK_EARTH,     /* a usual spelling of longitude or latitude */
    RANK_SKY,       /* ra or dec alone */
    RANK_QUALIFIED, /* with a prefix, a suffix or a unit, such as stop_lat */
    RANK_DOUBTFUL,  /* an axis only beside its partner, as INTPTLAT is and flat is not */
    RANK_DERIVED,   /* a quantity along an axis, such as vx or lat_error */
    RANK_NONE
} name_rank;

typedef struct axis_name {
    name_rank rank;
    axis_family family;
    int direction; /* 0 for x and longitude, 1 for y and latitude, 2 for z */
    uint64_t key;  /* a hash of the qualifying words, which the axes of one point share */
    /* For an angle, the same without words that repeat its direction, as in lat_y and lon_E. */
    uint64_t bare_key;
    bool has_letter; /* one of those words is x or y */
    bool is_faint;   /* such as N or py: an axis only in a table that has no plainer pair */
} axis_name;

/* `side` is a word, such as "min", that the name must have too; or "". */
axis_name read_axis_name(const char *name, const char *side);

static inline bool is_usual(name_rank rank)
{
    return rank <= RANK_EARTH;
}

/* The direction of a name that needs no partner to be an axis; else NO_DIRECTION. */
int sure_direction(const char *name);

/* Whether the names are those of the first two axes of one point, in either order. */
bool are_partners(axis_name a, axis_name b);

/* The direction of each axis: that of its name, or else its position if no name claims that. */
void find_directions(const axis_names *space, int directions[RF_MAX_DIMENSIONS]);

/* The columns of one point. */
typedef struct axis_set {
    size_t count;      /* 0 if the table has none; else 2 or 3 */
    size_t columns[3]; /* by direction */
    axis_family family;
    name_rank rank;
    bool unlike;    /* the two names are qualified differently */
    bool is_faint;  /* as its names are */
    bool has_rival; /* another pair could be meant */
    bool tied;      /* and is as likely */
    size_t rival[2];
    size_t unsure_z; /* a column that may be the third axis, and is left out; or NO_COLUMN */
} axis_set;

/* The likeliest among the columns that are not a geometry's. `wanted` chooses between pairs whose
 * names are as usual, and on the globe any pair of angles comes first. */
axis_set find_axis_set(const table_heading *input, const char *side, axis_family wanted,
                       bool globe);

/* Whether the table's point geometry, and not `named`, holds the coordinates. */
bool prefers_geometry(const table_heading *input, const axis_set *named);

/* Fails if the set is tied, and else notes any doubt about it. `option` chooses the columns. */
bool accept_axis_set(const table_heading *input, const axis_set *set, const char *option,
                     const adviser *advice, failure *why);

/* The one column with a usual name for this direction of the plane; else NO_COLUMN. */
size_t find_lone_axis(const table_heading *input, int direction, const char *side);

/* Swaps two columns that are named as a latitude and then a longitude. True if it did. */
bool put_longitude_first(const table_heading *input, size_t pair[2]);

#endif
