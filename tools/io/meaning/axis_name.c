/* Reads one name as that of an axis. */
#include "io/meaning/axes.h"

#include <string.h>

enum { MAX_SPELLINGS = 7 };

static const struct usual_name {
    name_rank rank;
    axis_family family;
    int direction;
    const char *spellings[MAX_SPELLINGS];
} usual_names[] = {
    {RANK_LETTER, AXES_PLANE, 0, {"x"}},
    {RANK_LETTER, AXES_PLANE, 1, {"y"}},
    {RANK_LETTER, AXES_PLANE, 2, {"z"}},
    {RANK_PLANE, AXES_PLANE, 0, {"xcoord", "xcoordinate", "pointx", "posx", "easting"}},
    {RANK_PLANE, AXES_PLANE, 1, {"ycoord", "ycoordinate", "pointy", "posy", "northing"}},
    {RANK_PLANE, AXES_PLANE, 2, {"zcoord", "zcoordinate", "pointz", "posz"}},
    {RANK_EARTH,
     AXES_EARTH,
     0,
     {"lon", "lng", "long", "longitude", "decimallongitude", "longitudedeg"}},
    {RANK_EARTH, AXES_EARTH, 1, {"lat", "latitude", "decimallatitude", "latitudedeg"}},
    {RANK_SKY, AXES_SKY, 0, {"ra", "rightascension"}},
    {RANK_SKY, AXES_SKY, 1, {"dec", "decl", "declination"}},
};

typedef struct axis_word {
    const char *text; /* one word, which may be run together with others; or a list of whole ones */
    axis_family family;
    int direction;
    bool is_common; /* it has other meanings too */
} axis_word;

/* The first that a name has is its axis, so that lat_x is a latitude, and a word comes before those
 * that it starts with. */
static const axis_word axis_words[] = {
    {"longitude", AXES_EARTH, 0, false},
    {"latitude", AXES_EARTH, 1, false},
    {"longitud", AXES_EARTH, 0, false},
    {"latitud", AXES_EARTH, 1, false},
    {"längengrad laengengrad langengrad lengtegraad längdgrad lengdegrad længdegrad pituusaste "
     "longitudine boylam bujur долгота довгота 经度 經度 経度 경도",
     AXES_EARTH, 0, false},
    {"breitengrad breedtegraad breddgrad breddegrad leveysaste latitudine enlem lintang широта "
     "纬度 緯度 위도",
     AXES_EARTH, 1, false},
    {"lat", AXES_EARTH, 1, false},
    {"lng", AXES_EARTH, 0, false},
    {"long", AXES_EARTH, 0, true},
    {"lon", AXES_EARTH, 0, false},
    {"easting", AXES_PLANE, 0, false},
    {"northing", AXES_PLANE, 1, false},
    {"eastings", AXES_PLANE, 0, false},
    {"northings", AXES_PLANE, 1, false},
    {"rechtswert ostwert", AXES_PLANE, 0, false},
    {"hochwert nordwert", AXES_PLANE, 1, false},
    {"x", AXES_PLANE, 0, false},
    {"y", AXES_PLANE, 1, false},
    {"z", AXES_PLANE, 2, false},
    {"ra", AXES_SKY, 0, true},
    {"dec", AXES_SKY, 1, true},
    {"de", AXES_SKY, 1, true},
};

/* Words that more often mean something else: a side, a count, a length or a width. */
static const axis_word faint_words[] = {
    {"länge laenge lange lengte längd lengde długość dlugosc délka delka", AXES_EARTH, 0, true},
    {"breite breedte bredd bredde szerokość szerokosc šířka sirka", AXES_EARTH, 1, true},
    {"east e ost oost öst øst est este leste rechts utme utmeast", AXES_PLANE, 0, true},
    {"north n nord noord norr norte hoch utmn utmnorth", AXES_PLANE, 1, true},
};

/* With any other letter, as in px and ys, these are faint too. */
static const axis_word axis_letters[] = {
    {"x", AXES_PLANE, 0, true}, {"y", AXES_PLANE, 1, true}, {"z", AXES_PLANE, 2, true}};

/* Words that do not tell one point from another. */
static const char neutral_words[] =
    "coord coords coordinate coordinates pos position point decimal dd deg degree degrees m km cm "
    "mm um nm ft metre metres meter meters feet px pixel pixels pc kpc mpc";

static const char derived_words[] =
    "err error errors sigma sig std stdev stddev sd var variance ivar cov corr rms unc uncertainty "
    "accuracy precision resolution vel velocity speed acc accel acceleration force momentum "
    "spin pm gyro rot rotation normal norm dir direction grad gradient delta diff offset shift "
    "residual size scale span extent flag id idx index verbatim";

/* Before an axis, the symbols of a velocity, normal, difference, error, spin and force. Before a
 * latitude they are as likely to stand for a destination or an end. */
static const char derived_letters[] = "v n d e j f";

/* What x, y, z, ra or dec may be run together with. Any other rest makes a word such as max. */
static const char joinable_words[] =
    "c cen cent center centre centroid loc utm j icrs min max lo hi low high lower upper";

static const axis_name no_axis = {.rank = RANK_NONE, .direction = NO_DIRECTION};

static uint64_t add_to_key(uint64_t key, const char *word)
{
    for (; *word; word++)
        key = (key ^ (unsigned char)*word) * 0x100000001B3U + 1;
    return key;
}

/* A name's words, one of which holds the axis. */
typedef struct finding {
    const axis_word *axis;
    size_t place;
    char rest[MAX_WORD]; /* of that word, if the axis is only its start or end */
    bool rest_leads;
    bool is_faint;
} finding;

