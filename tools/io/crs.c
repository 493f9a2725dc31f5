#include "io/crs.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* The runs of codes in which version 11.022 of the EPSG dataset has geographic systems and no
 * projected one. A compound system counts as its horizontal part. */
static const short geographic_runs[][2] = {
    {3819, 3824},   {3888, 3889},   {3906, 3906},   {4001, 4025},   {4027, 4036},   {4040, 4047},
    {4052, 4055},   {4074, 4081},   {4120, 4216},   {4218, 4388},   {4463, 4466},   {4469, 4470},
    {4472, 4472},   {4475, 4483},   {4490, 4490},   {4555, 4558},   {4600, 4646},   {4657, 4765},
    {4801, 4811},   {4813, 4821},   {4823, 4824},   {4883, 5013},   {5132, 5132},   {5228, 5233},
    {5245, 5246},   {5251, 5252},   {5263, 5264},   {5323, 5324},   {5340, 5342},   {5353, 5354},
    {5359, 5360},   {5364, 5365},   {5370, 5381},   {5392, 5393},   {5451, 5451},   {5464, 5464},
    {5467, 5467},   {5488, 5489},   {5498, 5500},   {5524, 5527},   {5545, 5546},   {5560, 5561},
    {5592, 5593},   {5628, 5628},   {5681, 5681},   {5830, 5830},   {5885, 5886},   {5942, 5942},
    {6134, 6135},   {6144, 6144},   {6207, 6207},   {6310, 6311},   {6318, 6325},   {6349, 6349},
    {6364, 6365},   {6649, 6649},   {6667, 6668},   {6696, 6700},   {6705, 6706},   {6782, 6783},
    {6881, 6883},   {6892, 6892},   {6894, 6894},   {6917, 6917},   {6979, 6983},   {6986, 6990},
    {7034, 7042},   {7072, 7073},   {7084, 7088},   {7133, 7139},   {7372, 7373},   {7400, 7400},
    {7404, 7404},   {7406, 7406},   {7408, 7410},   {7414, 7414},   {7423, 7423},   {7657, 7686},
    {7797, 7798},   {7816, 7816},   {7843, 7844},   {7880, 7881},   {7885, 7886},   {7900, 7931},
    {8042, 8043},   {8085, 8086},   {8231, 8255},   {8349, 8351},   {8360, 8360},   {8399, 8431},
    {8449, 8449},   {8542, 8545},   {8684, 8685},   {8694, 8699},   {8817, 8818},   {8860, 8902},
    {8906, 8907},   {8916, 8949},   {8972, 9019},   {9053, 9140},   {9147, 9148},   {9152, 9153},
    {9183, 9184},   {9248, 9248},   {9251, 9251},   {9253, 9253},   {9267, 9267},   {9286, 9294},
    {9299, 9299},   {9308, 9309},   {9332, 9333},   {9364, 9364},   {9372, 9372},   {9379, 9384},
    {9403, 9403},   {9422, 9453},   {9462, 9470},   {9474, 9475},   {9500, 9547},   {9656, 9657},
    {9695, 9696},   {9701, 9707},   {9723, 9739},   {9754, 9758},   {9763, 9763},   {9776, 9785},
    {9866, 9866},   {9871, 9871},   {9883, 9893},   {9907, 9907},   {9924, 9924},   {9939, 9939},
    {9948, 9950},   {9964, 9964},   {9969, 9969},   {9974, 9974},   {9989, 10158},  {10175, 10178},
    {10185, 10185}, {10191, 10191}, {10196, 10196}, {10204, 10204}, {10209, 10209}, {10214, 10214},
    {10219, 10219}, {10224, 10224}, {10229, 10229}, {10237, 10237}, {10245, 10245}, {10249, 10249},
    {10252, 10252}, {10256, 10256}, {10260, 10260}, {10265, 10265}, {10268, 10268}, {10272, 10272},
    {10277, 10277}, {10283, 10284}, {10293, 10305}, {10307, 10312}, {10318, 10328}, {10345, 10414},
    {10468, 10468}, {10474, 10475}, {10486, 10488}, {10507, 10507}, {10545, 10571}, {10605, 10606},
    {10623, 10623}, {10628, 10628}, {10651, 10659}, {10670, 10673}, {10679, 10686}, {20001, 20001},
    {20033, 20041}, {20043, 20046}};

