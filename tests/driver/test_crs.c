/* Declarations of coordinate reference systems, in each of their forms. */
#include "io/crs.h"
#include "suite.h"

#include <string.h>

#define NAD83 \
    "GEOGCS[\"NAD83\",DATUM[\"d\",AUTHORITY[\"EPSG\",\"6269\"]],AUTHORITY[\"EPSG\",\"4269\"]]"
#define OREGON "PROJCS[\"Oregon (ft]\"," NAD83 ",AUTHORITY[\"EPSG\",\"2992\"]]"
#define LOCAL "PROJCS[\"Site grid\"," NAD83 "]"

static void declarations_are_named_and_classified(void)
{
    static const struct {
        const char *declared, *name;
        crs_kind kind;
    } cases[] = {
        {"", "", CRS_UNKNOWN},
        {"epsg:3857", "EPSG:3857", CRS_PROJECTED},
        {"4258", "EPSG:4258", CRS_GEOGRAPHIC},
        {"SRID=4087", "EPSG:4087", CRS_PROJECTED},
        {"EPSG:7844", "EPSG:7844", CRS_GEOGRAPHIC},
        {"EPSG:2992+5703", "EPSG:2992", CRS_PROJECTED},
        {"EPSG:990001", "EPSG:990001", CRS_UNKNOWN},
        {"urn:ogc:def:crs:EPSG:6.3:26986", "EPSG:26986", CRS_PROJECTED},
        {"urn:ogc:def:crs:OGC:1.3:CRS84", "CRS84", CRS_GEOGRAPHIC},
        {"http://www.opengis.net/def/crs/EPSG/0/4326", "EPSG:4326", CRS_GEOGRAPHIC},
        {"http://www.opengis.net/gml/srs/epsg.xml#27700", "EPSG:27700", CRS_PROJECTED},
        {"+proj=longlat", "+proj=longlat", CRS_GEOGRAPHIC},
        {NAD83, "EPSG:4269", CRS_GEOGRAPHIC},
        {LOCAL, "Site grid", CRS_PROJECTED},
        {"COMPD_CS[\"c\"," OREGON ",AUTHORITY[\"EPSG\",\"1\"]]", "EPSG:2992", CRS_PROJECTED},
        {"BOUNDCRS[SOURCECRS[PROJCRS[\"p\",ID[\"EPSG\",2056]]]]", "EPSG:2056", CRS_PROJECTED},
        {"GEODCRS[\"g\",CS[ellipsoidal,2]]", "g", CRS_GEOGRAPHIC},
        {"GEODCRS[\"g\",CS[Cartesian,3]]", "g", CRS_UNKNOWN},
    };
    for (size_t i = 0; i < LENGTH(cases); i++) {
        crs_summary found = crs_summarise(cases[i].declared);
        EXPECT(strcmp(found.name, cases[i].name) == 0 && found.kind == cases[i].kind,
               "%s is taken for %s, of kind %d", cases[i].declared, found.name, found.kind);
    }
}

static void only_sure_comparisons_are_decided(void)
{
    static const struct {
        const char *first, *second;
        crs_match match;
    } cases[] = {
        {"OGC:CRS84", "EPSG:4326", CRS_SAME},
        {"ESRI:102100", "EPSG:3857", CRS_SAME},
        {"GEOGCS[\"GCS_WGS_1984\"]", "4979", CRS_SAME},
        {OREGON, "EPSG:2992", CRS_SAME},
        {LOCAL, LOCAL, CRS_SAME},
        {OREGON, "EPSG:2991", CRS_DIFFERENT},
        {LOCAL, NAD83, CRS_DIFFERENT},
        {LOCAL, OREGON, CRS_UNDECIDED},
        {NULL, "EPSG:4326", CRS_UNDECIDED},
    };
    for (size_t i = 0; i < LENGTH(cases); i++)
        EXPECT(crs_compare(cases[i].first, cases[i].second) == cases[i].match &&
                   crs_compare(cases[i].second, cases[i].first) == cases[i].match,
               "case %zu", i);
}

const test_case test_cases[] = {
    TEST(declarations_are_named_and_classified),
    TEST(only_sure_comparisons_are_decided),
    {0},
};