static bool may_join(const axis_word *axis, const char *rest)
{
    return axis->family == AXES_EARTH || is_among(rest, joinable_words) ||
           (strlen(rest) > 2 && (is_among(rest, neutral_words) || is_among(rest, derived_words))) ||
           (axis->family == AXES_PLANE && strlen(axis->text) > 1);
}

static bool split_word(const char *word, const axis_word *axis, finding *found)
{
    size_t whole = strlen(word);
    size_t length = strlen(axis->text);
    for (int leads = 0; whole > length && leads < 2; leads++) {
        if (memcmp(leads ? word + whole - length : word, axis->text, length) != 0)
            continue;
        memcpy(found->rest, leads ? word : word + length, whole - length);
        found->rest[whole - length] = 0;
        found->rest_leads = leads;
        if (may_join(axis, found->rest) ||
            (leads && length == 1 && is_among(found->rest, derived_letters)))
            return true;
    }
    return false;
}

/* Brackets hold a unit or a remark, unless the name says nothing else, as in "Position (x)". */
static bool counts_brackets(const name_words *all)
{
    for (size_t i = 0; i < all->count; i++)
        if (!all->words[i].in_brackets && !is_among(all->words[i].text, neutral_words))
            return false;
    return true;
}

static finding find_faint_word(const name_words *all)
{
    for (size_t place = 0; place < all->count; place++) {
        const char *word = all->words[place].text;
        finding found = {.place = place, .is_faint = true};
        if (all->words[place].in_brackets)
            continue;
        for (size_t i = 0; i < sizeof faint_words / sizeof *faint_words; i++)
            if (is_among(word, faint_words[i].text))
                found.axis = &faint_words[i];
        for (int at = 1; !found.axis && strlen(word) == 2 && at >= 0; at--)
            if (word[at] >= 'x' && word[at] <= 'z') {
                found.axis = &axis_letters[word[at] - 'x'];
                found.rest[0] = word[1 - at];
            }
        if (found.axis)
            return found;
    }
    return (finding){0};
}

static finding find_axis_word(const name_words *all)
{
    bool brackets = counts_brackets(all);
    for (int joined = 0; joined < 2; joined++)
        for (size_t i = 0; i < sizeof axis_words / sizeof *axis_words; i++)
            for (size_t place = 0; place < all->count; place++) {
                const name_word *word = &all->words[place];
                finding found = {.axis = &axis_words[i], .place = place};
                if ((brackets || !word->in_brackets) &&
                    (joined ? split_word(word->text, found.axis, &found)
                            : is_among(word->text, found.axis->text)))
                    return found;
            }
    return find_faint_word(all);
}

static void add_qualifier(axis_name *read, const char *word)
{
    static const char *const echoes[] = {"x e east w west", "y n north s south"};
    bool echoes_direction = read->family == AXES_EARTH && is_among(word, echoes[read->direction]);
    read->key = add_to_key(read->key, word);
    if (!echoes_direction)
        read->bare_key = add_to_key(read->bare_key, word);
    read->has_letter |= echoes_direction && is_among(word, "x y");
}

static axis_name read_qualified(const char *name, const char *side)
{
    name_words all = split_name(name);
    finding found = find_axis_word(&all);
    if (!found.axis)
        return no_axis;
    bool doubtful =
        found.axis->is_common || (*found.rest && !is_among(found.rest, joinable_words) &&
                                  !is_among(found.rest, neutral_words));
    axis_name read = {.rank = doubtful ? RANK_DOUBTFUL : RANK_QUALIFIED,
                      .family = found.axis->family,
                      .direction = found.axis->direction,
                      .is_faint = found.is_faint};
    bool lacks_side = *side;
    for (size_t i = 0; i < all.count; i++) {
        const char *word = i == found.place ? found.rest : all.words[i].text;
        bool leads = i == found.place ? found.rest_leads : i + 1 == found.place && i == 0;
        if (lacks_side && strcmp(word, side) == 0)
            lacks_side = false;
        else if (is_among(word, derived_words) ||
                 (leads && read.family != AXES_EARTH && is_among(word, derived_letters)))
            read.rank = RANK_DERIVED;
        else if (!all.words[i].in_brackets && !is_among(word, neutral_words))
            add_qualifier(&read, word);
    }
    /* Two signs of one direction, as in long_x and ylat, leave no doubt. */
    bool rest_is_known = !*found.rest || is_among(found.rest, "x y");
    if (read.rank == RANK_DOUBTFUL && read.has_letter && rest_is_known && !read.is_faint)
        read.rank = RANK_QUALIFIED;
    /* Words such as platform and latency merely hold the letters. */
    bool accidental = read.rank == RANK_DERIVED && doubtful && strlen(found.rest) > 1 &&
                      !is_among(found.rest, derived_words);
    return lacks_side || accidental || (read.is_faint && read.rank == RANK_DERIVED) ? no_axis
                                                                                    : read;
}

axis_name read_axis_name(const char *name, const char *side)
{
    if (!*name)
        return no_axis;
    for (size_t i = 0; i < sizeof usual_names / sizeof *usual_names; i++) {
        const struct usual_name *usual = &usual_names[i];
        for (const char *const *spelling = usual->spellings; *spelling; spelling++)
            if (is_spelled(name, *spelling, side))
                return (axis_name){
                    .rank = usual->rank, .family = usual->family, .direction = usual->direction};
    }
    return read_qualified(name, side);
}

int sure_direction(const char *name)
{
    axis_name read = read_axis_name(name, "");
    return read.rank <= RANK_QUALIFIED && read.family != AXES_SKY ? read.direction : NO_DIRECTION;
}