static crs_kind kind_of_code(long code)
{
    if (code == 4978 || code == 4936) /* the two geocentric systems that are in common use */
        return CRS_UNKNOWN;
    for (size_t i = 0; i < COUNT_OF(geographic_runs); i++)
        if (code >= geographic_runs[i][0] && code <= geographic_runs[i][1])
            return CRS_GEOGRAPHIC;
    if ((code >= 37001 && code <= 37260) || (code >= 104000 && code <= 104999)) /* ESRI's */
        return CRS_GEOGRAPHIC;
    bool epsg = (code >= 2000 && code < 10700) || (code >= 20000 && code <= 32766);
    bool esri = (code >= 53000 && code <= 54999) || (code >= 102000 && code <= 103999);
    return epsg || esri ? CRS_PROJECTED : CRS_UNKNOWN;
}

/* Other codes for the same horizontal coordinates: with a height, withdrawn, or unofficial. */
static long usual_code(long code)
{
    static const long aliases[][2] = {{4979, 4326},   {9518, 4326},   {9707, 4326},  {4937, 4258},
                                      {5498, 4269},   {7415, 28992},  {7405, 27700}, {3785, 3857},
                                      {900913, 3857}, {102100, 3857}, {102113, 3857}};
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        if (code == aliases[i][0])
            return aliases[i][1];
    return code;
}

/* The commonest systems in metres: UTM on WGS 84, ETRS89 and NAD83, and the British grid. */
static bool is_metric_transverse(long code)
{
    static const long runs[][2] = {
        {32601, 32660}, {32701, 32760}, {25828, 25838}, {26901, 26923}, {27700, 27700}};
    for (size_t i = 0; i < COUNT_OF(runs); i++)
        if (code >= runs[i][0] && code <= runs[i][1])
            return true;
    return false;
}

static void set_code(crs_summary *summary, const char *authority, long code)
{
    (void)snprintf(summary->name, sizeof summary->name, "%s:%ld", authority, code);
    summary->code = usual_code(code);
    if (summary->kind == CRS_UNKNOWN)
        summary->kind = kind_of_code(summary->code);
    summary->is_transverse = is_metric_transverse(summary->code);
    if (summary->is_transverse || summary->code == 3857)
        summary->unit = 1;
}

/* ---- Codes, URNs and URLs ---- */

/* The code after an authority's name. A version may stand between them, as in EPSG:6.3:4326 and
 * EPSG/0/4326. Anything after the code, such as +5703 for the heights, is passed over. */
static long code_after(const char *at)
{
    if (strncasecmp(at, ".xml", 4) == 0 || strncasecmp(at, ".io", 3) == 0)
        at += strcspn(at, "#/");
    for (;;) {
        at += strspn(at, ":/#=\", ");
        size_t digits = strspn(at, "0123456789");
        const char *next = at + strspn(at, "0123456789.");
        if (next == at || (*next != ':' && *next != '/') || !isdigit((unsigned char)next[1]))
            return digits > 0 && digits < 10 ? strtol(at, NULL, 10) : 0;
        at = next;
    }
}

static bool read_code(const char *text, crs_summary *summary)
{
    static const struct {
        const char *name;
        long code;
    } ogc[] = {{"CRS84", 4326}, {"CRS:84", 4326}, {"CRS83", 4269}, {"CRS27", 4267}};
    for (size_t i = 0; i < COUNT_OF(ogc); i++)
        if (strcasestr(text, ogc[i].name)) {
            *summary = (crs_summary){.kind = CRS_GEOGRAPHIC, .code = ogc[i].code};
            (void)snprintf(summary->name, sizeof summary->name, "%s", ogc[i].name);
            return true;
        }
    static const char *const authorities[][2] = {
        {"EPSG", "EPSG"}, {"ESRI", "ESRI"}, {"SRID", "EPSG"}};
    for (size_t i = 0; i < COUNT_OF(authorities); i++) {
        const char *found = strcasestr(text, authorities[i][0]);
        long code = found ? code_after(found + strlen(authorities[i][0])) : 0;
        if (code > 0) {
            set_code(summary, authorities[i][1], code);
            return true;
        }
    }
    long bare = text[strspn(text, "0123456789 ")] ? 0 : code_after(text);
    if (bare > 0)
        set_code(summary, "EPSG", bare);
    return bare > 0;
}

/* ---- WKT ---- */

static size_t keyword_length(const char *at)
{
    size_t length = 0;
    while (isalpha((unsigned char)at[length]) || at[length] == '_')
        length++;
    return length;
}

/* What follows the opening bracket of the node at `at`, or NULL if no node starts there. */
static const char *inside_node(const char *at)
{
    size_t length = keyword_length(at);
    at += length + strspn(at + length, " ");
    return length > 0 && (*at == '[' || *at == '(') ? at + 1 : NULL;
}

/* Whether the node's keyword is one of `keywords`, each of which has a space on either side. */
static bool is_node(const char *at, const char *keywords)
{
    char word[32];
    size_t length = keyword_length(at);
    if (length + 3 > sizeof word || !inside_node(at))
        return false;
    (void)snprintf(word, sizeof word, " %.*s ", (int)length, at);
    return strcasestr(keywords, word) != NULL;
}

/* The first child of a node that has one of the keywords, or any if they are NULL. */
static const char *find_child(const char *node, const char *keywords)
{
    int depth = 0;
    bool quoted = false;
    for (const char *at = inside_node(node); at && *at && depth >= 0; at++) {
        quoted ^= *at == '"';
        if (quoted)
            continue;
        if (depth == 0 && !keyword_length(at - 1) &&
            (keywords ? is_node(at, keywords) : inside_node(at) != NULL))
            return at;
        depth += (*at == '[' || *at == '(') - (*at == ']' || *at == ')');
    }
    return NULL;
}

static crs_kind kind_of_node(const char *node)
{
    if (is_node(node, " PROJCS PROJCRS PROJECTEDCRS DERIVEDPROJCRS "))
        return CRS_PROJECTED;
    const char *axes = is_node(node, " GEODCRS GEODETICCRS ") ? find_child(node, " CS ") : NULL;
    bool ellipsoidal = axes && strncasecmp(inside_node(axes), "ellipsoidal", 11) == 0;
    return ellipsoidal || is_node(node, " GEOGCS GEOGCRS GEOGRAPHICCRS ") ? CRS_GEOGRAPHIC
                                                                          : CRS_UNKNOWN;
}

/* strtod would follow the locale of a program that has the Python package loaded. */
static double plain_number(const char *at)
{
    double digits = 0;
    double scale = 1;
    bool is_fraction = false;
    for (; isdigit((unsigned char)*at) || (*at == '.' && !is_fraction); at++) {
        scale *= is_fraction ? 10 : 1;
        is_fraction |= *at == '.';
        digits = *at == '.' ? digits : digits * 10 + (*at - '0');
    }
    return *at == 'e' || *at == 'E' || !isfinite(digits / scale) ? 0 : digits / scale;
}

/* Files round the US survey foot to any number of digits. */
static double exact_unit(double metres)
{
    static const double units[] = {1, 0.3048, 1200.0 / 3937};
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (fabs(metres - units[i]) < 1e-8)
            return units[i];
    return metres;
}

/* WKT 2 may give the unit with each axis instead. */
static double unit_of_node(const char *node)
{
    const char *unit = find_child(node, " UNIT LENGTHUNIT ");
    const char *axis = find_child(node, " AXIS ");
    unit = unit || !axis ? unit : find_child(axis, " UNIT LENGTHUNIT ");
    const char *name = unit ? strchr(unit, '"') : NULL;
    const char *end = name ? strchr(name + 1, '"') : NULL;
    return end ? exact_unit(plain_number(end + strspn(end, "\", \t\r\n"))) : 0;
}

static void read_projection(const char *node, crs_summary *summary)
{
    double unit = unit_of_node(node);
    summary->unit = unit > 0 ? unit : summary->unit;
    summary->is_transverse |= strcasestr(node, "\"Transverse_Mercator\"") != NULL ||
                              strcasestr(node, "\"Transverse Mercator\"") != NULL;
    if (!summary->code && strcmp(summary->name, "WGS_1984_Web_Mercator_Auxiliary_Sphere") == 0)
        summary->code = 3857;
}

static void read_wkt(const char *node, crs_summary *summary)
{
    const char *heights = find_child(node, " VERT_CS VERTCS VERTCRS VERTICALCRS ");
    while (is_node(node, " COMPD_CS COMPOUNDCRS BOUNDCRS SOURCECRS ") && find_child(node, NULL))
        node = find_child(node, NULL);
    summary->kind = kind_of_node(node);
    const char *title = strchr(node, '"');
    title = title ? title + 1 : node;
    (void)snprintf(summary->name, sizeof summary->name, "%.*s", (int)strcspn(title, "\"\r\n"),
                   title);
    /* Only the system's own identifier counts: its datum, base and units have theirs. */
    const char *identifier = find_child(node, " AUTHORITY ID ");
    char text[64] = "";
    if (identifier)
        (void)snprintf(text, sizeof text, "%.*s", (int)strcspn(identifier, "])"), identifier);
    /* ESRI's files have no identifiers, and most of them are in this system. */
    if (!read_code(text, summary) && summary->kind == CRS_GEOGRAPHIC &&
        (strcmp(summary->name, "GCS_WGS_1984") == 0 || strcmp(summary->name, "WGS 84") == 0))
        summary->code = 4326;
    if (summary->kind == CRS_PROJECTED || is_node(node, " LOCAL_CS ENGCRS "))
        read_projection(node, summary);
    summary->height_unit = heights ? unit_of_node(heights) : 0;
}

crs_summary crs_summarise(const char *declared)
{
    crs_summary summary = {.kind = CRS_UNKNOWN};
    const char *text = declared ? declared + strspn(declared, " \t\r\n") : "";
    const char *projection = strstr(text, "+proj=");
    if (inside_node(text)) {
        read_wkt(text, &summary);
    } else if (projection || !read_code(text, &summary)) {
        (void)snprintf(summary.name, sizeof summary.name, "%.*s", (int)strcspn(text, "\r\n"), text);
        if (projection && !strstr(text, "=geocent"))
            summary.kind =
                strstr(text, "=lon") || strstr(text, "=latlon") ? CRS_GEOGRAPHIC : CRS_PROJECTED;
    }
    return summary;
}

crs_match crs_compare(const char *first, const char *second)
{
    if (!first || !second || !*first || !*second)
        return CRS_UNDECIDED;
    if (strcmp(first, second) == 0)
        return CRS_SAME;
    crs_summary a = crs_summarise(first);
    crs_summary b = crs_summarise(second);
    /* Some programs change the unit of a system's WKT, and leave its code. */
    if (a.unit > 0 && b.unit > 0 && fabs(a.unit - b.unit) > 1e-8)
        return CRS_DIFFERENT;
    if (a.code && b.code)
        return a.code == b.code ? CRS_SAME : CRS_DIFFERENT;
    bool known = a.kind != CRS_UNKNOWN && b.kind != CRS_UNKNOWN;
    return known && a.kind != b.kind ? CRS_DIFFERENT : CRS_UNDECIDED;
}
